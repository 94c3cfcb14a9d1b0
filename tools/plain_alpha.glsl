/* The benchmark's baseline: a thin diffuser in the preview's light, cut out by a mask. Its images
 * are filtered by the GPU, as anyone's would be. */

#include "lib/lighting.glsl"

float surface_coverage(Surface s)
{
  return texture(mask, s.uv).r;
}

vec4 surface_shade(Surface s)
{
  vec3 lit = mix(ambient(s.normal), ambient(-s.normal), material.translucency);
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, s.position);
    float cosine = dot(s.normal, light.direction);
    cosine *= cosine > 0.0 ? 1.0 - material.translucency : -material.translucency;
    lit += light.irradiance * (light_shadow(i, s.position, s.normal) * cosine / PI);
  }
  return vec4(texture(colors, s.uv).rgb * lit, 1.0) * surface_coverage(s);
}
