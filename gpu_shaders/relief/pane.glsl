/* A relief with no ground and air behind it: a clear pane, with drops or an image layer on it. It is
 * drawn among the fabrics. Dry glass lets the picture through, and each drop is a lens. */

#include "relief/surface.glsl"

#ifdef LAYER
/* What is seen through the layer, whose far side is flat. */
vec3 shade_through(Surface s, ReliefFrame frame, ReliefTrace trace)
{
  vec3 inside = inner_ray(frame, trace);
  float thrown_back = fresnel(-dot(inside, frame.normal), 1.0 / material.ior);
  vec3 leaving = refracted(inside, frame.normal, 1.0 / material.ior);
  Sighting found = find_object(s.position, leaving, NO_HIT);
  vec3 radiance = found.path < NO_HIT ? found.radiance : environment(leaving, 0.0);
#  ifdef VIEW_SHADED
  radiance = mix(radiance, environment(reflect(inside, frame.normal), 0.0), thrown_back);
  radiance *= transmittance(trace.landing.path, material.extinction);
#  endif
  return radiance;
}
#endif

/* The share of light that both faces of a thin pane mirror together. */
float surface_coverage(Surface s)
{
  float once = fresnel(abs(dot(s.view, s.normal)), PANE_IOR);
  return 2.0 * once / (1.0 + once);
}

vec4 surface_shade(Surface s)
{
  vec4 color = vec4(environment(reflect(-s.view, s.normal), 0.0), 1.0) * surface_coverage(s);
  vec2 origin = search_origin(s.uv);
#ifdef LAYER
  ReliefFrame frame = relief_frame(s);
  ReliefTrace trace = relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view);
  if (trace.wet > 0.0) {
    float wet = trace.wet;
    trace.wet = 1.0;
    vec3 lens_color = shade_through(s, frame, trace);
#  ifdef VIEW_SHADED
    lens_color = shade_layer(s, frame, origin, trace, lens_color);
#  endif
    color = mix(color, vec4(min(lens_color, 6e4), 1.0), wet);
  }
#endif
  return is_clipped(s, origin, origin) ? vec4(0.0) : color;
}
