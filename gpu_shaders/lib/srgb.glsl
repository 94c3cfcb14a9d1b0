/* The sRGB curve (IEC 61966-2-1), as in `bake/colors.py`. */

vec3 srgb_to_linear(vec3 c)
{
  return mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
}
