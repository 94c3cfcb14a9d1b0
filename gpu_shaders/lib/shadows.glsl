float light_shadow(int index, vec3 position, vec3 normal)
{
  return 1.0;
}
