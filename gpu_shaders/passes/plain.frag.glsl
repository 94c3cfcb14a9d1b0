/* An ordinary mesh: matte, with emission. */

#include "lib/lighting.glsl"
#include "passes/fragment_surface.glsl"

void main()
{
  vec3 normal = normalize(v_normal + vec3(0.0, 0.0, 1e-12));
  vec3 face = cross(dFdx(v_position), dFdy(v_position));
  normal *= dot(face, normal) * dot(face, toward_eye(v_position)) < 0.0 ? -1.0 : 1.0;
#ifdef VIEW_SHADED
  vec3 lit = ambient(normal);
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, v_position);
    float facing = max(dot(normal, light.direction), 0.0);
    lit += light.irradiance * (facing * light_shadow(i, v_position, normal) / PI);
  }
#else
  vec3 lit = vec3(1.0);
#endif
#ifdef UNDER_LAYER
  if (is_over_water(v_position)) {
    discard;
  }
#endif
  result = vec4(material.albedo * lit + material.emission, 1.0);
}
