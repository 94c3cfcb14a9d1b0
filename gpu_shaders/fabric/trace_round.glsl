/* The part of `fabric_trace` that finds the round thread which a pixel shows. */

#include "fabric/result.glsl"
#include "fabric/streaks.glsl"

#ifdef ROUND_THREADS
/* The unit direction of each family of yarns. */
vec4 yarn_axes()
{
#  ifdef YARNS_AT_RIGHT_ANGLES
  return material.yarn_axes.xyyx * vec4(1.0, 1.0, -1.0, 1.0);
#  else
  return material.yarn_axes;
#  endif
}

/* The part of a vector that goes across each family of yarns, to its left. */
vec2 yarn_asides(vec2 v)
{
  return yarn_axes().xz * v.y - yarn_axes().yw * v.x;
}

vec2 yarn_shares(Fabric fabric)
{
#  if defined(LOOM)
  float warp = loom_share(fabric.loom.widths * fabric.loom.own_widths, fabric.loom.faces.a).x;
  float share = mix(warp, 1.0 - warp, material.yarn_weft.x);
#  elif defined(TWO_LAYERS)
  float share = mix(material.yarn_shares.x, material.yarn_shares.y, fabric.back ? 1.0 : 0.0);
#  else
  float share = material.yarn_shares.x;
#  endif
  return vec2(share, 1.0 - share);
}

/* Moves `point` near to 0, since small steps would be lost far from it. */
YarnShape yarn_shape(Fabric fabric, vec2 swell, inout vec2 point)
{
  YarnShape shape;
#  ifdef LOOM
  vec2 radii = 0.5 * fabric.loom.widths * material.yarn_pitch;
#  elif defined(YARN_STREAKS)
  vec2 radii = material.yarn_radii;
#  endif
#  ifdef YARN_STREAKS
  swell += slub_swell(fabric.streaks.xy, radii);
#  endif
#  ifdef LOOM
  float crimp = 0.25 * (radii.x + radii.y) * (1.0 + material.width_range.y);
  radii = loom_swollen(radii, swell);
  shape.swell = vec2(0.0);
  shape.loom = vec3(radii, crimp);
  shape.radii = vec2(min(radii.x, radii.y), max(radii.x, radii.y)) * material.width_range;
  shape.radii = min(shape.radii, 0.5 * max(material.yarn_pitch.x, material.yarn_pitch.y));
  shape.depth = 2.0 * (HIGHEST_FLOAT * shape.loom.z + DEEPEST_CHORD * shape.radii.y);
  shape.origin = floor(point / material.yarn_pitch);
  point -= shape.origin * material.yarn_pitch;
#  else
  shape.swell = swell;
  shape.radii = material.thread_radii;
  shape.depth = material.slab_depth;
#    ifdef TWO_LAYERS
  point -= material.mask_size * floor(point / material.mask_size);
#    endif
#  endif
  return shape;
}

/* Blends walked rays into `coverage`. Round threads are walked head-on too, for their outlines. */
float trace_round(
    inout Fabric fabric, vec2 uv, float coverage, float along, vec2 across, vec2 pixel)
{
  /* A yarn that runs toward the eye shows less of itself. */
  vec2 aside = yarn_asides(fabric.travel * (material.yarn_bulge / material.thread_width));
  fabric.shares = yarn_shares(fabric);
  vec2 shown = fabric.shares * sqrt(aside * aside + 1.0);
  fabric.first_share = shown.x / (shown.x + shown.y);

  fabric.yarn.place = vec3(0.0);
  fabric.yarn.normal = vec3(0.0, 0.0, 1.0);
  fabric.yarn.layer = 0.0;
  fabric.yarn.covered = 0.0;
  fabric.resolved = 0.0;
#  ifndef DISTANT
  vec2 size = material.mask_size;
  float width = length(across);
  float widths = width / material.thread_width;
  float slanted = fabric.walked;
  fabric.footprint = width;
  fabric.walked = max(slanted, 1.0 - smoothstep(0.6, 0.9, widths));
  fabric.resolved = 1.0 - smoothstep(0.15, 0.6, widths);
#    ifdef TWO_LAYERS
  float trusted = fabric.walked;
#    else
  /* Head-on, an image's own coverage is exact wherever its texels are too small to show. */
  float trusted = max(slanted, fabric.walked * (1.0 - smoothstep(0.75, 1.5, width)));
#    endif
  if (fabric.walked > 0.0) {
    float finest = material.thread_radii.x;
    float lines = min(ceil(0.7 * MIN_LINES * width / finest), float(MAX_LINES));
    lines = max(ceil(lines * fabric.walked * fabric.walked), 1.0);
    vec2 point = uv * size * ceil(fabric.walked);
    vec4 uneven = vec4(0.0);
#    ifdef UNEVEN_YARNS
    uneven = yarn_unevenness(point);
#    endif
    YarnShape shape = yarn_shape(fabric, uneven.zw, point);
    point += uneven.xy;
    YarnRays rays = yarn_rays(fabric.travel, width, lines, fabric.back, shape);
    YarnWalk walk = walk_yarns(rays, point, along, across, lines, fabric_jitter(pixel));
    float found = walk.unfinished ? max(walk.blocked, coverage) : walk.blocked;
#    ifdef LOOM
    found = mix(found, 1.0, loom_filled(fabric.loom.widths * fabric.loom.own_widths));
#    endif
    coverage = mix(coverage, found, trusted);
    fabric.yarn = yarn_point(rays, walk.hit + vec3(point, 0.0), fabric.resolved > 0.0 ? 4 : 1);
    fabric.yarn.place.xy = uv * size + uneven.xy + walk.hit.xy;
    fabric.uv += fabric.walked * walk.hit.xy / size;
    fabric.steps = walk.steps;
  }
#  endif
  return coverage;
}
#endif
