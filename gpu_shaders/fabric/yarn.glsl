/* The normals of round threads, in world space. Up close they are the yarn's own, with its plies
 * and fibres. From afar they are those of two families of cylinders; `bake/yarn_statistics.py`
 * describes material.yarn_axes, yarn_shares, yarn_scatter and yarn_bulge. */

#include "fabric/normals.glsl"

#ifdef ROUND_THREADS

/* The normals that a pixel holds of one family. */
struct YarnFamily {
  vec3 axis;
  /* Their mean, and how far they fan out to either side of it. */
  vec3 mean;
  vec3 fan;
  /* Of the threads that are seen. */
  float share;
};

struct Yarns {
  YarnFamily first;
  YarnFamily second;
  /* The mean of both, of unit length. */
  vec3 normal;
  /* The yarn's own where it can be made out, and the mesh's where it cannot. */
  vec3 facing;
  /* As `mapped_normal` gives it. */
  vec3 mapped;
  /* The yarn's depth over its width, as it is shaded: 0 is a ribbon. */
  float bulge;
  /* `yarn_crowding` toward the viewer. */
  float crowding;
  /* How far unseen normals lean along the yarn, as a root mean square. */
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
 * each other. */
float yarn_crowding_squared(float cosine, float bulge)
{
  float cover = 1.0 - material.openness;
  float area = cover * cover * (1.0 + 0.5 * bulge * bulge * (1.0 / (cosine * cosine + 1e-6) - 1.0));
  return max((1.0 + 0.6 * area) / (1.0 + 0.6 * cover * cover), area);
}

float yarn_crowding(float cosine, float bulge)
{
  return sqrt(yarn_crowding_squared(cosine, bulge));
}

/* From the mask's space, where threads are round, into the world. */
struct YarnSpace {
  vec3 x;
  vec3 y;
  vec3 z;
};

vec3 yarn_stretched(YarnSpace space, vec3 normal, float bulge)
{
  return space.x * (normal.x * bulge) + space.y * (normal.y * bulge) + space.z * normal.z;
}

/* The normals seen of a cylinder average to pi / 4 of the view's part across it, and fan out by a
 * half. Two normals with that mean stand for them, so that they can be flattened. `view` has any
 * length. */
YarnFamily yarn_family(YarnSpace space, vec2 axis, vec3 view, float bulge, float share)
{
  /* Crimp turns some of a yarn toward a viewer who looks along it. */
  float straight = 1.0 / (1.0 + material.yarn_scatter.y * material.yarn_scatter.y);
  vec3 across = view - vec3(axis * (dot(axis, view.xy) * straight), 0.0);
  vec3 aside = cross(vec3(axis, 0.0), across);
  vec3 middle = yarn_stretched(space, 0.785 * across, bulge);
  vec3 side = yarn_stretched(space, 0.62 * aside, bulge);
  vec3 left = unit_or_zero(middle + side);
  vec3 right = unit_or_zero(middle - side);
  YarnFamily family;
  family.axis = unit_or_zero(space.x * axis.x + space.y * axis.y);
  family.mean = 0.5 * (left + right);
  family.fan = 0.403 * (left - right);
  family.share = share;
  return family;
}

YarnFamily yarn_resolved(YarnFamily family, vec3 normal, vec3 axis, float resolved)
{
  axis = dot(axis, family.axis) < 0.0 ? -axis : axis;
  family.axis = unit_or_zero(mix(family.axis, axis, resolved));
  family.mean = mix(family.mean, normal, resolved);
  family.fan *= 1.0 - resolved;
  return family;
}

Yarns yarns_at(Surface s, Fabric fabric)
{
  YarnSpace space;
  space.x = unit_or_zero(s.grad_u);
  space.y = unit_or_zero(s.grad_v);
  vec3 mapped = mapped_normal(s, fabric.uv);
#  if defined(NORMAL_IMAGE) || defined(MAP_NORMAL)
  space.z = normalize(mapped);
#  else
  space.z = mapped;
#  endif

  /* Below its default, Roundness shades threads flatter, but only in a view near head-on. */
  float cosine = dot(s.normal, s.view);
  float rounded = min(max(material.roundness / TRUE_ROUNDNESS, 2.0 - 2.0 * cosine * cosine), 1.0);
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
  vec3 axis = space.x * frame.x + space.y * frame.y;
  own = unit_or_zero(yarn_stretched(space, own, bulge));
  vec3 round_it = (space.y * frame.x - space.x * frame.y) * dot(own, space.z) -
                  space.z * dot(own, space.y * frame.x - space.x * frame.y);
  own = unit_or_zero(own - axis * detail.slope.x - round_it * detail.slope.y);

  Yarns yarns;
  yarns.mapped = mapped;
  yarns.bulge = bulge * material.yarn_bulge;
  float crowded = yarn_crowding_squared(cosine, yarns.bulge);
  yarns.crowding = sqrt(crowded);
  /* Yarns hide each other's flanks, so a slanted view shows what a steeper one would. */
  vec3 view = vec3(-fabric.travel * (rounded * material.yarn_bulge),
                   material.thread_width * crowded);
  YarnFamily first = yarn_family(
      space, material.yarn_axes.xy, view, yarns.bulge, fabric.first_share);
  YarnFamily second = yarn_family(
      space, material.yarn_axes.zw, view, yarns.bulge, 1.0 - fabric.first_share);
#  ifdef DISTANT
  yarns.first = first;
  yarns.second = second;
  yarns.facing = space.z;
#  else
  yarns.first = yarn_resolved(first, own, axis, fabric.resolved);
  yarns.second = yarn_resolved(second, own, axis, fabric.resolved);
  yarns.facing = unit_or_zero(mix(space.z, own, fabric.resolved));
#  endif
  yarns.normal = unit_or_zero(mix(yarns.second.mean, yarns.first.mean, fabric.first_share));
  float unresolved = min(bulge, 1.5) * (1.0 - fabric.resolved);
  vec2 scatter = material.yarn_scatter * vec2(0.6, 1.0) * unresolved;
  yarns.scatter = sqrt(dot(scatter, scatter) + detail.unseen);
  yarns.shade = detail.shade;
  return yarns;
}

#endif
