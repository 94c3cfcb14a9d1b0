/* Where a ray first meets a bilinear height field.
 *
 * `heights` holds the field at full precision, with a border of one texel (`bake/heights.py`).
 * `peaks` is the map of `bake/pyramid.py`. A ray starts at the relief-space point `origin` and
 * moves by `rate` per world unit. Each search returns the distance to the hit, or NO_HIT when
 * there is none before `limit`, and adds its rounds to `steps`. */

#include "relief/space.glsl"

#define NO_HIT 1e20

struct HeightField {
  /* Columns and rows. */
  vec2 size;
  /* The lowest, highest and mean height, after `scale`, which multiplies the stored ones. */
  float low;
  float high;
  float mean;
  float scale;
  /* How far each channel of `peaks` looks, in texels. */
  vec4 radii;
  /* Worked out once, since not every compiler takes a division out of a loop: the size of a texel
   * of the field and of `heights`, and the size of a quarter of `peaks`. */
  vec2 texel;
  vec2 bordered_texel;
  vec2 blocks;
};

HeightField height_field(vec2 size, float low, float high, float mean, float scale, vec4 radii)
{
  HeightField field;
  field.size = size;
  field.low = low;
  field.high = high;
  field.mean = mean;
  field.scale = scale;
  field.radii = radii;
  field.texel = 1.0 / size;
  field.bordered_texel = 1.0 / (size + 2.0);
  field.blocks = ceil(0.5 * size);
  return field;
}

float height_at(sampler2D heights, HeightField field, vec2 uv)
{
  vec2 texel = wrap_uv(uv) * field.size + 1.0;
  return field.scale * textureLod(heights, texel * field.bordered_texel, 0.0).r;
}

/* Distances between which a ray is among the field's heights. The margin keeps a flat field from
 * slipping between them. */
vec2 span_within(HeightField field, vec3 origin, vec3 rate)
{
  float climb = abs(rate.z) < 1e-9 ? 1e-9 : rate.z;
  vec2 ends = (vec2(field.low - 1e-4, field.high + 1e-4) - origin.z) / climb;
  return vec2(max(min(ends.x, ends.y), 0.0), max(ends.x, ends.y));
}

/* What stays the same along a ray, for `safe_leap`. */
struct RayConstants {
  /* 1 along each axis that it runs down. */
  vec2 backward;
  /* The radii, as distances. */
  vec4 reach;
  /* Its fall per unit of distance, and the inverse if it does fall. */
  float fall;
  float per_fall;
  /* What the steepest ground that `peaks` can tell of would rise over that distance. */
  float climb;
};

/* `speed` is in texels and in height, per world unit. */
RayConstants ray_constants(HeightField field, vec3 speed)
{
  RayConstants ray;
  ray.backward = vec2(lessThan(speed.xy, vec2(0.0)));
  ray.reach = field.radii * (1.0 / max(max(abs(speed.x), abs(speed.y)), 1e-12));
  ray.fall = -speed.z;
  ray.per_fall = 1.0 / max(-speed.z, 1e-12);
  ray.climb = (abs(speed.x) + abs(speed.y)) * (field.high - field.low);
  return ray;
}

/* How far a ray at `texel` and height `z`, at least `gap` over the field, can go and be sure to
 * stay above it. */
float safe_leap(
    sampler2D peaks, HeightField field, RayConstants ray, vec2 texel, float z, float gap)
{
  vec2 uv = texel * field.texel;
  vec2 quarter = ray.backward;
#ifdef EXTEND_MIRROR
  quarter = abs(ray.backward + 0.5 * flips(uv) - 0.5);
#endif
  vec2 block = min(wrap_uv(uv) * (0.5 * field.size), field.blocks - 1.0);
  vec4 tops = texelFetch(peaks, ivec2(block) + ivec2(quarter * field.blocks), 0);
  float closing = max(ray.fall + ray.climb * tops.x * tops.x, 1e-12);
  vec3 over = z - field.low - tops.yzw * (field.high - field.low);
  vec4 leaps = min(ray.reach, vec4(gap / closing, over * ray.per_fall));
  return max(max(max(leaps.x, leaps.y), max(leaps.z, leaps.w)), 0.0);
}

/* Heights at the corners of the cell around the texel corner `centre`, as (00, 10, 01, 11). */
vec4 cell_corners(sampler2D heights, HeightField field, vec2 centre)
{
  vec2 uv = centre * field.texel;
  vec2 corner = wrap_uv(uv) * field.size;
#ifdef CAN_GATHER
  vec4 corners = textureGather(heights, (corner + 1.0) * field.bordered_texel).wzxy;
#else
  ivec2 first = ivec2(corner + 0.5);
  vec4 corners = vec4(texelFetch(heights, first, 0).r,
                      texelFetch(heights, first + ivec2(1, 0), 0).r,
                      texelFetch(heights, first + ivec2(0, 1), 0).r,
                      texelFetch(heights, first + ivec2(1, 1), 0).r);
#endif
#ifdef EXTEND_MIRROR
  vec2 flip = flips(uv);
  corners = flip.x < 0.0 ? corners.yxwz : corners;
  corners = flip.y < 0.0 ? corners.zwxy : corners;
#endif
  return field.scale * corners;
}

/* `height_at` without the sampler, whose weights have only 8 bits on a graphics card: on a steep
 * step, that is 0.002 to 0.004 off the patch that `search_exact` solves. */
float exact_height_at(sampler2D heights, HeightField field, vec2 uv)
{
  vec2 texel = uv * field.size + 0.5;
  vec2 centre = floor(texel);
  vec4 corners = cell_corners(heights, field, centre);
  vec2 rows = mix(corners.xz, corners.yw, texel.x - centre.x);
  return mix(rows.x, rows.y, texel.y - centre.y);
}

/* Distance to a bilinear patch from `p`, whose x and y are 0 to 1 within it. The ray's gap above
 * the patch is the quadratic gap - closing * t - curve * t * t. */
float patch_distance(vec4 corners, vec3 p, vec3 rate)
{
  float twist = corners.x - corners.y - corners.z + corners.w;
  vec2 slope = corners.yz - corners.x + twist * p.yx;
  float gap = p.z - corners.x - (corners.y - corners.x) * p.x - slope.y * p.y;
  float closing = dot(slope, rate.xy) - rate.z;
  float square = closing * closing + 4.0 * twist * rate.x * rate.y * gap;
  /* This form of the smaller root holds when the patch is plane. */
  float divisor = closing + sqrt(max(square, 0.0));
  return gap <= 0.0 ? 0.0 : (square >= 0.0 && divisor > 0.0 ? 2.0 * gap / divisor : NO_HIT);
}

/* Leaps over the peaks, and solves each cell that it cannot leap over, so nothing is skipped. A ray
 * that is still going after SEARCH_STEPS rounds stops where it is, if it is on its way down. */
float search_exact(sampler2D heights,
                   sampler2D peaks,
                   HeightField field,
                   vec3 origin,
                   vec3 rate,
                   float limit,
                   inout float steps)
{
  vec2 span = span_within(field, origin, rate);
  float end = min(span.y, limit);
  vec3 start = vec3(origin.xy * field.size, origin.z);
  vec3 speed = vec3(rate.xy * field.size, rate.z);
  vec2 per_texel = 1.0 / max(abs(speed.xy), 1e-12);
  RayConstants ray = ray_constants(field, speed);
  vec2 heading = 1.0 - 2.0 * ray.backward;
  /* A ray on a cell's border belongs to the cell ahead, in spite of rounding. */
  vec2 nudge = 0.5 + heading * (1e-3 + 4e-7 * (abs(start.xy) + field.size));

  float t = span.x;
  /* The first leaps are long and seldom end on the ground, so no cell is solved after them. */
  for (int count = 0; count < 3; count++) {
    vec3 p = start + speed * t;
    t = min(t + safe_leap(peaks, field, ray, p.xy, p.z, 0.0), end);
  }
  vec3 landed = origin + rate * t;
  float gap = landed.z - height_at(heights, field, landed.xy);
  float hit = NO_HIT;
  for (int count = 0; count < SEARCH_STEPS && t < end; count++) {
    vec3 p = start + speed * t;
    t = min(t + safe_leap(peaks, field, ray, p.xy, p.z, gap), end);
    p = start + speed * t;
    vec2 centre = floor(p.xy + nudge);
    vec2 inside = p.xy - centre;
    vec2 exits = (0.5 - heading * inside) * per_texel;
    float across = min(exits.x, exits.y);
    vec4 corners = cell_corners(heights, field, centre);
    p.xy = inside + 0.5;
    float found = patch_distance(corners, p, speed);
    p += speed * across;
    gap = p.z - mix(mix(corners.x, corners.y, p.x), mix(corners.z, corners.w, p.x), p.y);
    hit = found <= across ? t + found : NO_HIT;
    t = found <= across ? NO_HIT : t + across;
    steps += 1.0;
  }
  hit = t < end && rate.z < 0.0 ? t : hit;
  return hit <= limit ? hit : NO_HIT;
}

/* `count` even steps, HALVINGS of the last one, and a straight line between the ends that are left
 * (Policarpo et al. 2005, Tatarchuk 2006; Timonen 2.2). */
float search_linear(sampler2D heights,
                    HeightField field,
                    vec3 origin,
                    vec3 rate,
                    float limit,
                    float count,
                    inout float steps)
{
  vec2 span = span_within(field, origin, rate);
  float end = min(span.y, limit);
  if (span.x >= end) {
    return NO_HIT;
  }
  float stride = (end - span.x) / count;
  /* A distance, and the ray's gap over the field there. */
  vec2 above = vec2(span.x, 0.0);
  vec2 below = above;
  for (int index = 0; index <= MOST_LINEAR_STEPS && float(index) <= count; index++) {
    above = below;
    below.x = span.x + stride * float(index);
    vec3 p = origin + rate * below.x;
    below.y = p.z - height_at(heights, field, p.xy);
    steps += 1.0;
    if (below.y <= 0.0) {
      break;
    }
  }
  if (below.y > 0.0) {
    return NO_HIT;
  }
  for (int index = 0; index < HALVINGS; index++) {
    float t = 0.5 * (above.x + below.x);
    vec3 p = origin + rate * t;
    vec2 middle = vec2(t, p.z - height_at(heights, field, p.xy));
    above = middle.y > 0.0 ? middle : above;
    below = middle.y > 0.0 ? below : middle;
  }
  steps += float(HALVINGS);
  return mix(above.x, below.x, above.y / max(above.y - below.y, 1e-12));
}

/* Takes the field to be level, at the height that it has where the ray passes its mean height
 * (offset mapping, Timonen 1.3.2). A rising ray meets nothing. */
float search_offset(
    sampler2D heights, HeightField field, vec3 origin, vec3 rate, float limit, inout float steps)
{
  float per_fall = 1.0 / max(-rate.z, 1e-12);
  vec2 uv = origin.xy + rate.xy * max(origin.z - field.mean, 0.0) * per_fall;
  float t = max(origin.z - height_at(heights, field, uv), 0.0) * per_fall;
  steps += 1.0;
  return rate.z < 0.0 && t <= limit ? t : NO_HIT;
}

/* The search that the material asks for. `effort` is the count of linear steps. */
float search(sampler2D heights,
             sampler2D peaks,
             HeightField field,
             vec3 origin,
             vec3 rate,
             float limit,
             float effort,
             inout float steps)
{
#if defined(SEARCH_EXACT)
  return search_exact(heights, peaks, field, origin, rate, limit, steps);
#elif defined(SEARCH_LINEAR)
  return search_linear(heights, field, origin, rate, limit, effort, steps);
#else
  return search_offset(heights, field, origin, rate, limit, steps);
#endif
}
