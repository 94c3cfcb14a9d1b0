/* Transmittance from baked, filtered data: no ray is walked. Reaches are in texels of the mask, and
 * `flip` is `mirror_sign`. `bake/reach_table.py` and `bake/walls.py` describe the data. */

#include "fabric/filter.glsl"

/* The texture coordinate of a reach in the 129 x 96 tables. */
vec2 table_point(vec2 reach)
{
  vec2 root = sqrt(abs(reach));
  float turn = 0.5 * root.y / max(root.x + root.y, 1e-12);
  float row = min(log2(1.0 + length(reach)) * material.table_row_scale, 1.0);
  vec2 p = vec2(reach.x * reach.y < 0.0 ? 1.0 - turn : turn, row);
  return (0.5 + p * vec2(128.0, 95.0)) / vec2(129.0, 96.0);
}

vec4 table_value(sampler2D table, vec2 p, vec2 flip)
{
  vec4 value = textureLod(table, p, 0.0);
#ifdef MASK_MIRROR
  value = mix(textureLod(table, vec2(1.0 - p.x, p.y), 0.0), value, 0.5 + 0.5 * flip.x * flip.y);
#endif
  return value;
}

#if defined(FABRIC_TABLES) || defined(PATTERN_ONLY)
/* The share of the whole mask's openness that is still open at this reach. */
float mean_kept(vec2 reach, vec2 flip)
{
  return table_value(fabric_basis0, table_point(reach), flip).x;
}
#endif

#ifdef FABRIC_TABLES
/* The head-on openness of the reach maps at a wrapped `uv`, and their weighted sum. */
vec2 reach_tap(AtlasLevel level, vec2 uv, vec4 weights0, vec4 weights1)
{
  Atlas atlas = atlas_of(material.reach_size, material.reach_texel);
  vec2 place = atlas_point(atlas, level, uv, MASK_REPEATS);
  vec4 maps = textureLod(fabric_reach0, place, 0.0);
  float change = dot(maps.yzw, weights0.yzw);
#  if REACH_MAPS == 2
  change += dot(textureLod(fabric_reach1, place, 0.0), weights1);
#  endif
  return vec2(maps.x, change);
}

/* The most that a short reach can close. The reach maps are a fit, which leaves a faint veil far
 * from any thread: on a tree's many leaf cards that would add up to a haze. */
float most_closed(vec2 uv, Footprint f, float reach, float opacity)
{
  /* A pixel as wide as a thread holds all that such a ray can meet. */
  float nearby = opacity;
#  ifndef DISTANT
  Levels levels = levels_of(material.mask_size, f.taps * f.width + reach);
  vec2 place = atlas_point(MASK_ATLAS, levels.coarse, atlas_wrap(uv, MASK_REPEATS), MASK_REPEATS);
  nearby = mix(textureLod(fabric_opacity, place, 0.0).x,
               opacity,
               smoothstep(0.7, 0.9, f.width / material.thread_width));
#  endif
  return nearby * (16.0 + reach) + smoothstep(0.5, 1.0, reach / material.thread_width);
}

/* The share of the head-on openness that is still open at this reach. `opacity` is the
 * pixel's, head-on. */
float far_kept(vec2 uv, Footprint f, vec2 reach, vec2 flip, float opacity)
{
  vec2 p = table_point(reach);
  vec4 weights0 = table_value(fabric_basis0, p, flip);
#  if REACH_MAPS == 2
  vec4 weights1 = table_value(fabric_basis1, p, flip);
#  else
  vec4 weights1 = vec4(0.0);
#  endif
  float least = max(1.0 - most_closed(uv, f, length(reach), opacity), 0.0);
  /* The maps are smooth, and every level has the same mean: one tap will do, at the level whose
   * texel is nearest the pixel in area. */
  float width = f.width * sqrt(2.0 * f.taps) * material.reach_size.x / material.mask_size.x;
  AtlasLevel level = levels_of(material.reach_size, width).fine;
  vec2 tap = reach_tap(level, atlas_wrap(uv, MASK_REPEATS), weights0, weights1);
  return clamp(weights0.x + tap.y / max(tap.x, 1e-3), least, 1.0);
}
#endif

#if defined(MODEL_WALLS) && !defined(PATTERN_ONLY)
/* The share of the rays that start at `uv` and meet a wall (David-Babin, algorithm 3.1, with its
 * parentheses and absolute values restored). `travel` is at most one texel on each axis. */
float walls_occluded(vec2 uv, Footprint f, vec2 travel, vec2 flip)
{
  vec4 walls = filter_mean(fabric_walls, MASK_ATLAS, uv, f, MASK_REPEATS);
  vec4 corners = filter_mean(fabric_corners, MASK_ATLAS, uv, f, MASK_REPEATS);
  vec2 forward = 0.5 + 0.5 * flip * sign(travel);
  vec2 sides = mix(walls.yw, walls.xz, forward);
  vec2 diagonals = mix(corners.yw, corners.xz, forward.x);
  vec2 r = abs(travel);
  float both = 0.5 * r.x * r.y;
  /* Corners are stored halved. */
  return dot(sides, r - both) + 2.0 * mix(diagonals.y, diagonals.x, forward.y) * both;
}
#endif
