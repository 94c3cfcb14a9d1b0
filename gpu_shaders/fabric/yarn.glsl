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

/* Below its default, Roundness shades threads flatter, but only in a view near head-on. This is
 * from 0 for a ribbon to 1 for the true yarn. */
float yarn_rounding(float cosine, float roundness)
{
  return min(max(roundness / TRUE_ROUNDNESS, 2.0 - 2.0 * cosine * cosine), 1.0);
}

/* The cosine and sine of the plies' phase at an angle round the yarn, from those on its top. There
 * are two plies, so the angle counts twice. */
vec2 ply_phase(vec2 on_top, float sine, float cosine)
{
  vec2 turn = vec2(1.0 - 2.0 * sine * sine, 2.0 * sine * cosine);
  return vec2(on_top.x * turn.x + on_top.y * turn.y, on_top.y * turn.x - on_top.x * turn.y);
}

/* Along the yarn and across it. On its far side, where `hand` is -1, a spiral leans back. */
vec2 ply_slope(vec2 phase, float hand, float twist)
{
  float steepening = PLY_CREST_SLOPE + PLY_GROOVE_SLOPE * (0.5 + 0.5 * phase.x);
  return vec2(PLY_ALONG, -PLY_ACROSS * hand) * (PLY_SLOPE * twist * phase.y * steepening);
}

/* What the grooves between the plies leave of the colour. */
float ply_shade(vec2 phase, float twist)
{
  float groove = 0.5 + 0.5 * phase.x;
  return 1.0 - PLY_SHADE * twist * groove * groove;
}

/* The mean shade and the mean squared slope of plies that are too fine to be seen. */
vec2 unseen_plies(float twist)
{
  float steepness = PLY_SLOPE * twist;
  return vec2(1.0 - PLY_SHADE * PLY_MEAN_GROOVE * twist, PLY_VARIANCE * steepness * steepness);
}

#  ifdef YARN_FIBRES
/* The unit vector at right angles to the fibres, along the yarn and across it. */
vec2 fibre_lie(float hand, float twist)
{
  return normalize(vec2(FIBRE_LEAN * twist, -hand));
}

/* The streaks' radians per cell in the mask's axes, on a yarn that runs along `axis`. */
vec2 fibre_wave(vec2 lie, vec2 axis)
{
  return (lie.x * axis + lie.y * vec2(-axis.y, axis.x)) * (2.0 * PI * FIBRES_ACROSS * FIBRE_LENGTH);
}

/* Streaks at right angles to `wave`: a slope and a height, from -1 to 1 times `shown`. They are
 * Gabor noise with one wave at each corner of a cell (Lagae and others 2009), so they follow any
 * bend. */
vec2 fibre_streaks(vec2 point, vec2 wave, float shown)
{
  int corners = shown > 0.0 ? 4 : 1;
  vec3 hash = FIBRE_HASH;
  vec2 cell = floor(point);
  vec2 inside = point - cell;
  vec2 eased = inside * inside * (3.0 - 2.0 * inside);
  vec2 corner = vec2(0.0);
  vec2 sum = vec2(0.0);
  for (int i = 1; i <= 64; i++) {
    vec2 seeds = fract(mod(cell + corner, FIBRE_PERIOD) * FIBRE_SEED_STEPS);
    vec2 random = fract((seeds.x + seeds.y) * (seeds.yx * hash.x + hash.yz));
    float rate = FIBRE_SLOWEST + FIBRE_RATE_RANGE * random.x;
    float phase = dot(inside - corner, wave) * rate + 2.0 * PI * random.y;
    vec2 weights = mix(1.0 - eased, eased, corner);
    sum += sqrt(0.5 * weights.x * weights.y) * sin(phase + vec2(0.5 * PI, 0.0));
    corner = vec2(corner.y, 1.0 - corner.x);
    if (i >= corners) {
      break;
    }
  }
  return clamp(sum, -1.0, 1.0) * shown;
}

vec2 fibre_slope(vec2 lie, float streak_slope, float fibre)
{
  return lie * (FIBRE_SLOPE * fibre * streak_slope);
}

/* What the grooves between the fibres leave of the colour. Their mean height is 0. */
float fibre_shade(float streak_height, float fibre)
{
  return 1.0 - FIBRE_SHADE * fibre * (0.5 - 0.5 * streak_height);
}

/* The mean squared slope of fibres that are too fine to be seen. */
float fibre_variance(float fibre)
{
  return FIBRE_VARIANCE * FIBRE_SLOPE * fibre * fibre;
}
#  endif

YarnDetail yarn_detail(Fabric fabric, vec4 frame, bool back)
{
  YarnDetail detail;
  detail.slope = vec2(0.0);
  detail.shade = 1.0;
  detail.unseen = 0.0;
  vec2 across = vec2(-frame.y, frame.x);
  float hand = back ? -1.0 : 1.0;
  float pixel = fabric.footprint / material.thread_width;
#  if defined(YARN_TWIST) && defined(TWO_LAYERS)
  float sine = hand * dot(fabric.yarn.normal.xy, across);
  vec2 phase = ply_phase(frame.zw, sine, fabric.yarn.normal.z) * fabric.resolved;
  vec2 unseen = unseen_plies(material.twist);
  detail.slope += ply_slope(phase, hand, material.twist);
  detail.shade *= mix(unseen.x, ply_shade(phase, material.twist), fabric.resolved);
  detail.unseen += unseen.y * (1.0 - fabric.resolved);
#  endif
#  ifdef YARN_FIBRES
  float shown = fabric.resolved * (1.0 - smoothstep(0.3, 0.8, pixel * FIBRES_ACROSS));
  vec2 lie = fibre_lie(hand, material.twist);
  vec2 point = fabric.yarn.place.xy / (FIBRE_LENGTH * material.thread_width);
  point += FIBRE_LAYER_SHIFT * fabric.yarn.layer;
  vec2 streak = fibre_streaks(point, fibre_wave(lie, frame.xy), shown);
  detail.slope += fibre_slope(lie, streak.x, material.fibre);
  detail.shade *= fibre_shade(streak.y, material.fibre);
  detail.unseen += fibre_variance(material.fibre) * (1.0 - shown);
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
  float rounded = yarn_rounding(dot(s.normal, s.view), material.roundness);
#  endif
  float bulge = rounded * fabric.thickness / material.thread_width;

  vec3 own = fabric.yarn.normal;
  /* Smooth yarn with no luster hardly needs its direction, which is then not worth a reading. */
#  if defined(LOOM)
  vec4 frame = loom_frame(fabric.yarn.place.xy, fabric.yarn.layer);
#  elif defined(TWO_LAYERS) && (defined(YARN_TWIST) || defined(YARN_FIBRES) || defined(YARN_LUSTER))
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
  yarns.spread = yarn_spread(aside, rise, yarns.bulge, fabric.shares);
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
