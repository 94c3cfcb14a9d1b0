/* A relief with no ground and air behind it: a clear pane, with drops or an image layer on it.
 * It is drawn among the fabrics. Dry glass lets the picture through, and each drop is a lens. */

#include "relief/surface.glsl"

/* A stored depth may be rounded by this much. */
#define SAME_DEPTH 1e-7

#ifdef LAYER
/* What a ray `inside` a lens sees through its far side, which is flat. */
vec3 seen_through(Surface s, vec3 inside, float ior)
{
  float thrown_back = fresnel(-dot(inside, s.normal), 1.0 / ior);
  vec3 leaving = refracted(inside, s.normal, 1.0 / ior);
  Sighting found = find_object(s.position, leaving, NO_HIT);
  vec3 radiance = found.path < NO_HIT ? found.radiance : environment(leaving, 0.0);
#  ifdef VIEW_SHADED
  radiance = mix(radiance, environment(reflect(inside, s.normal), 0.0), thrown_back);
#  endif
  return radiance;
}
#endif

float surface_coverage(Surface s)
{
  return pane_reflectance(abs(dot(s.view, s.normal)), PANE_IOR);
}

#ifdef RAIN_DROPS
/* As `seen_through`. A raindrop is so small that it shows only the stronger of the two rays. */
vec3 seen_through_drop(Surface s, vec3 inside)
{
  vec3 leaving = refract(inside, s.normal, RAIN_IOR);
  float passes = step(0.5, dot(leaving, leaving));
  vec4 met = glimpse_objects(s.position, leaving) * passes;
  vec3 beyond = environment(mix(reflect(inside, s.normal), leaving, passes), 0.0);
  return met.rgb + beyond * (1.0 - met.a);
}

vec3 drop_radiance(Surface s, RainDrop drop)
{
  vec3 facing = clamp_to_hemisphere(drop.normal, s.view, LEAST_FACING);
  vec3 inside = refract(-s.view, facing, 1.0 / RAIN_IOR);
  vec3 seen = seen_through_drop(s, clamp_to_hemisphere(inside, -s.normal, FLATTEST));
#  ifdef VIEW_SHADED
  seen = shade_drop(s, drop, seen);
#  endif
  return min(seen, 6e4);
}

/* A drop, premultiplied by its share of the pixel. `viewport/passes/raindrops.py` sets the
 * switches. */
vec4 raindrop(Surface s)
{
  vec3 dx = dFdx(s.position);
  vec3 dy = dFdy(s.position);
  float pixel_squared = max(dot(dx, dx), dot(dy, dy));
#  if defined(FIND_DROPS)
  if (!has_rain_drop(s.position, s.normal, pixel_squared)) {
    discard;
  }
  return vec4(0.0);
#  elif defined(DROPS_DRAWN)
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  bool is_here = abs(texelFetch(drops_depth, pixel, 0).r - gl_FragCoord.z) < SAME_DEPTH;
  return is_here ? texelFetch(drops_color, pixel, 0) : vec4(0.0);
#  else
  RainDrop drop = rain_drop(s.position, s.normal, sqrt(pixel_squared));
#    ifndef SHADE_DROPS
  if (drop.cover <= 0.0) {
    return vec4(0.0);
  }
#    endif
  return vec4(drop_radiance(s, drop), 1.0) * drop.cover;
#  endif
}
#endif

vec4 surface_shade(Surface s)
{
  vec2 origin = search_origin(s.uv);
#if defined(FIND_DROPS) || defined(SHADE_DROPS)
  vec4 color = raindrop(s);
#else
  vec4 color = vec4(environment(reflect(-s.view, s.normal), 0.0), 1.0) * surface_coverage(s);
#  ifdef LAYER
  ReliefFrame frame = relief_frame(s);
  ReliefTrace trace = relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view);
  if (trace.wet > 0.0) {
    float wet = trace.wet;
    trace.wet = 1.0;
    vec3 lens_color = seen_through(s, inner_ray(frame, trace), material.ior);
#    ifdef VIEW_SHADED
    lens_color *= transmittance(trace.landing.path, material.extinction);
    lens_color = shade_layer(s, frame, origin, trace, lens_color);
#    endif
    color = mix(color, vec4(min(lens_color, 6e4), 1.0), wet);
  }
#  endif
#  if defined(RAIN_DROPS) && !defined(DROPS_FOLLOW)
  vec4 drop = raindrop(s);
  color = drop + color * (1.0 - drop.a);
#  endif
#endif
  return is_clipped(s, origin, origin) ? vec4(0.0) : color;
}
