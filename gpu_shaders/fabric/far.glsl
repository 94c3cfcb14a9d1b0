/* Transmittance from baked, filtered data: no ray is walked. Reaches are in texels of the mask, and
 * `flip` is `mirror_sign`. `bake/reach_table.py` and `bake/walls.py` describe the data. */

#include "fabric/filter.glsl"

/* The texture coordinate of a reach in the 129 x 96 tables. */
vec2 table_point(vec2 reach)
{
  vec2 root = sqrt(abs(reach));
  float turn = 0.5 * root.y / max(root.x + root.y, 1e-12);
  float row = min(log2(1.0 + length(reach)) * material.mask_sizes.w, 1.0);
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

#ifdef FABRIC_WALKS
/* The share of the head-on openness that is still open at this reach. */
float far_kept(vec2 uv, Footprint f, vec2 reach, vec2 flip)
{
  vec2 p = table_point(reach);
  vec4 weights = table_value(fabric_basis0, p, flip);
  f = coarsened(f, material.mask_shape.x / material.reach_shape.x);
  vec4 maps = filter_mean(fabric_reach0, material.reach_shape, uv, f, MASK_REPEATS);
  float change = dot(maps.yzw, weights.yzw);
#  if REACH_MAPS == 2
  change += dot(filter_mean(fabric_reach1, material.reach_shape, uv, f, MASK_REPEATS),
                table_value(fabric_basis1, p, flip));
#  endif
  return clamp(weights.x + change / max(maps.x, 1e-3), 0.0, 1.0);
}
#endif

#if defined(MODEL_WALLS) && !defined(PATTERN_ONLY)
/* The share of the rays that start at `uv` and meet a wall (David-Babin, algorithm 3.1, with its
 * parentheses and absolute values restored). `travel` is at most one texel on each axis. */
float walls_occluded(vec2 uv, Footprint f, vec2 travel, vec2 flip)
{
  vec4 walls = filter_mean(fabric_walls, material.mask_shape, uv, f, MASK_REPEATS);
  vec4 corners = filter_mean(fabric_corners, material.mask_shape, uv, f, MASK_REPEATS);
  vec2 forward = 0.5 + 0.5 * flip * sign(travel);
  vec2 sides = mix(walls.yw, walls.xz, forward);
  vec2 diagonals = mix(corners.yw, corners.xz, forward.x);
  vec2 r = abs(travel);
  float both = 0.5 * r.x * r.y;
  /* Corners are stored halved. */
  return dot(sides, r - both) + 2.0 * mix(diagonals.y, diagonals.x, forward.y) * both;
}
#endif
