/* Transmittance by walking rays through round threads; `bake/threads.py` describes the data.
 *
 * As in `near.glsl`, one walk along a line serves four rays. Between two readings a yarn's chord
 * and centre change linearly, so how deep a ray gets into it is a parabola, which is solved.
 * Lengths are in texels, for threads as thick as they are wide, and z points to the viewer's side.
 *
 * TWO_LAYERS               a weave; otherwise SOFT_THREADS says that the opacity varies
 * FINE_THREADS             some are under three texels wide
 * material.thread_radii    of the finest threads and of the thickest
 * material.slab_depth      of the slab that holds them
 * material.threads_texel   of `fabric_threads`, which has the field and above it a weave's frames,
 *                          each inside a one-texel border that repeats it */

#include "fabric/loom.glsl"

/* What the ribs of a knit leave of the light. `rise` is 1 on a rib, and -1 between two. */
float rib_shade(float rise)
{
  return 1.0 - RIB_SHADE * (0.5 - 0.5 * rise);
}

#ifdef ROUND_THREADS

#  ifndef LOOM
/* Page 0 is the field, and 1 and 2 are the frames of its layers. */
vec4 threads_at(vec2 point, float page)
{
  vec2 size = material.mask_size;
#  if defined(MASK_MIRROR)
  vec2 p = size - abs(point - 2.0 * size * floor(point * (0.5 / size)) - size);
  p = clamp(p, vec2(0.5), size - 0.5);
#  elif defined(MASK_CLIP) || defined(MASK_EXTEND)
  vec2 p = clamp(point, vec2(0.5), size - 0.5);
#  else
  vec2 p = point - size * floor(point * (1.0 / size));
#  endif
  vec2 corner = vec2(1.0, 1.0 + page * (size.y + 2.0));
  vec4 value = textureLod(fabric_threads, (corner + p) * material.threads_texel, 0.0);
#  ifdef MASK_CLIP
  float outside = max(abs(point.x - p.x), abs(point.y - p.y)) - 0.5;
  value.x = outside > 0.0 ? -outside * (outside + 2.0 * material.thread_radii.y) : value.x;
#  endif
  return value;
}
#  endif

/* The yarns about a pixel. */
struct YarnShape {
  /* Of the finest and of the thickest. */
  vec2 radii;
  float depth;
  /* The change of each layer's chord. */
  vec2 swell;
#  ifdef LOOM
  /* As `loom_field` takes them. */
  vec2 origin;
  vec3 loom;
#  endif
};

/* What a pixel's lines share. */
struct YarnRays {
  YarnShape shape;
  vec2 direction;
  /* How far a ray moves along the line while it crosses the slab, and the slab's depth. */
  float span;
  float depth;
  /* Turn a reading into one of this pixel's yarns, as seen from this side. */
  vec4 scale;
  vec4 swell;
  float least_step;
  /* The width of the threads' soft edge, and the rise of the chord across it. */
  float edge;
  float ramp;
};

vec4 yarn_reading(YarnRays rays, vec2 point)
{
#  ifdef LOOM
  return loom_field(point, rays.shape.origin, rays.shape.loom) * rays.scale + rays.swell;
#  else
  return threads_at(point, 0.0) * rays.scale + rays.swell;
#  endif
}

/* Four rays over one step. Each crosses the slab while its time runs from 0 to 1. */
struct YarnStep {
  /* From the step's start to where each ray enters the slab. */
  vec4 offset;
  /* The times between which each is within the step. */
  vec4 first;
  vec4 last;
};

/* How four rays pass one layer. */
struct YarnPass {
  /* The greatest chord less the square of the ray's distance from the centre: above 0 is a hit. */
  vec4 deepest;
  /* When each enters the yarn or, if it misses, comes closest; and when it leaves. */
  vec4 enters;
  vec4 leaves;
};

/* `value` is the layer's chord and centre at the step's start, and `slope` their change. */
YarnPass yarn_pass(YarnRays rays, YarnStep part, vec2 value, vec2 slope)
{
  vec4 chord = value.x + slope.x * part.offset;
  vec4 gap = 0.5 * rays.depth - value.y - slope.y * part.offset;
  float growth = slope.x * rays.span;
  float closing = rays.depth + slope.y * rays.span;
  closing = abs(closing) < 1e-2 ? 1e-2 : closing;
  float per_closing = 1.0 / closing;
  vec4 peak = (gap + 0.5 * growth * per_closing) * per_closing;
  vec4 time = clamp(peak, part.first, part.last);
  gap -= closing * time;

  YarnPass found;
  found.deepest = chord + growth * time - gap * gap;
  vec4 to_peak = peak - time;
  vec4 inside = sqrt(max(found.deepest * (per_closing * per_closing) + to_peak * to_peak, 0.0));
  found.enters = clamp(peak - inside, part.first, time);
  found.leaves = clamp(peak + inside, time, part.last);
  found.deepest -= 1e6 * step(part.last, part.first);
  return found;
}

/* How far the next reading may lie from this one, at `point`. */
float yarn_stride(YarnRays rays, vec4 reading, vec2 point)
{
#  ifdef TWO_LAYERS
  float chord = max(reading.x, reading.y);
#  else
  float chord = reading.x;
#  endif
  float radius = rays.shape.radii.y;
  float clear = sqrt(max(radius * radius - chord, 0.0)) - radius - 0.5 * rays.edge;
#  if defined(SOFT_THREADS) || defined(FINE_THREADS)
  /* A field this rough peaks on the lines through the texels' centres, so each of those is read. */
  vec2 ahead = 1.001 - fract((point - 0.5) * sign(rays.direction) + 0.001);
  ahead /= max(abs(rays.direction), 1e-6);
  return max(clear, min(ahead.x, ahead.y));
#  elif defined(LOOM)
  /* Neighbouring yarns lie at other heights, so each side of the line between them is read. */
  vec2 ahead = 0.5 - (fract(point / material.yarn_pitch + 0.5) - 0.5) * sign(rays.direction);
  ahead *= material.yarn_pitch / max(abs(rays.direction), 1e-6);
  float to_line = min(ahead.x, ahead.y);
  return min(max(clear, rays.least_step), to_line + (to_line < 0.03 ? 0.01 : -0.01));
#  else
  return max(clear, max(rays.least_step, 0.3 * sqrt(max(chord, 0.0))));
#  endif
}

struct YarnWalk {
  /* A share of the pixel. */
  float blocked;
  /* Where the ray that stands for the pixel meets a thread, from the pixel's centre; and how
   * well it stands for it. */
  vec3 hit;
  float merit;
  float steps;
  bool unfinished;
};

/* Adds the four rays that enter the slab at `starts` along the line through `centre + aside`. */
void walk_line(YarnRays rays, vec2 centre, vec2 aside, vec4 starts, inout YarnWalk walk)
{
  vec2 origin = centre + aside;
  float end = starts.w + rays.span;
  float t = starts.x;
  vec4 reading = yarn_reading(rays, origin + rays.direction * t);
  /* For each ray, its greatest depth in a thread or opacity, and the time of its hit. */
#  ifdef SOFT_THREADS
  vec4 most = vec4(0.0);
  float enough = 0.998;
#  else
  vec4 most = vec4(-1e5);
  float enough = 0.5 * rays.ramp;
#  endif
  vec4 times = vec4(0.5);
  bool finished = false;
  for (int i = 0; i < MAX_STEPS; i++) {
    float stride = min(yarn_stride(rays, reading, origin + rays.direction * t), end - t + 1e-3);
    vec4 next = yarn_reading(rays, origin + rays.direction * (t + stride));
    vec4 slope = (next - reading) / stride;
#  if !defined(SOFT_THREADS) && !defined(FINE_THREADS)
    /* A straight line sags under the chord's parabola, on average by this much. */
    reading.xy += 0.11 * min(stride * stride, rays.least_step * rays.least_step);
#  endif
    YarnStep part;
    part.offset = starts - t;
    part.first = clamp(-part.offset / rays.span, 0.0, 1.0);
    part.last = clamp((stride - part.offset) / rays.span, 0.0, 1.0);
    YarnPass found = yarn_pass(rays, part, reading.xz, slope.xz);
#  ifdef TWO_LAYERS
    YarnPass other = yarn_pass(rays, part, reading.yw, slope.yw);
    /* A hit counts for more than a miss, and then the earlier for more. */
    vec4 sooner = step(min(found.deepest, 0.0) - 1e-3 * found.enters,
                       min(other.deepest, 0.0) - 1e-3 * other.enters);
    found.enters = mix(found.enters, other.enters, sooner);
    found.deepest = max(found.deepest, other.deepest);
#  endif
#  ifdef SOFT_THREADS
    vec4 densest = slope.y > 0.0 ? found.leaves : found.enters;
    vec4 opacity = reading.y + slope.y * (part.offset + rays.span * densest);
    opacity *= step(0.0, found.deepest);
    times = mix(times, found.enters, step(1.5 * most + 1e-3, opacity));
    most = max(most, opacity);
#  else
    times = mix(times, found.enters, step(most, min(found.deepest, 0.0)));
    most = max(most, found.deepest);
#  endif
    reading = next;
    t += stride;
    walk.steps += 1.0;
    finished = t >= end || min(min(most.x, most.y), min(most.z, most.w)) >= enough;
    if (finished) {
      break;
    }
  }
  walk.unfinished = walk.unfinished || !finished;
#  ifdef SOFT_THREADS
  vec4 merits = most;
  walk.blocked += dot(most, vec4(0.25));
#  else
  vec4 merits = min(most, 0.0);
  walk.blocked += dot(clamp(0.5 + most / rays.ramp, 0.0, 1.0), vec4(0.25));
#  endif
  /* Of equals, the ray nearest the pixel's middle. */
  merits -= vec4(3e-3, 0.0, 1e-3, 2e-3) + 1e-3 * dot(aside, aside);
  float merit = max(max(merits.x, merits.y), max(merits.z, merits.w));
  vec4 chosen = step(merit, merits);
  chosen /= dot(chosen, vec4(1.0));
  float time = dot(chosen, times);
  vec2 place = aside + rays.direction * (dot(chosen, starts) + rays.span * time);
  walk.hit = merit > walk.merit ? vec3(place, rays.depth * (0.5 - time)) : walk.hit;
  walk.merit = max(walk.merit, merit);
}

/* The rays of a pixel that is `width` across, and moves by `travel` over the threads' thickness. */
YarnRays yarn_rays(vec2 travel, float width, float lines, bool back, YarnShape shape)
{
  float finest = shape.radii.x;
  vec2 swell = shape.swell;
  YarnRays rays;
  rays.shape = shape;
  rays.depth = shape.depth;
#  ifdef UNEVEN_YARNS
  rays.depth *= 1.0 + UNEVEN_WIDTH * material.uneven_width;
#  endif
#  ifdef YARN_STREAKS
  rays.depth += sqrt(finest * finest + max(max(swell.x, swell.y), 0.0)) * 2.0 - finest * 2.0;
#  endif
  rays.direction = normalize(travel);
  rays.span = length(travel) * rays.depth / material.thread_width;
  rays.scale = back ? vec4(1.0, 1.0, -1.0, -1.0) : vec4(1.0);
  /* A grazing ray runs along the yarns' tops, where long steps would show as scallops. */
  rays.least_step = finest * (0.55 - 0.22 * smoothstep(1.5, 3.0, rays.span / rays.depth));
  rays.edge = clamp(width / lines, 1e-4, 0.5 * finest);
#  ifdef FINE_THREADS
  rays.edge *= 0.5;
#  endif
  rays.ramp = 2.0 * finest * rays.edge;
  /* The chord is a parabola, so a soft edge loses more inside the outline than it gains outside. */
  swell += rays.edge * rays.edge / 12.0;
#  ifndef TWO_LAYERS
  swell.y = 0.0;
#  endif
  rays.swell = vec4(swell, 0.0, 0.0);
  return rays;
}

/* As `walk_pixel`. Soft edges fill the gaps between the lines, so only the rest is jittered. */
YarnWalk walk_yarns(YarnRays rays, vec2 point, float along, vec2 across, float lines, vec2 jitter)
{
  jitter = 0.5 + (jitter - 0.5) * max(1.0 - rays.edge * lines / length(across), 0.0);
  YarnWalk walk;
  walk.blocked = 0.0;
  walk.steps = 0.0;
  walk.hit = vec3(0.0);
  walk.merit = -1e9;
  walk.unfinished = false;
  for (int index = 0; index < 64; index++) {
    float stagger = fract(jitter.y + float(index) / lines);
    vec4 starts = (vec4(-2.0, -1.0, 0.0, 1.0) + stagger) * (0.25 * along) - 0.5 * rays.span;
    walk_line(rays, point, across * ((float(index) + jitter.x) / lines - 0.5), starts, walk);
    if (float(index + 1) >= lines) {
      break;
    }
  }
  walk.blocked /= lines;
  return walk;
}

/* The yarn at a point of its surface. */
struct YarnPoint {
  /* In the mask, and toward the viewer. */
  vec3 place;
  vec3 normal;
  float layer;
  /* From 0 in the open to 1 right under the other layer. */
  float covered;
};

/* How much the other layer covers a point, which lies `gap` over its axis. `depth` is the square of
 * its radius less that of the distance to that axis. A cylinder hides the square of its radius over
 * its distance, if it lies on the open side. */
float yarn_covered(float depth, float gap, float radius)
{
  float squared = radius * radius - min(depth, 0.0);
  return radius * radius / squared * clamp(0.5 - gap * inversesqrt(squared), 0.0, 1.0);
}

/* `readings` is 4, or 1 where the result is not used. */
YarnPoint yarn_point(YarnRays rays, vec3 place, int readings)
{
  vec4 value = vec4(0.0);
  vec4 along_x = vec4(0.0);
  vec4 along_y = vec4(0.0);
  vec2 corner = vec2(0.5);
  for (int i = 1; i <= 64; i++) {
    vec4 reading = yarn_reading(rays, place.xy + corner);
    value += 0.25 * reading;
    along_x += corner.x * reading;
    along_y += corner.y * reading;
    corner = vec2(-corner.y, corner.x);
    if (i >= readings) {
      break;
    }
  }
  vec2 gaps = place.z - value.zw;
  YarnPoint yarn;
  yarn.place = place;
#  ifdef TWO_LAYERS
  vec2 depths = value.xy - gaps * gaps;
  yarn.layer = step(depths.x, depths.y);
  float other_gap = mix(gaps.y, gaps.x, yarn.layer);
  yarn.covered = yarn_covered(min(depths.x, depths.y), other_gap, rays.shape.radii.y);
#  else
  yarn.layer = 0.0;
  yarn.covered = 0.0;
#  endif
  vec4 slopes = mix(vec4(along_x.xz, along_y.xz), vec4(along_x.yw, along_y.yw), yarn.layer);
  float gap = mix(gaps.x, gaps.y, yarn.layer);
  yarn.normal = normalize(vec3(-0.5 * slopes.xz - gap * slopes.yw, gap + 1e-4));
  return yarn;
}

#  ifdef UNEVEN_YARNS
/* A wave for the warp and one for the weft. Waves whose phases wander never repeat, and nodes can
 * make the very same ones. Each changes quickly from one yarn to the next and slowly along it. */
vec2 wandering_waves(vec2 place, vec4 rates, vec4 wander_rates)
{
  vec2 wander = sin(place * wander_rates.xy + place.yx * wander_rates.zw);
  return sin(place * rates.xy + place.yx * rates.zw + UNEVEN_WANDER * wander);
}

/* How far the yarns are shifted along x and y, in the units of `pitch`. `place` is in pitches. */
vec2 yarn_shift(vec2 place, vec2 pitch, float uneven_spacing)
{
  vec2 waves = wandering_waves(place, SPACING_RATES, SPACING_WANDER_RATES);
  return waves * (pitch * (UNEVEN_SPACING * uneven_spacing));
}

/* The change of each layer's chord, for yarns of this radius. */
vec2 yarn_swell(vec2 place, float radius, float uneven_width)
{
  vec2 waves = wandering_waves(place, WIDTH_RATES, WIDTH_WANDER_RATES);
  return waves * (2.0 * radius * radius * UNEVEN_WIDTH * uneven_width);
}

/* Both of those, at a `point` in texels. */
vec4 yarn_unevenness(vec2 point)
{
  vec2 place = point / material.yarn_pitch;
  return vec4(yarn_shift(place, material.yarn_pitch, material.uneven_spacing),
              yarn_swell(place, material.thread_radii.x, material.uneven_width));
}
#  endif

#endif
