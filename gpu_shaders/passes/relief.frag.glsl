/* Relief is opaque, and writes the depth of the point that its ray found. */

#include "passes/fragment_surface.glsl"
#include "relief/box.glsl"

void main()
{
  vec3 hit = v_position;
#ifdef BOX_BLEND
  result = box_shade(fragment_surface(), hit);
#else
  result = surface_shade(fragment_surface(), hit);
#endif
  if (result.a <= 0.0) {
    discard;
  }
  vec4 p = vec4(hit, 1.0);
  /* Just short of the far plane, so that deep ground is not cut away there. */
  gl_FragDepth = clamp(dot(camera.rows[2], p) / dot(camera.rows[3], p) * 0.5 + 0.5, 0.0, 0.9999999);
}
