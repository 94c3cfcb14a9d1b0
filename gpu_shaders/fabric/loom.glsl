/* Cloth that is woven thread by thread, from the maps of `bake/drafts/loom.py`.
 *
 * Pairs are for the warp and the weft. A place is in threads, and thread n lies at n. A width is
 * that of a yarn over the distance to the next.
 *
 * material.loom_size     ends and picks of the draft
 * material.loom_ratio    the weft's width over the warp's
 * LOOM_ORDERS            threads differ, as `fabric_orders` says: in colour, or with THREAD_WIDTHS
 *                        in width, or with THREAD_SPACINGS in spacing */

#include "fabric/filter.glsl"

/* The widths that leave this share of the cloth open. */
vec2 loom_widths(float openness, float ratio)
{
  float root = sqrt((1.0 - ratio) * (1.0 - ratio) + 4.0 * ratio * openness);
  return vec2(1.0, ratio) * ((1.0 + ratio - root) / (2.0 * ratio));
}

/* The share of the holes between the drawn yarns that yarns of these widths would close. */
float loom_filled(vec2 widths)
{
  vec2 gaps = clamp((1.0 - widths) / (1.0 - WIDEST_YARN), 0.0, 1.0);
  return 1.0 - gaps.x * gaps.y;
}

/* The radii of yarns whose chords have changed by `swell`. They keep a third at least. */
vec2 loom_swollen(vec2 radii, vec2 swell)
{
  return sqrt(max(radii * radii + swell, radii * radii / 9.0));
}

/* The share of the head-on openness that is left to rays with these slopes across the yarns, which
 * turn over or under at the share `turns` of their crossings. */
float loom_kept(vec2 widths, vec2 slopes, float turns)
{
  vec2 squares = slopes * slopes;
  vec2 gaps = 1.0 - widths * sqrt(squares + 1.0);
  /* Each gap is wider or narrower by up to `sway`, and never less than shut. */
  vec2 sway = widths * abs(slopes) * mix(LANES.x, LANES.y, turns) + 1e-4;
  vec2 partly = clamp(gaps + sway, vec2(0.0), 2.0 * sway);
  gaps = partly * partly / (4.0 * sway) + max(gaps - sway, 0.0);
  float diagonal = 2.0 * squares.x * squares.y / (squares.x + squares.y + 1e-6);
  float passed = gaps.x * gaps.y - DIAGONAL_CLOSING * turns * widths.x * widths.y * diagonal;
  vec2 head_on = max(1.0 - widths, 1e-3);
  return clamp(passed / (head_on.x * head_on.y), 0.0, 1.0);
}

/* The warp's share of the threads that are seen, and its change with `face`, which is 1/2 where
 * the warp lies on the viewer's side and -1/2 where the weft does. */
vec2 loom_share(vec2 widths, float face)
{
  vec2 covers = min(widths, 1.0);
  float both = covers.x * covers.y;
  return vec2(covers.x + both * (face - 0.5), both) / (covers.x + covers.y - both);
}

/* A yarn's height and its slope, `along` pitches past a crossing. `controls` are as stored. */
vec2 loom_path(vec3 controls, float along)
{
  vec3 heights = (2.0 * controls - 1.0) * CRIMP_RANGE;
  float bend = dot(heights, vec3(1.0, -2.0, 1.0));
  float slope = dot(heights, vec3(-0.5, 0.0, 0.5));
  float height = heights.y + 0.125 * bend + along * (slope + 0.5 * along * bend);
  return vec2(height, slope + along * bend);
}

/* As in `bake/threads.py`, `across` from the yarns' axes. */
vec2 loom_chords(vec2 radii, vec2 across, vec2 slopes)
{
  vec2 chords = radii * radii - across * across;
  vec2 steep = SLOPE_DEPTH * slopes * slopes;
  return chords + max(chords, 0.0) * steep / (1.0 + steep);
}

#ifdef LOOM

/* A pixel's part of the cloth. */
struct Loom {
  /* And the threads across the pixel, along each axis. */
  vec2 place;
  vec2 extent;
  /* Of the usual thread there, and the pixel's mean of its threads' own over that. */
  vec2 widths;
  vec2 own_widths;
  /* The pixel's means. */
  vec3 warp_color;
  vec3 weft_color;
  vec4 faces;
};

#  ifdef LOOM_ORDERS
/* Each family has four rows: its threads; the same by place, less their mean; the running sum of
 * that; and its places. */
vec4 order_texel(float index, float count, int row)
{
  return texelFetch(fabric_orders, ivec2(int(mod(index + 0.5, count)), row), 0);
}

vec4 order_sum(float place, float count, int row)
{
  float index = floor(place);
  return order_texel(index, count, row + 2) + order_texel(index, count, row + 1) * (place - index);
}

/* The colour and the width over `extent` around a place. Both are in mean spacings. */
vec4 order_mean(float place, float extent, float threads, float samples, vec4 mean, int row)
{
  vec2 ends = (mod(place, threads) + vec2(-0.5, 0.5) * extent) * samples;
  mean += (order_sum(ends.y, threads * samples, row) - order_sum(ends.x, threads * samples, row)) /
          (extent * samples);
  return vec4(mean.rgb / mean.a, mean.a);
}

/* How far uneven spacing has moved the threads at a place, and the threads in a mean spacing. */
vec2 order_shift(float place, float threads, float samples, int row)
{
  float index = floor(place * samples);
  vec2 shift = order_texel(index, threads * samples, row + 3).xy;
  return vec2(shift.x + shift.y * (place * samples - index), 1.0 + shift.y * samples);
}

/* The colour and the width of the warp's thread at a place, or with `layer` 1 of the weft's. */
vec4 loom_thread(vec2 place, float layer)
{
  vec2 which = vec2(1.0 - layer, layer);
  float index = floor(dot(place, which) + 0.5);
  return order_texel(index, dot(material.order_threads, which), 4 * int(layer));
}
#  endif

/* `place`, `dx` and `dy` are in mean spacings, from the edge of the first thread. */
Loom loom_at(vec2 place, vec2 dx, vec2 dy, float density, bool back)
{
  Loom loom;
  loom.extent = max(sqrt(dx * dx + dy * dy), 0.02);
  float openness = mix(material.loom_openness, material.painted_openness, density);
  loom.widths = loom_widths(openness, material.loom_ratio);
  vec4 warp = vec4(1.0);
  vec4 weft = vec4(1.0);
#  ifdef LOOM_ORDERS
  vec2 threads = material.order_threads;
  vec2 samples = material.order_samples;
  warp = order_mean(place.x, loom.extent.x, threads.x, samples.x, material.warp_mean, 0);
  weft = order_mean(place.y, loom.extent.y, threads.y, samples.y, material.weft_mean, 4);
#    ifdef THREAD_SPACINGS
  vec4 shifts = vec4(order_shift(place.x, threads.x, samples.x, 0),
                     order_shift(place.y, threads.y, samples.y, 4));
  place += shifts.xz;
  loom.extent *= shifts.yw;
#    endif
#  endif
  loom.place = place - 0.5;
  loom.own_widths = vec2(warp.a, weft.a);
  loom.warp_color = warp.rgb;
  loom.weft_color = weft.rgb;
  Atlas atlas = atlas_of(material.faces_size, material.faces_texel);
  Footprint f = footprint_of(dx / atlas.size, dy / atlas.size, atlas.size);
  loom.faces = filter_mean(fabric_faces, atlas, place / atlas.size, f, true) * (back ? -1.0 : 1.0);
  return loom;
}

/* The share of a pixel's rays that pass. Threads that repeat within it would only make moiré. */
float loom_passed(Loom loom, vec2 slopes)
{
  vec2 widths = loom.widths * loom.own_widths;
  vec2 gaps = max(1.0 - widths, 0.0);
#  ifndef EVEN
  /* From the middle of one gap, the gaps' summed length up to each side of the pixel. */
  vec4 sides = (fract(loom.place) - 0.5).xyxy + 0.5 * vec4(-loom.extent, loom.extent);
  vec4 whole = floor(sides + 0.5);
  vec4 sums = whole * gaps.xyxy + clamp(sides - whole, -0.5 * gaps.xyxy, 0.5 * gaps.xyxy);
  gaps = mix((sums.zw - sums.xy) / loom.extent, gaps, smoothstep(0.35, 0.7, loom.extent));
#  endif
  return gaps.x * gaps.y * loom_kept(widths, slopes, material.loom_turns);
}

/* The pixel's mean colour, if this share of what it shows is weft. */
vec3 loom_color(Loom loom, float weft)
{
  vec3 color = mix(loom.warp_color, loom.weft_color, weft);
#  ifdef JOINT_COLORS
  vec3 covariance = loom.faces.rgb - loom.faces.a * (loom.warp_color - loom.weft_color);
  color += covariance * loom_share(loom.widths * loom.own_widths, 0.0).y;
#  endif
  return max(color, 0.0);
}

/* The field of `bake/threads.py`, at a `point` in texels from the crossing `origin`. `shape` has
 * the radii of both families, and their crimp. */
vec4 loom_field(vec2 point, vec2 origin, vec3 shape)
{
  vec2 place = point / material.yarn_pitch;
  vec2 crossing = floor(place + 0.5);
  vec2 inside = place - crossing;
  crossing += origin;
  ivec2 texel = ivec2(mod(crossing + 0.5, material.loom_size));
  vec2 warp = loom_path(texelFetch(fabric_paths, texel, 0).rgb, inside.y);
  texel.y += int(material.loom_size.y);
  vec2 weft = loom_path(texelFetch(fabric_paths, texel, 0).rgb, inside.x);
  vec2 radii = shape.xy;
#  ifdef THREAD_WIDTHS
  radii *= vec2(loom_thread(crossing, 0.0).a, loom_thread(crossing, 1.0).a);
#  endif
  radii = min(radii, 0.5 * WIDEST_YARN * material.yarn_pitch);
  vec2 slopes = vec2(warp.y, weft.y) * shape.z / material.yarn_pitch.yx;
  vec2 chords = loom_chords(radii, inside * material.yarn_pitch, slopes);
  return vec4(chords, vec2(warp.x, weft.x) * shape.z);
}

/* The frame of `bake/yarns.py`, at a `point` in texels. */
vec4 loom_frame(vec2 point, float layer)
{
  vec2 axis = vec2(layer, 1.0 - layer);
  float index = floor(dot(point / material.yarn_pitch, axis.yx) + 0.5);
  float turn = 2.0 * PI * fract(dot(point / material.ply_lengths.yx, axis) + PLY_STAGGER * index);
  return vec4(axis, cos(turn), sin(turn));
}

#endif
