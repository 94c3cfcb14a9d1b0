/* A view ray's way through the relief. `relief_trace` is the entry; it needs no lighting.
 *
 *   material.top             height of the highest point
 *   material.parallax_span   span of the heights that make parallax
 *   material.linear_steps    at a grazing view */

#include "relief/layer.glsl"
#include "relief/rain.glsl"

/* What one pixel covers. */
struct ReliefPixel {
  vec2 uv_dx;
  vec2 uv_dy;
  /* Width of the filter along u and v, and of the pixel in world units. */
  vec2 width;
  float world;
  /* Its length in world units. */
  float longer;
  /* From 0, where the relief is traced, to 1, where it is too small to see and is a normal map. */
  float fade;
};

/* The end of a ray on the ground. */
struct ReliefLanding {
  vec3 point;
  /* World units travelled inside the layer. */
  float path;
};

struct ReliefTrace {
  ReliefPixel pixel;
  /* The view ray, and the first thing that it meets, ground or layer. `distance` is from the mesh,
   * and negative where a drop or crest stands above it. */
  vec3 ray;
  vec3 first;
  float distance;
  /* Share of the pixel that the layer covers. */
  float wet;
  vec3 layer_normal;
  /* Mean squared slope of the layer's detail within the pixel. */
  float layer_variance;
  float reflectance;
  ReliefLanding landing;
  /* `ground_sample` at the landing. */
  vec4 ground;
  float steps;
};

ReliefPixel relief_pixel(ReliefFrame frame, vec2 uv_dx, vec2 uv_dy)
{
  /* The footprint's two lengths in world units, so that stretched texels do not count. */
  vec2 per_unit = max(vec2(length(frame.grad_u), length(frame.grad_v)), 1e-12);
  vec2 dx = uv_dx / per_unit;
  vec2 dy = uv_dy / per_unit;
  float longer = max(max(length(dx), length(dy)), 1e-12);

  ReliefPixel pixel;
  pixel.uv_dx = uv_dx;
  pixel.uv_dy = uv_dy;
  pixel.longer = longer;
  pixel.world = abs(dx.x * dy.y - dx.y * dy.x) / longer;
  float tall = material.parallax_span * material.depth / max(pixel.world, 1e-12);
  vec2 texels = pixel.world * per_unit * material.ground_size;
  pixel.fade = (1.0 - smoothstep(1.0, 3.0, tall)) * smoothstep(1.0, 2.0, max(texels.x, texels.y));
  /* A slanted view stretches the pixel over the mesh, but the slopes that it sees face it, so
   * traced relief is filtered between the two lengths. */
  pixel.width = per_unit * mix(sqrt(longer * pixel.world), longer, pixel.fade);
  return pixel;
}

/* Linear steps for a ray: more as it slants, and no more than the pixels it crosses (Timonen
 * 2.3.1). */
float linear_effort(ReliefFrame frame, ReliefPixel pixel, vec3 ray)
{
  float cosine = abs(dot(ray, frame.normal));
  float sine = sqrt(max(1.0 - cosine * cosine, 0.0));
  float pixels = material.parallax_span * material.depth * sine / max(cosine * pixel.world, 1e-12);
  return ceil(max(min(material.linear_steps * mix(0.25, 1.0, sine), 2.0 * pixels), 2.0));
}

/* Distance to the ground along a view ray. Far away the ground is a plane at its mean height. */
float view_distance(
    ReliefFrame frame, ReliefPixel pixel, vec3 origin, vec3 ray, float limit, inout float steps)
{
  vec3 rate = relief_rate(frame, ray);
  float effort = linear_effort(frame, pixel, ray);
  float traced = ground_distance(origin, rate, pixel.fade < 1.0 ? limit : -1.0, effort, steps);
  float plane = max(origin.z - material.ground_mean, 0.0) / max(-rate.z, 1e-12);
  if (pixel.fade >= 1.0 || (traced >= NO_HIT && limit >= 1e19)) {
    return plane <= limit ? plane : NO_HIT;
  }
  return traced < NO_HIT ? min(mix(traced, plane, pixel.fade), limit) : NO_HIT;
}

#ifdef LAYER

#  ifdef INNER_BOUNCES
/* A ray inside a drop can reach the far side before the ground. It leaves there, or, past the
 * critical angle, is thrown back in. The ray is followed to the ground either way. */
ReliefLanding bounce_inside(ReliefFrame frame,
                            ReliefPixel pixel,
                            ReliefLanding landing,
                            vec3 origin,
                            vec3 ray,
                            float ior,
                            inout float steps)
{
  float before = 0.0;
  for (int bounce = 0; bounce < INNER_BOUNCES && layer_over(landing.point) < -1e-4; bounce++) {
    vec2 ends = vec2(0.0, 1.0);
    for (int index = 0; index < 7; index++) {
      float middle = 0.5 * (ends.x + ends.y);
      bool inside = layer_over(mix(origin, landing.point, middle)) > 0.0;
      ends = inside ? vec2(middle, ends.y) : vec2(ends.x, middle);
    }
    origin = mix(origin, landing.point, ends.x);
    before = mix(before, landing.path, ends.x);
    vec3 inward = -relief_normal(
        frame, field_sample(layer_field, layer_shape(), origin.xy, pixel.width).yz);
    inward = clamp_to_hemisphere(inward, -ray, LEAST_FACING);
    float reflectance = fresnel(-dot(ray, inward), 1.0 / ior);
    /* Only the stronger of the two rays is followed; it carries the light of both. */
    bool leaves = reflectance < 0.5;
    ray = leaves ? refracted(ray, inward, 1.0 / ior) : reflect(ray, inward);
    ray = clamp_to_hemisphere(ray, -frame.normal, 0.1);
    float t = view_distance(frame, pixel, origin, ray, 1e19, steps);
    landing.point = origin + relief_rate(frame, ray) * t;
    landing.path = before + (leaves ? 0.0 : t);
    if (leaves) {
      break;
    }
  }
  return landing;
}
#  endif

/* Follows the view ray from where it entered the layer down to the ground. */
ReliefLanding relief_refract(ReliefFrame frame, ReliefTrace trace, float ior, inout float steps)
{
  vec3 ray =
      clamp_to_hemisphere(refracted(trace.ray, trace.layer_normal, ior), -frame.normal, FLATTEST);
  ReliefLanding landing;
  landing.path = view_distance(frame, trace.pixel, trace.first, ray, 1e19, steps);
  landing.point = trace.first + relief_rate(frame, ray) * landing.path;
#  ifdef INNER_BOUNCES
  if (trace.pixel.fade <= 0.0) {
    landing = bounce_inside(frame, trace.pixel, landing, trace.first, ray, ior, steps);
  }
#  endif
  return landing;
}

/* The layer's slope at the first hit, and in z the variance within the pixel. */
vec3 layer_slope(ReliefFrame frame, ReliefTrace trace)
{
#  if defined(LAYER_FIELD)
  vec2 slope = field_sample(layer_field, layer_shape(), trace.first.xy, trace.pixel.width).yz;
  /* As Kaplanyan et al. 2016. The cap keeps a drop's rim from flaring. */
  vec3 normal = relief_normal(frame, slope);
  vec3 change = fwidth(normal);
  return vec3(slope, min(0.15 * dot(change, change), 0.02));
#  elif defined(LAYER_WAVES)
  return wave_slope(frame, trace.first.xy, trace.pixel.uv_dx, trace.pixel.uv_dy);
#  else
  return vec3(0.0);
#  endif
}

/* The layer fades in over the pixel in which it starts, which smooths the shoreline. Far away, the
 * filtered heights tell what share of the pixel is wet. */
float wet_share(ReliefFrame frame, ReliefTrace trace, float layer_top)
{
  ReliefPixel pixel = trace.pixel;
  float rise = dot(abs(trace.ground.yz), pixel.width);
  float shore = min(rise, pixel.world / material.depth);
  float near = min(trace.landing.path / material.depth / max(shore, 1e-12), 1.0);
  float spread = 0.5 * (material.ground_high - material.ground_low) *
                 min(level_of(pixel.width, material.ground_size) / 8.0, 1.0);
  float far = clamp(0.5 + (layer_top - trace.ground.x) / max(spread, 1e-6), 0.0, 1.0);
  return mix(near, layer_top > material.ground_low ? far : 0.0, pixel.fade);
}

#endif

/* `uv` is on the mesh, `view` points toward the eye. Call it in uniform control flow. */
ReliefTrace relief_trace(ReliefFrame frame, vec2 uv, vec2 uv_dx, vec2 uv_dy, vec3 view)
{
  ReliefTrace trace;
  trace.pixel = relief_pixel(frame, uv_dx, uv_dy);
  trace.ray = -clamp_to_hemisphere(view, frame.normal, FLATTEST);
  trace.wet = 0.0;
  trace.layer_normal = frame.normal;
  trace.layer_variance = 0.0;
  trace.reflectance = 0.0;
  trace.landing.path = 0.0;
  float steps = 0.0;

  ReliefFrame moving = frame;
#ifdef SEARCH_NORMAL
  /* With no UV Jacobian, no ray moves over the images. */
  moving.grad_u = vec3(0.0);
  moving.grad_v = vec3(0.0);
#endif
#ifdef FOLLOWS_MESH
  /* Seen from over the hit, the ray may be on its way up. */
  trace.ray = -view;
  float to_layer = frame.met.to_layer;
  float to_ground = frame.met.to_ground;
  steps = frame.met.steps;
  trace.distance = min(to_ground, to_layer);
  trace.first = frame.met.point;
#else
  vec3 rate = relief_rate(moving, trace.ray);
  float lead = (material.top - material.midlevel) / rate.z;
  vec3 origin = vec3(uv, material.midlevel) + rate * lead;

  float to_layer = 1e19;
#  ifdef LAYER
  float effort = linear_effort(frame, trace.pixel, trace.ray);
  to_layer = min(layer_distance(origin, rate, trace.pixel.world, effort, steps), to_layer);
#  endif
#  if defined(SUBMERGED)
  float to_ground = NO_HIT;
#  elif defined(SEARCH_NORMAL) && !defined(LAYER)
  float to_ground = 0.0;
#  else
  float to_ground = view_distance(moving, trace.pixel, origin, trace.ray, to_layer, steps);
#  endif
  trace.distance = lead + min(to_ground, to_layer);
  trace.first = origin + rate * min(to_ground, to_layer);
#endif
  trace.landing.point = trace.first;

#ifdef LAYER
  vec3 slope = layer_slope(frame, trace);
  trace.layer_normal =
      clamp_to_hemisphere(relief_normal(frame, slope.xy), -trace.ray, LEAST_FACING);
  trace.layer_variance = slope.z;
#  ifdef RAIN_RINGS
  vec3 rings = rain_rings(frame.position - view * trace.distance,
                          frame.normal,
                          trace.pixel.longer,
                          material.rain,
                          material.rain_unit,
                          material.rain_time * material.rain_cycles.x,
                          material.rain_cycles.x);
  trace.layer_normal = clamp_to_hemisphere(
      normalize(trace.layer_normal - vec3(rings.xy, 0.0)), -trace.ray, LEAST_FACING);
  trace.layer_variance += rings.z;
#  endif
  trace.reflectance = fresnel(-dot(trace.ray, trace.layer_normal), material.ior);
  if (to_layer < to_ground) {
    trace.landing = relief_refract(moving, trace, material.ior, steps);
  }
#endif

  trace.ground = ground_sample(trace.landing.point.xy, trace.pixel.width);
#ifdef SEARCH_NORMAL
  trace.landing.point.z = trace.ground.x;
#else
  trace.landing.point.z = mix(trace.landing.point.z, trace.ground.x, trace.pixel.fade);
#endif

#ifdef LAYER
  float layer_top = layer_height(trace.landing.point.xy, trace.pixel.width);
#  ifdef SUBMERGED
  trace.wet = 1.0;
#  else
  trace.wet = wet_share(frame, trace, layer_top);
#  endif
  float fall = max(refracted_cosine(-dot(trace.ray, frame.normal), material.ior), FLATTEST);
  float far_path = max(layer_top - trace.ground.x, 0.0) * material.depth / fall;
  trace.landing.path = mix(trace.landing.path, far_path, trace.pixel.fade);
#endif
  trace.steps = steps;
  return trace;
}
