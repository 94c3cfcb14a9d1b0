/* Light on the drops that rain leaves on a slope or a pane. */

#include "relief/highlights.glsl"
#include "relief/rain.glsl"
#include "relief/trace.glsl"

#ifdef RAIN_DROPS

/* A drop's surface over what shows through it. */
vec3 shade_drop(Surface s, RainDrop drop, vec3 beneath)
{
  vec3 normal = clamp_to_hemisphere(drop.normal, s.view, LEAST_FACING);
  vec3 ray = clamp_to_hemisphere(reflect(-s.view, normal), s.normal, 0.0);
  vec3 mirrored = environment_roughly(ray, RAIN_DROP_ROUGHNESS);
  vec3 color = mix(beneath, mirrored, fresnel(dot(s.view, normal), RAIN_IOR));
  for (int index = 0; index < LIGHT_COUNT; index++) {
    Light light = light_at(index, s.position);
    color += light.irradiance * light_shadow(index, s.position, s.normal) *
             smoothstep(0.0, 0.05, dot(light.direction, s.normal)) *
             highlight(normal, s.view, light, RAIN_IOR, RAIN_DROP_ROUGHNESS, 0.0);
  }
  return color;
}

/* Puts the drops over an opaque relief. */
vec3 shade_rain(Surface s, ReliefTrace trace, vec3 color)
{
  RainDrop drop = rain_drop(s.position - s.view * trace.distance, s.normal, trace.pixel.longer);
  if (drop.cover > 0.0) {
    vec3 beneath = color * (1.0 - drop_shade(drop.offset));
    color = mix(color, shade_drop(s, drop, beneath), drop.cover);
  }
  return color;
}

#endif
