/* The normals of round threads, in the mask's tangent space. Up close they are the yarn's own, with
 * its plies and fibres. From afar they are those of two families of cylinders;
 * `bake/yarn_statistics.py` describes material.yarn_axes, yarn_shares, yarn_scatter and
 * yarn_bulge. FULLY_ROUND says that Roundness flattens nothing. */

#include "fabric/normals.glsl"

#ifdef ROUND_THREADS

/* Unit vectors in the world: along the mask's axes, and toward the viewer's side. Turning a light
 * into this space takes less than turning every normal out of it. */
struct YarnSpace {
  vec3 x;
  vec3 y;
  vec3 z;
};

YarnSpace yarn_space(Surface s, vec3 mapped)
{
  YarnSpace space;
  space.z = mapped;
  space.x = unit_or_zero(s.grad_u);
  space.y = unit_or_zero(s.grad_v);
#  if defined(NORMAL_IMAGE) || defined(MAP_NORMAL)
  space.z = normalize(mapped);
  space.x = unit_or_zero(s.grad_u - space.z * dot(s.grad_u, space.z));
#  endif
#  if defined(NORMAL_IMAGE) || defined(MAP_NORMAL) || defined(GLOSS) || defined(YARN_LUSTER)
  /* Highlights need right angles, even under sheared UVs. */
  space.y = cross(space.z, space.x);
  space.y *= dot(space.y, s.grad_v) < 0.0 ? -1.0 : 1.0;
#  endif
  return space;
}

vec3 to_yarn_space(YarnSpace space, vec3 v)
{
  return vec3(dot(space.x, v), dot(space.y, v), dot(space.z, v));
}

vec3 from_yarn_space(YarnSpace space, vec3 v)
{
  return space.x * v.x + space.y * v.y + space.z * v.z;
}

/* The normals that a pixel holds of one family. */
struct YarnFamily {
  vec3 axis;
  vec3 mean;
  /* Of the threads that are seen. */
  float share;
};

/* The normals of both, as far as a matte surface shows them. */
struct YarnSpread {
  vec3 mean;
  /* The square of their lean across the yarns. Their lean along them hardly shows. */
  float fan;
  /* About 1 over the mean's squared length. */
  float shortening;
  /* How much the first family counts. */
  float weight;
};

struct Yarns {
  YarnSpace space;
  YarnFamily first;
  YarnFamily second;
  YarnSpread spread;
  /* The mean of all, of unit length and in the world. */
  vec3 normal;
  /* The yarn's own where it can be made out, and the mesh's where it cannot. */
  vec3 facing;
  /* As `mapped_normal` gives it. */
  vec3 mapped;
  /* The yarn's depth over its width, as it is shaded: 0 is a ribbon. */
  float bulge;
  /* The root of `yarn_crowding_squared`, toward the viewer. */
  float crowding;
  /* The mean square of how far unseen normals lean along the yarn. */
  float scatter;
  /* What the grooves between plies and fibres leave of the colour. */
  float shade;
};

/* Up close: the slope of plies and fibres along the yarn and across it, and their shade. */
struct YarnDetail {
  vec2 slope;
  float shade;
  /* The square of the slopes that are too fine to be seen. */
  float unseen;
};

#  ifdef YARN_FIBRES
/* Streaks at right angles to `wave`: a slope and a height, from -1 to 1. They are Gabor noise with
 * one wave at each corner of a cell (Lagae and others 2009), so they follow any bend. */
vec2 fibre_streaks(vec2 point, vec2 wave, int corners)
{
  vec2 cell = floor(point);
  vec2 inside = point - cell;
  vec2 eased = inside * inside * (3.0 - 2.0 * inside);
  vec2 corner = vec2(0.0);
  vec2 sum = vec2(0.0);
  for (int i = 1; i <= 64; i++) {
    vec2 chance = fract(mod(cell + corner, 289.0) * vec2(0.7548777, 0.5698403));
    chance = fract((chance.x + chance.y) * (chance.yx * 37.0 + vec2(19.0, 53.0)));
    float phase = dot(inside - corner, wave) * (0.55 + 0.9 * chance.x) + 2.0 * PI * chance.y;
    vec2 weights = mix(1.0 - eased, eased, corner);
    sum += sqrt(0.5 * weights.x * weights.y) * sin(phase + vec2(0.5 * PI, 0.0));
    corner = vec2(corner.y, 1.0 - corner.x);
    if (i >= corners) {
      break;
    }
  }
  return clamp(sum, -1.0, 1.0);
}
#  endif

YarnDetail yarn_detail(Fabric fabric, vec4 frame, bool back)
{
  YarnDetail detail;
  detail.slope = vec2(0.0);
  detail.shade = 1.0;
  detail.unseen = 0.0;
  vec2 across = vec2(-frame.y, frame.x);
  /* A spiral leans the other way on its far side. */
  float hand = back ? -1.0 : 1.0;
  float pixel = fabric.footprint / material.thread_width;
#  if defined(YARN_TWIST) && defined(TWO_LAYERS)
  /* Two plies: the angle round the yarn counts twice. */
  float sine = hand * dot(fabric.yarn.normal.xy, across);
  vec2 turn = vec2(1.0 - 2.0 * sine * sine, 2.0 * sine * fabric.yarn.normal.z);
  vec2 ply = vec2(frame.z * turn.x + frame.w * turn.y, frame.w * turn.x - frame.z * turn.y);
  ply *= fabric.resolved;
  float groove = 0.5 + 0.5 * ply.x;
  float steepness = PLY_SLOPE * material.twist;
  detail.slope += vec2(0.57, -0.82 * hand) * (steepness * ply.y * (0.4 + 1.2 * groove));
  detail.shade *= 1.0 - PLY_SHADE * material.twist * mix(0.375, groove * groove, fabric.resolved);
  detail.unseen += 0.16 * steepness * steepness * (1.0 - fabric.resolved);
#  endif
#  ifdef YARN_FIBRES
  float shown = fabric.resolved * (1.0 - smoothstep(0.3, 0.8, pixel * FIBRES_ACROSS));
  vec2 lie = normalize(vec2(FIBRE_LEAN * material.twist, -hand));
  vec2 wave = (lie.x * frame.xy + lie.y * across) * (2.0 * PI * FIBRES_ACROSS * FIBRE_LENGTH);
  vec2 point = fabric.yarn.place.xy / (FIBRE_LENGTH * material.thread_width);
  vec2 streak = fibre_streaks(point + 7.3 * fabric.yarn.layer, wave, shown > 0.0 ? 4 : 1) * shown;
  detail.slope += lie * (FIBRE_SLOPE * material.fibre * streak.x);
  detail.shade *= 1.0 - FIBRE_SHADE * material.fibre * (0.5 - 0.5 * streak.y);
  detail.unseen += 0.05 * FIBRE_SLOPE * material.fibre * material.fibre * (1.0 - shown);
#  endif
  return detail;
}

/* The area that the threads turn to a direction, over the part of it that they do not hide from
 * each other; squared, and times `upright`. The direction's squared parts are `upright` and
 * `slant`, as they would be if the threads were round. */
float yarn_crowding_squared(float upright, float slant)
{
  float cover = (1.0 - material.openness) * (1.0 - material.openness);
  float sparse = upright + slant * (0.3 * cover / (1.0 + 0.6 * cover));
  return max(sparse, cover * (upright + 0.5 * slant));
}

/* The share of what the eye sees that a light reaches, at this cosine to the mesh. What one yarn
 * hides from the eye it mostly hides from the light too (Heitz 2014). */
float yarn_unmasked(float crowding, float bulge, float cosine)
{
  float upright = cosine * cosine;
  float crowded = sqrt(yarn_crowding_squared(upright, bulge * bulge * (1.0 - upright)) + 1e-12);
  return crowding * abs(cosine) / ((crowding - 1.0) * abs(cosine) + crowded);
}

/* The normals seen of a cylinder average to pi / 4 of the view's direction across it. For a
 * flattened one, these shares of its sideways and upward parts are a fit to the same. */
vec2 yarn_mean_parts(float bulge)
{
  return vec2(bulge, 1.0) / vec2(bulge + 0.273, 1.0 + 0.273 * bulge);
}

/* `aside` and `rise` are the view's parts across the yarn, as they would be if it were round. */
YarnFamily yarn_family(vec2 axis, float aside, float rise, float bulge, float share)
{
  vec2 mean = normalize(vec2(aside, rise)) * yarn_mean_parts(bulge);
  YarnFamily family;
  family.axis = vec3(axis, 0.0);
  family.mean = vec3(vec2(axis.y, -axis.x) * mean.x, mean.y);
  family.share = share;
  return family;
}

/* The same for both families, whose head-on `shares` are given. Each counts by the width that it
 * shows, which cancels the division by the view's length. */
YarnSpread yarn_spread(vec2 aside, float rise, float bulge, vec2 shares)
{
  vec2 shown = shares * sqrt(aside * aside + rise * rise);
  float scale = 1.0 / (shown.x + shown.y);
  vec2 parts = yarn_mean_parts(bulge) * scale;
  vec2 sideways = shares * aside * parts.x;
  vec2 mean = yarn_axes().yx * sideways.x + yarn_axes().wz * sideways.y;
  /* The mean lean across an ellipse that is seen head-on. */
  float lean = bulge / (1.0 + bulge);
  YarnSpread spread;
  spread.mean = vec3(mean.x, -mean.y, rise * parts.y);
  spread.fan = lean * lean;
  spread.shortening = 1.0 + 0.62 * bulge;
  spread.weight = shown.x * scale;
  return spread;
}

YarnFamily yarn_resolved(YarnFamily family, vec3 normal, vec3 axis, float resolved)
{
  axis = dot(axis, family.axis) < 0.0 ? -axis : axis;
  family.axis = unit_or_zero(mix(family.axis, axis, resolved));
  family.mean = mix(family.mean, normal, resolved);
  return family;
}

Yarns yarns_at(Surface s, Fabric fabric)
{
#  ifdef FULLY_ROUND
  float rounded = 1.0;
#  else
  /* Below its default, Roundness shades threads flatter, but only in a view near head-on. */
  float cosine = dot(s.normal, s.view);
  float rounded = min(max(material.roundness / TRUE_ROUNDNESS, 2.0 - 2.0 * cosine * cosine), 1.0);
#  endif
  float bulge = rounded * fabric.thickness / material.thread_width;

  vec3 own = fabric.yarn.normal;
  /* Smooth yarn with no luster hardly needs its direction, which is then not worth a reading. */
#  if defined(TWO_LAYERS) && (defined(YARN_TWIST) || defined(YARN_FIBRES) || defined(YARN_LUSTER))
  vec4 frame = threads_at(fabric.yarn.place.xy, 1.0 + fabric.yarn.layer);
#  else
  vec4 frame = vec4(own.y, -own.x, 0.0, 0.0) * (own.y < -0.3 * own.x ? -1.0 : 1.0);
#  endif
  frame.xy = normalize(frame.xy + vec2(1e-5, 0.0));
  YarnDetail detail = yarn_detail(fabric, frame, s.back);
  vec3 axis = vec3(frame.xy, 0.0);
  own = unit_or_zero(own * vec3(bulge, bulge, 1.0));
  vec2 across = vec2(-frame.y, frame.x);
  vec3 round_it = vec3(across * own.z, -dot(own.xy, across));
  own = unit_or_zero(own - axis * detail.slope.x - round_it * detail.slope.y);

  Yarns yarns;
  yarns.mapped = mapped_normal(s, fabric.uv);
  yarns.space = yarn_space(s, yarns.mapped);
  yarns.bulge = bulge * material.yarn_bulge;
  /* Yarns hide each other's flanks, so a slanted view shows what a steeper one would. */
  vec2 slope = fabric.travel * (rounded * material.yarn_bulge / material.thread_width);
  float rise = yarn_crowding_squared(1.0, dot(slope, slope));
  yarns.crowding = sqrt(rise);
  vec4 axes = yarn_axes();
  vec2 aside = yarn_asides(slope);
  yarns.first = yarn_family(axes.xy, aside.x, rise, yarns.bulge, fabric.first_share);
  yarns.second = yarn_family(axes.zw, aside.y, rise, yarns.bulge, 1.0 - fabric.first_share);
  yarns.spread = yarn_spread(aside, rise, yarns.bulge, yarn_shares(s.back));
  yarns.facing = vec3(0.0, 0.0, 1.0);
  float unresolved = min(yarns.bulge, 1.5) * (1.0 - fabric.resolved);
  yarns.scatter = material.yarn_lean * unresolved * unresolved + detail.unseen;
#  ifndef DISTANT
  yarns.first = yarn_resolved(yarns.first, own, axis, fabric.resolved);
  yarns.second = yarn_resolved(yarns.second, own, axis, fabric.resolved);
  yarns.spread.mean = mix(yarns.spread.mean, own, fabric.resolved);
  yarns.spread.fan *= (1.0 - fabric.resolved) * (1.0 - fabric.resolved);
  yarns.facing = unit_or_zero(mix(yarns.facing, own, fabric.resolved));
#  endif
  yarns.normal = unit_or_zero(from_yarn_space(yarns.space, yarns.spread.mean));
  yarns.shade = detail.shade;
  return yarns;
}

#endif
