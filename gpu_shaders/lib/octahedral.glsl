/* Directions as points of the unit square (Cigolle et al. 2014): no trigonometry to look one up. */

vec2 octahedral_fold(vec2 p)
{
  return (1.0 - abs(p.yx)) * vec2(p.x >= 0.0 ? 1.0 : -1.0, p.y >= 0.0 ? 1.0 : -1.0);
}

vec2 octahedral_point(vec3 direction)
{
  vec3 d = direction / max(abs(direction.x) + abs(direction.y) + abs(direction.z), 1e-20);
  return (d.z >= 0.0 ? d.xy : octahedral_fold(d.xy)) * 0.5 + 0.5;
}

vec3 octahedral_direction(vec2 square)
{
  vec2 p = square * 2.0 - 1.0;
  float z = 1.0 - abs(p.x) - abs(p.y);
  return normalize(vec3(z >= 0.0 ? p : octahedral_fold(p), z));
}
