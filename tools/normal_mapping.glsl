/* The benchmark's baseline: a normal map in the preview's light. Its images are filtered by the
 * GPU, as anyone's would be. */

#include "lib/lighting.glsl"

vec4 surface_shade(Surface s, out vec3 hit)
{
  hit = s.position;
  vec3 lean = texture(normals, s.uv).xyz * 2.0 - 1.0;
  vec3 normal = normalize(lean.x * normalize(s.grad_u) + lean.y * normalize(s.grad_v) +
                          lean.z * s.normal);
  vec3 lit = ambient(normal);
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, s.position);
    float cosine = max(dot(normal, light.direction), 0.0);
    lit += light.irradiance * (light_shadow(i, s.position, s.normal) * cosine / PI);
  }
  return vec4(texture(colors, s.uv).rgb * lit, 1.0);
}
