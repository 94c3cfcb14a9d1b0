/* Where a refracted ray meets the scene's objects. With OBJECTS, `viewport/passes/submerged.py` has
 * drawn them from about the ray's direction, and the ray is followed over that picture's depths.
 *
 *   objects.rows        from the world into the picture's clip space
 *   objects.low, high   the pixels that have anything in them
 *   objects.bottom      a plane, as (normal, offset), under which there is nothing
 *   objects.farthest    no ray need go further */

#include "lib/lighting.glsl"
#include "relief/trace.glsl"

#if (defined(LAYER) || defined(RAIN)) && (defined(OBJECTS) || defined(NO_GROUND))

/* What a ray has met: its radiance, and how far away. */
struct Sighting {
  vec3 radiance;
  float path;
};

#  ifdef OBJECTS
/* A ray is taken to meet a surface that it passes within this many pixels. */
#    define NEAR_MISS 2.0
#    define STEP_PIXELS 1.5

vec4 objects_clip(vec3 position)
{
  vec4 p = vec4(position, 1.0);
  return vec4(dot(objects.rows[0], p),
              dot(objects.rows[1], p),
              dot(objects.rows[2], p),
              dot(objects.rows[3], p));
}

/* Pixels and window depth, in which a ray is still straight. */
vec3 objects_window(vec4 clip)
{
  return (clip.xyz / clip.w * 0.5 + 0.5) * vec3(vec2(textureSize(objects_depth, 0)), 1.0);
}

/* The share of its `span` after which a ray is as deep as what the picture shows at `share`. */
float share_to_surface(vec3 origin, vec3 span, float share)
{
  float depth = texelFetch(objects_depth, ivec2(origin.xy + span.xy * share), 0).r;
  return depth < 1.0 ? (depth - origin.z) / span.z : NO_HIT;
}

/* (share at which the picture is read, share at which the ray ends), between the shares `ends`.
 * Where the ray's end is hidden or off the picture, the last surface that it flew over goes on. */
vec2 search_objects(vec3 origin, vec3 span, vec2 ends)
{
  float pixels = length(span.xy);
  float count = clamp(ceil(pixels * (ends.y - ends.x) / STEP_PIXELS), 1.0, float(OBJECT_STEPS));
  float stride = (ends.y - ends.x) / count;
  vec2 over = vec2(ends.x, NO_HIT);
  bool was_over = true;
  for (int index = 0; index <= OBJECT_STEPS && float(index) <= count; index++) {
    vec2 here = vec2(ends.x + stride * float(index), 0.0);
    here.y = share_to_surface(origin, span, here.x);
    bool is_over = here.y > here.x;
    over = is_over ? here : over;
    if (was_over && !is_over) {
      for (int halving = 0; halving < 4 && (here.x - over.x) * pixels > 0.5; halving++) {
        vec2 middle = vec2(0.5 * (over.x + here.x), 0.0);
        middle.y = share_to_surface(origin, span, middle.x);
        over = middle.y > middle.x ? middle : over;
        here = middle.y > middle.x ? here : middle;
      }
      /* Otherwise the ray has only gone behind an outline. */
      if ((over.x - here.y) * pixels <= NEAR_MISS && here.y > -0.01) {
        return vec2(here.x, max(here.y, 0.0));
      }
    }
    was_over = is_over;
  }
  return over;
}
#  endif

/* The first object within `limit` of `start`. The path is NO_HIT if there is none. */
Sighting find_object(vec3 start, vec3 ray, float limit)
{
  Sighting found;
  found.radiance = vec3(0.0);
  found.path = NO_HIT;
#  ifdef OBJECTS
  float to_bottom =
      dot(objects.bottom, vec4(start, 1.0)) / max(-dot(objects.bottom.xyz, ray), 1e-9);
  limit = min(min(limit, to_bottom), objects.farthest);
  vec4 first = objects_clip(start);
  vec4 last = objects_clip(start + ray * limit);
  vec3 origin = objects_window(first);
  vec3 span = objects_window(last) - origin;
  vec2 per_pixel = (2.0 * step(0.0, span.xy) - 1.0) / max(abs(span.xy), 1e-6);
  vec2 to_low = (objects.low - origin.xy) * per_pixel;
  vec2 to_high = (objects.high - origin.xy) * per_pixel;
  vec2 enters = min(to_low, to_high);
  vec2 leaves = max(to_low, to_high);
  vec2 ends = vec2(max(max(enters.x, enters.y), 0.0), min(min(leaves.x, leaves.y), 1.0));
  if (ends.x < ends.y && span.z > 0.0 && last.w > 0.0) {
    vec2 shares = search_objects(origin, span, ends);
    if (shares.y <= 1.0) {
      vec2 place = (origin.xy + span.xy * shares.x) / vec2(textureSize(objects_color, 0));
      vec4 color = textureLod(objects_color, place, 0.0);
      found.radiance = color.rgb / max(color.a, 1e-3);
      found.path = limit * shares.y * first.w / mix(last.w, first.w, shares.y);
    }
  }
#  endif
  return found;
}

#  ifdef RAIN_DROPS
/* The objects along a ray, premultiplied, for a lens so small that their outlines need not be
 * right. The ray goes as deep as what the picture shows, and looks again there (Wyman 2005). */
vec4 glimpse_objects(vec3 start, vec3 ray)
{
#    ifdef OBJECTS
  vec4 last = objects_clip(start + ray * objects.farthest);
  vec3 origin = objects_window(objects_clip(start));
  vec3 span = objects_window(last) - origin;
  vec2 size = vec2(textureSize(objects_depth, 0));
  vec2 place = origin.xy;
  for (int index = 0; index < GLIMPSES; index++) {
    float depth = texelFetch(objects_depth, ivec2(clamp(place, vec2(0.5), size - 0.5)), 0).r;
    /* What is in front of the ray's start only hides what it meets. */
    float share = depth > origin.z ? min((depth - origin.z) / span.z, 1.0) : 1.0;
    place = origin.xy + span.xy * share;
  }
  place = clamp(place, vec2(0.5), size - 0.5) / size;
  return textureLod(objects_color, place, 0.0) * step(1e-9, min(last.w, span.z));
#    else
  return vec4(0.0);
#    endif
}
#  endif

#endif

#if defined(LAYER) && (defined(OBJECTS) || defined(NO_GROUND))

/* The view ray inside the layer. With Blur, each pixel and sample strays by its own amount. */
vec3 inner_ray(ReliefFrame frame, ReliefTrace trace)
{
  vec3 ray = refracted(trace.ray, trace.layer_normal, material.ior);
#  ifdef SCATTER
  /* The R3 sequence (Roberts 2018), along a walk over the pixels. */
  float number =
      dot(mod(floor(gl_FragCoord.xy), 64.0), vec2(1.0, 67.0)) + 7.0 * camera.sample_index;
  ray += (fract(number * vec3(0.8191725, 0.6710436, 0.5497005)) - 0.5) * material.scatter;
#  endif
  return clamp_to_hemisphere(ray, -frame.normal, FLATTEST);
}

/* What the refracted view ray meets in the layer, after the loss on its way. With no ground, a ray
 * that meets nothing sees the environment through Depth of the layer. */
Sighting find_submerged(Surface s, ReliefFrame frame, ReliefTrace trace)
{
  vec3 ray = inner_ray(frame, trace);
  vec3 entry = s.position + trace.ray * trace.distance;
#  ifdef NO_GROUND
  Sighting found = find_object(entry, ray, NO_HIT);
  if (found.path >= NO_HIT) {
    found.radiance = environment(ray, 0.0);
    found.path = trace.landing.path;
  }
#  else
  Sighting found = find_object(entry, ray, trace.landing.path);
#  endif
#  ifdef VIEW_SHADED
  found.radiance *= transmittance(min(found.path, 1e9), material.extinction);
#  endif
  return found;
}

#endif
