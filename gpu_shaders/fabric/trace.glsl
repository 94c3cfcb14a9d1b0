/* Fabric with thickness: how much of a pixel its threads cover, and with what.
 *
 * Each texel of the mask is a column, centred on the mesh. A ray moves sideways by its reach while
 * it crosses, and passes 1 - the greatest opacity on its way. One of MODEL_FULL, MODEL_WALLS and
 * MODEL_FLAT is defined. With ROUND_THREADS the Full model meets round threads instead of columns.
 * With LOOM those come from a draft, and no mask is read.
 * DISTANT says that no pixel is fine enough to walk a ray, and EVEN that none shows the mask's
 * pattern either. The entry is `fabric_trace`; it needs no light and no scene.
 *
 * material.mask_repeats    repeats of the mask for each of `uv`
 * material.thickness_*     in texels and in world units; the two add up
 * material.thread_width    and hole_width, in texels
 * material.widest_walked   the widest pixel, in texels, that is worth walking rays for
 * material.*_size, *_texel of each atlas */

#if defined(MASK_MIRROR) || defined(MASK_CLIP) || defined(MASK_EXTEND)
#  define MASK_REPEATS false
#else
#  define MASK_REPEATS true
#endif
#if defined(MODEL_FULL) && !defined(PATTERN_ONLY)
#  define FABRIC_WALKS
#endif
#if defined(FABRIC_WALKS) && !defined(LOOM)
#  define FABRIC_TABLES
#endif
#if defined(FABRIC_WALKS) && !defined(ROUND_THREADS) && !defined(DISTANT)
#  define SQUARE_WALKS
#endif

#define MASK_ATLAS atlas_of(material.mask_size, material.mask_texel)

#include "fabric/far.glsl"
#include "fabric/near.glsl"
#include "fabric/result.glsl"
#include "fabric/trace_round.glsl"
#include "fabric/trace_color.glsl"

#if !defined(PATTERN_ONLY) && !defined(LOOM)
/* The mask's mean over a pixel, head-on. */
float mean_opacity(vec2 uv, vec2 dx, vec2 dy, Footprint f)
{
#ifdef MASK_EXTEND
  /* Beyond the image only its edge counts, which coarser levels have mixed with the inside. */
  vec2 inside = vec2(equal(uv, clamp(uv, 0.0, 1.0)));
  if (inside.x + inside.y < 2.0) {
    vec2 extent = sqrt(dx * dx + dy * dy) * inside;
    f.taps = clamp(ceil(dot(extent, material.mask_size)), 1.0, 61.0);
    f.stride = extent / f.taps;
    f.width = 1.0;
  }
#endif
  return filter_mean(fabric_opacity, MASK_ATLAS, uv, f, MASK_REPEATS).x;
}
#endif

#ifdef FABRIC_WALKS
/* Walks rays where the threads' sides can be made out, and takes baked data elsewhere. */
void trace_full(inout Fabric fabric, vec2 uv, vec2 dx, vec2 dy, Footprint f, vec2 flip, vec2 pixel)
{
  vec2 size = material.mask_size;
  vec2 a = dx * size;
  vec2 b = dy * size;
#  if defined(ROUND_THREADS) && !defined(DISTANT)
  /* An upright ray needs a line to lie on too. */
  fabric.travel = dot(fabric.travel, fabric.travel) < 1e-5 ? vec2(3e-3, 1e-3) : fabric.travel;
#  endif
  /* The reach on the screen, in pixels, times the pixel's area in texels. */
  vec2 on_screen = vec2(fabric.travel.x * b.y - fabric.travel.y * b.x,
                        fabric.travel.y * a.x - fabric.travel.x * a.y);
  float scaled_pixels = max(length(on_screen), 1e-20);
  float area = abs(a.x * b.y - a.y * b.x) + 1e-20;
  float pixels = scaled_pixels / area;
  vec2 across = (b * on_screen.x - a * on_screen.y) / scaled_pixels;
  float width = length(across);
  float along = length(fabric.travel) / pixels;
#  ifndef DISTANT
  /* The reach maps have a value every four texels; a finer pixel turns to rays sooner. */
  float visible = WALK_FROM * clamp(0.35 * width, 0.25, 1.0);
  fabric.walked = smoothstep(visible, 2.0 * visible, pixels) *
                  (1.0 - smoothstep(1.0, 1.5, width / material.widest_walked));
#  endif

#  if defined(LOOM)
  float open = 1.0;
  float passed = loom_passed(fabric.loom, fabric.travel / material.thread_width);
#  elif defined(EVEN)
  float open = material.openness;
  float passed = open * mean_kept(fabric.travel, flip);
#  else
  float open = 1.0 - mean_opacity(uv, dx, dy, f);
  float passed = open * far_kept(uv, f, fabric.travel, flip, 1.0 - open);
#    ifdef REGULAR
  /* A pattern that repeats within two pixels could only show as moiré. */
  float even = smoothstep(0.4, 0.55, f.width / material.longest_wave);
  open = mix(open, material.openness, even);
  passed = mix(passed, material.openness * mean_kept(fabric.travel, flip), even);
  fabric.walked *= 1.0 - even;
#    endif
#  endif
#  ifdef YARN_STREAKS
  fabric.streaks = streaks_at(uv * size, a, b);
  passed = min(passed * slub_passing(fabric.streaks.xy, material.yarn_odds), 1.0);
#  endif
  vec2 shares = vec2(1.0 - passed, open - passed);
#  ifdef MASK_CLIP
  shares *= share_inside(uv, dx, dy);
#  endif

#  ifdef ROUND_THREADS
  shares = vec2(trace_round(fabric, uv, shares.x, along, across, pixel), 0.0);
#    if defined(YARN_STREAKS) && !defined(DISTANT)
  if (fabric.resolved > 0.0) {
    fabric.streaks = mix(fabric.streaks, streaks_at(fabric.yarn.place.xy, a, b), fabric.resolved);
  }
#    endif
#  elif defined(SQUARE_WALKS)
  if (fabric.walked > 0.0) {
    /* Threads much wider than the pixel need few lines. So does a walk that counts little: the
     * variance that it adds falls with the square of its weight. */
    float lines = clamp(ceil(3.5 * width / material.thread_width), MIN_LINES, float(MAX_LINES));
    lines = max(ceil(lines * fabric.walked * fabric.walked), 1.0);
    vec2 jitter = fabric_jitter(pixel);
    /* A software rasteriser runs this branch for idle pixels too; at 0 they miss no cache. */
    vec2 point = uv * size * ceil(fabric.walked);
    Walk walk = walk_pixel(point, size, fabric.travel, along, across, lines, jitter);
    vec2 found = vec2(walk.blocked, walk.by_walls);
    found += walk.unfinished ? max(shares.x - found.x, 0.0) : 0.0;
    shares = mix(shares, found, fabric.walked);
    bool shows_wall = walk.by_walls > 0.5 * walk.blocked;
    fabric.uv += fabric.walked * (shows_wall ? walk.to_wall : -0.5 * fabric.travel) / size;
    float depth = dot(walk.to_wall, fabric.travel) / dot(fabric.travel, fabric.travel);
    fabric.wall_depth = 0.5 + fabric.walked * clamp(depth, -0.5, 0.5);
    fabric.steps = walk.steps;
  }
#  endif
  fabric.coverage = shares.x;
  fabric.walls = shares.y;
}
#endif

/* Fills in the coverage. `uv`, `dx`, `dy` and `fabric.uv` are in repeats of the mask here. */
void trace_mask(inout Fabric fabric, vec2 uv, vec2 dx, vec2 dy, vec2 pixel)
{
  vec2 size = material.mask_size;
  Footprint f = footprint_of(dx, dy, size);
  fabric.footprint = f.width;
#ifdef DISTANT
  /* No texel is large enough to show its edges. */
  f.box = vec2(1.0);
#endif
#ifdef MASK_MIRROR
  vec2 flip = mirror_sign(uv, dx, dy);
#else
  vec2 flip = vec2(1.0);
#endif
#ifdef MODEL_WALLS
  fabric.travel = clamp(fabric.travel, -1.0, 1.0);
#endif

#if defined(PATTERN_ONLY)
  float open = material.openness;
#  ifndef MODEL_FLAT
  fabric.walls = open - open * mean_kept(fabric.travel, flip);
#  endif
  fabric.coverage = 1.0 - open + fabric.walls;
#elif defined(MODEL_FULL)
  trace_full(fabric, uv, dx, dy, f, flip, pixel);
#else
#  ifdef MODEL_WALLS
  uv -= 0.5 * fabric.travel / size;
  fabric.uv = uv;
  fabric.walls = walls_occluded(uv, f, fabric.travel, flip);
#  endif
  float faces = mean_opacity(uv, dx, dy, f);
  fabric.coverage = min(faces + fabric.walls, 1.0);
#  ifdef MASK_CLIP
  fabric.coverage *= share_inside(uv, dx, dy);
  fabric.walls *= share_inside(uv, dx, dy);
#  endif
#endif
}

#ifdef LOOM
/* From 0 to 1, how far the cloth has its painted openness. */
float loom_density(vec2 uv, vec2 dx, vec2 dy, float painted)
{
#  ifdef DENSITY_IMAGE
  Atlas atlas = atlas_of(material.density_size, material.density_texel);
  Footprint f = footprint_of(dx, dy, atlas.size);
  f.box = vec2(1.0);
  painted = max(painted, filter_mean(fabric_density, atlas, uv, f, IMAGE_REPEATS).x);
#  endif
  return clamp(painted, 0.0, 1.0);
}
#endif

/* `uv` is after tiling, and `uv_dx` and `uv_dy` are its changes to the next pixels. A step d along
 * the surface changes it by (dot(grad_u, d), dot(grad_v, d)). `normal` and `view`, toward the eye,
 * are unit vectors in the space of d. `back` says that the eye is behind the face. `pixel` is the
 * fragment's place on the screen, and `painted` the mesh's density attribute. */
Fabric fabric_trace(vec2 uv,
                    vec2 uv_dx,
                    vec2 uv_dy,
                    vec3 grad_u,
                    vec3 grad_v,
                    vec3 normal,
                    vec3 view,
                    bool back,
                    vec2 pixel,
                    float painted)
{
  vec2 repeats = material.mask_repeats;
  vec2 texels = repeats * material.mask_size;
  Fabric fabric;
  fabric.walls = fabric.walked = fabric.steps = fabric.thickness = fabric.density = 0.0;
  fabric.travel = vec2(0.0);
  fabric.wall_depth = 0.5;
#ifdef ROUND_THREADS
  fabric.back = back;
  fabric.translucency = material.translucency;
#endif
#ifndef MODEL_FLAT
  /* A texel's length is the side of a square of its area. */
  fabric.density = sqrt(length(cross(grad_u, grad_v)) * texels.x * texels.y);
  fabric.thickness = material.thickness_texels + material.thickness_length * fabric.density;
  float depth = fabric.thickness / max(fabric.density, 1e-12);
  vec2 slope = vec2(dot(grad_u, view), dot(grad_v, view)) / max(abs(dot(normal, view)), 1e-3);
  fabric.travel = -depth * slope * texels;
  /* Beyond this, floats cannot tell one texel's edge from the next. */
  fabric.travel *= min(1.0, 4096.0 / max(length(fabric.travel), 1e-9));
#endif
  fabric.uv = uv * repeats;
  vec2 in_mask = fabric.uv;
#ifdef LOOM
  vec2 threads = texels / material.yarn_pitch;
  float density = loom_density(uv, uv_dx, uv_dy, painted);
  fabric.loom = loom_at(uv * threads, uv_dx * threads, uv_dy * threads, density, back);
  in_mask = fabric.loom.place * material.yarn_pitch / material.mask_size;
#endif
  trace_mask(fabric, in_mask, uv_dx * repeats, uv_dy * repeats, pixel);
#ifdef FILLED_HOLES
  fabric.coverage = mix(fabric.coverage, 1.0, material.filled_share);
#endif
  fabric.uv /= repeats;
  float standing = trace_color(fabric, uv_dx, uv_dy);
#if defined(EXTEND_CLIP) && !defined(MASK_CLIP)
  standing *= share_inside(uv, uv_dx, uv_dy);
#endif
  fabric.coverage *= standing;
  fabric.walls = min(fabric.walls * standing, fabric.coverage);
  return fabric;
}

/* The unlit colour, premultiplied by the coverage. */
vec4 fabric_albedo(Fabric fabric)
{
  float faces = fabric.coverage - fabric.walls;
  return vec4(fabric.face_color * faces + fabric.wall_color * fabric.walls, fabric.coverage);
}
