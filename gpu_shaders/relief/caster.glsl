/* Relief in a shadow map. It has the mesh's outline, but stops the light only where that has
 * crossed the whole depth: what lies above is left to the relief's own self-shadows. */

#include "lib/surface.glsl"

vec4 surface_shade(Surface s, out vec3 hit)
{
  float bottom = material.midlevel * material.depth;
  hit = s.position - s.view * (bottom / max(dot(s.view, s.normal), LEAST_RISE));
#ifdef EXTEND_CLIP
  return vec4(all(equal(s.uv, clamp(s.uv, 0.0, 1.0))) ? 1.0 : 0.0);
#else
  return vec4(1.0);
#endif
}
