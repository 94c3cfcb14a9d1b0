/* The self-shadows of MAP_LIGHTS suns, one a channel, over LIGHT_PERIOD repeats of the ground. */

#include "relief/light_pass.glsl"

void main()
{
  ReliefFrame frame = plane_frame();
  vec2 uv = screen_uv * float(LIGHT_PERIOD);
  vec3 point = vec3(uv, height_at(ground_heights, ground_shape(), uv));
  float cover = 0.0;
#ifdef LAYER
  cover = layer_height(uv, vec2(0.0)) - point.z;
#endif
  vec4 shown = vec4(1.0);
  for (int index = 0; index < MAP_LIGHTS; index++) {
    LightRay ray = light_ray(frame, material.lights[index].toward, cover);
    shown[index] = self_shadow(frame, point, ray, material.lights[index].radius);
  }
  result = shown;
}
