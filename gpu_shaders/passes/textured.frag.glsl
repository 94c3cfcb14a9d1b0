/* An ordinary mesh with its material's maps. Without WITH_UV it has none. */

#include "lib/brdf.glsl"
#include "passes/fragment_surface.glsl"

void main()
{
#ifdef WITH_UV
  Surface s = fragment_surface();
#else
  Surface s;
  s.position = v_position;
  s.view = toward_eye(v_position);
  s.uv = vec2(0.0);
  s.normal = normalize(v_normal + vec3(0.0, 0.0, 1e-12));
  vec3 face = cross(dFdx(v_position), dFdy(v_position));
  s.normal *= dot(face, s.normal) * dot(face, s.view) < 0.0 ? -1.0 : 1.0;
#endif
  Finish finish = finish_at(s, s.uv);
  vec3 color = material.color * finish.tint;
  vec3 normal = s.normal;
#ifdef MAP_NORMAL
  vec4 lean = finish_lean(s, s.uv);
  normal = normalize(lean.xyz * (s.back ? -1.0 : 1.0) + s.normal * max(lean.w, 1e-3));
#endif
#ifdef VIEW_SHADED
  Gloss gloss = gloss_of(color, finish, dot(normal, s.view));
  vec3 lit = ambient(normal);
  vec3 mirrored = gloss_environment(gloss, normal, s.view);
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, s.position);
    vec3 irradiance = light.irradiance * light_shadow(i, s.position, s.normal);
    lit += irradiance * (max(dot(normal, light.direction), 0.0) / PI);
    mirrored += irradiance * gloss_response(gloss, normal, s.view, light);
  }
  color = color * lit * gloss.matte + mirrored;
#endif
#ifdef UNDER_LAYER
  finish.alpha *= is_over_water(v_position) ? 0.0 : 1.0;
#endif
  if (finish.alpha < 0.5) {
    discard;
  }
  result = vec4(min(color + finish.emission, 6e4), 1.0);
}
