/* Relief with a true outline in a shadow map. As in `caster.glsl`, a ray that meets it is stopped
 * only when it is through. */

#include "relief/outline.glsl"

vec4 surface_shade(Surface s, out vec3 hit)
{
  vec2 origin = search_origin(s.uv);
#ifdef FOLLOWS_MESH
  FirstHit met = follow_mesh(s, origin);
  hit = s.position - s.view * met.end;
  bool misses = met.misses;
#else
  ReliefFrame frame;
  frame.normal = s.normal;
  frame.grad_u = s.grad_u;
  frame.grad_v = s.grad_v;
  float bottom = material.midlevel * material.depth;
  hit = s.position - s.view * (bottom / max(dot(s.view, s.normal), LEAST_RISE));
  bool misses = passes_border(s, relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view).distance);
#endif
#ifdef EXTEND_CLIP
  misses = misses || any(notEqual(s.uv, clamp(s.uv, 0.0, 1.0)));
#endif
  return vec4(misses ? 0.0 : 1.0);
}
