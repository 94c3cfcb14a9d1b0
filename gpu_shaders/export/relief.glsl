/* Relief for another engine's lighting.
 *
 *   material.absorption   times that red, green and blue halve over one unit of length */

#include "export/surface.glsl"
#include "relief/trace.glsl"

struct ThickResult {
  /* The ground where the ray lands: its scene-linear colour, and its normal. */
  vec3 color;
  vec3 normal;
  /* 0 where the surface is clipped away, else 1. */
  float alpha;
  /* What the ray meets first, ground or layer. */
  vec3 position;
  /* The share of the pixel that the layer covers, and of the light that the layer mirrors. */
  float wet;
  float reflectance;
  vec3 layer_normal;
  /* The share of the ground's light that is left after its way up through the layer. */
  vec3 transmittance;
};

/* See `thick_point` for the arguments. */
ThickResult thick_surface(vec3 position, vec3 normal, vec3 view, vec2 mesh_uv)
{
  thick_prepare();
  Surface s = thick_point(position, normal, view, mesh_uv);
  ReliefFrame frame;
  frame.normal = s.normal;
  frame.grad_u = s.grad_u;
  frame.grad_v = s.grad_v;

  ThickResult found;
  vec2 origin = search_origin(s.uv);
#ifdef EXTEND_CLIP
  found.alpha = s.uv == clamp(s.uv, 0.0, 1.0) ? 1.0 : 0.0;
#else
  found.alpha = 1.0;
#endif
  ReliefTrace trace = relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view);
  vec2 landing = trace.landing.point.xy;
  found.color = ground_albedo(landing, trace.pixel.width);
  found.normal = ground_normal(frame, landing, trace.pixel.width, trace.ground.yz);
  found.position = position - s.view * trace.distance;
  found.wet = trace.wet;
  found.reflectance = trace.wet * trace.reflectance;
  found.layer_normal = trace.layer_normal;
  found.transmittance = transmittance(trace.landing.path, material.absorption);
  return found;
}
