/* Round threads in the scene's light.
 *
 * Of the light that a thread stops, its surface mirrors some, as the Principled BSDF's would. Sheen
 * takes its share of the rest, then Luster sends its share into highlights, and what is left is
 * scattered evenly. Translucency divides those last two between the lit side and the other. Each
 * lobe holds at most 1, so no light is made. */

#include "lib/brdf.glsl"
#include "fabric/gloss.glsl"
#include "fabric/sheen.glsl"
#include "fabric/yarn.glsl"

#ifdef ROUND_THREADS

/* About the share of what cylinders mirror that goes on through the cloth. */
#  define MIRRORED_BEHIND 0.3

/* The share of the light that leaves a flank for the far side of the cloth, and gets there. */
float yarn_passing(float openness)
{
  return clamp((openness - FLANKS_SHUT) * (1.0 / (FLANKS_OPEN - FLANKS_SHUT)), 0.0, 1.0);
}

/* Of a light at this cosine to the mesh, the share that reaches the flanks that the eye sees. */
float yarn_reached(float cosine)
{
  return cosine < 0.0 ? yarn_passing(material.openness) : 1.0;
}

/* The factor on the colour of light that diffuses through. In dense cloth it has to cross a yarn
 * and then the one behind, so it is filtered twice; and where yarns overlap, less gets through. */
vec3 yarn_deepening(vec3 color, float openness)
{
  float apart = min(SHUT_PASSING + openness * ((1.0 - SHUT_PASSING) / YARNS_APART), 1.0);
  return mix(color * FIBRE_TINT, vec3(1.0), yarn_passing(openness)) * apart;
}

/* What yarns mirror toward the far side and their neighbours stop comes back evenly. */
float yarn_returned(float cosine, float bulge)
{
  float stopped = 1.0 - yarn_passing(material.openness);
  return MIRRORED_BEHIND / PI * min(bulge, 1.0) * stopped * max(cosine, 0.0);
}

/* The share of their light that the yarns in a pixel hide from each other. */
float yarn_hidden(Fabric fabric)
{
  return mix(MEAN_HIDDEN * (1.0 - material.openness),
             CROSSING_HIDDEN * fabric.yarn.covered,
             fabric.resolved);
}

/* Light that a neighbour hides comes back off that neighbour, as far as its colour lets it. */
vec3 yarn_unhidden(vec3 color, float hidden, float bulge, float occlusion)
{
  return 1.0 - min(hidden * min(bulge, 1.0) * occlusion / TRUE_OCCLUSION, 1.0) * (1.0 - color);
}

/* The matte yarns' answer to a light: the mean of their normals' cosines on the lit side, and on
 * the other. `reached` is `yarn_reached`. */
vec2 yarn_diffuse(
    YarnSpread spread, vec3 first_axis, vec3 second_axis, vec3 light, float reached)
{
  float cosine = dot(spread.mean, light);
  vec2 along = vec2(dot(first_axis, light), dot(second_axis, light));
  along *= along;
  /* They fan out toward the part of the light that is along neither a yarn nor their mean. */
  float squared = cosine * cosine;
  float across = 1.0 - mix(along.y, along.x, spread.weight);
  squared += spread.fan * (across - squared * spread.shortening);
  float either_side = sqrt(max(squared, 0.0));
  return 0.5 * vec2((either_side + cosine) * reached, either_side - cosine);
}

/* Flakes that lie on an ellipsoid (SGGX, Heitz and others 2015), which is long for a far yarn and
 * flat for a point on a near one. Its axes are along the yarn, across it, and `Yarns.facing`. */
struct YarnFlakes {
  vec3 along;
  vec3 across;
  /* The squares of the view's parts along the three axes. */
  vec3 view;
  float share;
};

YarnFlakes yarn_flakes(YarnFamily family, vec3 facing, vec3 view)
{
  YarnFlakes flakes;
  flakes.across = unit_or_zero(cross(facing, family.axis));
  flakes.along = cross(flakes.across, facing);
  flakes.view = vec3(dot(flakes.along, view), dot(flakes.across, view), dot(facing, view));
  flakes.view *= flakes.view;
  flakes.share = family.share / (4.0 * PI);
  return flakes;
}

/* The highlight's widths along the yarn and across, squared. Roughness widens the fan of a flat
 * yarn by more than the sum of their squares, since both have long tails. */
vec2 yarn_mirror_widths(float alpha, float scatter, float fanned)
{
  float both = 1.6 * alpha * max(1.0 - fanned, 0.0);
  return alpha * alpha + vec2(2.0 * scatter, fanned * (fanned + both)) + 1e-5;
}

/* `widths` are the roughnesses along the yarn and across, squared. It is a phase function, so it
 * covers light from behind too. */
float yarn_mirror(YarnFlakes flakes, vec3 facing, vec2 widths, vec3 halfway)
{
  vec3 h = vec3(dot(flakes.along, halfway), dot(flakes.across, halfway), dot(facing, halfway));
  vec3 axes = vec3(widths, 1.0);
  float term = dot(h * h, 1.0 / axes) + 1e-6;
  return flakes.share / (sqrt(widths.x * widths.y * dot(flakes.view, axes)) * term * term);
}

/* A yarn is a lens: it fans the light that passes it out across its axis, and hardly along it. */
struct YarnLens {
  vec3 axis;
  vec3 across;
  vec3 forward;
  /* Where the middle of the fan lies, along the first two, negated. */
  vec2 middle;
};

YarnLens yarn_lens(YarnFamily family, vec3 view)
{
  YarnLens lens;
  lens.axis = family.axis;
  lens.across = unit_or_zero(cross(family.axis, view));
  lens.forward = cross(family.axis, lens.across) * (family.share / PI);
  lens.middle = vec2(dot(family.axis, view), LENS_POWER * dot(lens.across, family.mean));
  return lens;
}

/* The fan's widths along the yarn and across, squared. `blurred` is the bulge of yarns too fine to
 * be seen. Lobes with long tails widen each other by the sum of their widths. */
vec2 yarn_lens_widths(float alpha, float blurred)
{
  vec2 widths = LENS_BLUR * alpha + LENS_POWER * blurred * vec2(material.yarn_scatter.x, 1.0);
  return widths * widths + 1e-5;
}

/* It has the long tails of GGX. */
float yarn_passed(YarnLens lens, vec2 widths, vec3 light)
{
  vec2 off = vec2(dot(lens.axis, light), dot(lens.across, light)) + lens.middle;
  float term = 1.0 + dot(off * off, 1.0 / widths);
  return max(dot(lens.forward, light), 0.0) * inversesqrt(widths.x * widths.y) / (term * term);
}

vec3 yarns_lit(Surface s, Fabric fabric, Finish finish)
{
  Yarns yarns = yarns_at(s, fabric);
  vec3 color = fabric.face_color * yarns.shade;
  float translucency = fabric.translucency;
  float blurred = min(yarns.bulge, 1.0) * (1.0 - fabric.resolved);
  vec3 view = to_yarn_space(yarns.space, s.view);

  vec3 front = ambient(yarns.normal);
  vec3 behind = ambient(-yarns.normal);
  float passing = yarn_passing(material.openness);
  vec3 deepening = yarn_deepening(color, material.openness);
  /* Normals that fan out see a little of the other side's sky. */
  vec3 matte = mix(front, behind * deepening, mix(translucency, 0.5, 0.2 * blurred * passing));
#  ifdef GLOSS
  finish.roughness = widened(finish.roughness, length(yarns.mapped));
#  endif
#  if defined(GLOSS) || defined(YARN_LUSTER)
  Gloss gloss = gloss_of(color, finish, dot(yarns.normal, s.view) * (1.0 - 0.3 * blurred));
  float alpha = finish.roughness * finish.roughness;
  vec2 widths = yarn_mirror_widths(alpha, yarns.scatter, yarns.bulge * (1.0 - fabric.resolved));
  vec3 reflected = from_yarn_space(yarns.space, reflect(-view, yarns.facing));
  vec3 mirrored = environment(reflected, sqrt(sqrt(min(widths.y, 1.0))));
  mirrored = mix(mirrored, mix(front, behind, MIRRORED_BEHIND * passing), blurred);
  vec3 glossy = mirrored * gloss.albedo;
  YarnFlakes first_flakes = yarn_flakes(yarns.first, yarns.facing, view);
  YarnFlakes second_flakes = yarn_flakes(yarns.second, yarns.facing, view);
#  endif
#  ifdef YARN_LUSTER
  vec3 lustrous = mix(mirrored, behind, translucency);
  vec2 lens = yarn_lens_widths(alpha, blurred);
  YarnLens first_lens = yarn_lens(yarns.first, view);
  YarnLens second_lens = yarn_lens(yarns.second, view);
#  endif
#  ifdef SHEEN
  vec3 shine = front * sheen_albedo(dot(s.normal, s.view));
#  endif

  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, s.position);
    vec3 toward = to_yarn_space(yarns.space, light.direction);
    float rise = dot(s.normal, light.direction);
    float lit = yarn_unmasked(yarns.crowding, yarns.bulge, rise);
    float reached = yarn_reached(rise);
    vec3 arriving = light.irradiance * (light_shadow(i, s.position, s.normal) * lit);
    vec2 diffuse = yarn_diffuse(
        yarns.spread, yarns.first.axis, yarns.second.axis, toward, reached);
    matte += arriving * (mix(vec3(diffuse.x), deepening * diffuse.y, translucency) * (1.0 / PI));
#  if defined(GLOSS) || defined(YARN_LUSTER)
    vec3 halfway = unit_or_zero(view + toward);
    float size = 0.25 * light.radius * light.radius;
    float flakes = yarn_mirror(first_flakes, yarns.facing, widths + size, halfway) +
                   yarn_mirror(second_flakes, yarns.facing, widths + size, halfway);
    /* A rough surface hides its own facets from light that only grazes it. */
    float cosine = dot(view, halfway);
    flakes *= reached * cosine * cosine / mix(alpha * alpha + 1e-5, 1.0, cosine * cosine);
    float returned = yarn_returned(rise, yarns.bulge);
    glossy += arriving * (flakes * F_schlick(gloss.f0, gloss.f90, cosine) * gloss.gain +
                          returned * gloss.albedo * gloss.albedo);
#  endif
#  ifdef YARN_LUSTER
    float through = yarn_passed(first_lens, lens + size, toward) +
                    yarn_passed(second_lens, lens + size, toward);
    vec3 thrown_back = flakes + returned * color * material.luster;
    lustrous += arriving * mix(thrown_back, vec3(through), translucency);
#  endif
#  ifdef SHEEN
    shine += arriving * (sheen_response(s.normal, s.view, light.direction) / PI);
#  endif
  }

#  ifdef YARN_LUSTER
  matte = mix(matte, lustrous, material.luster);
#  endif
  vec3 lit = color * matte;
#  ifdef SHEEN
  lit = lit * left_under_sheen(color, dot(s.normal, s.view)) +
        sqrt(color) * shine * material.sheen;
#  endif
#  ifdef GLOSS
  /* The sheet itself keeps some light from the normals of a normal map. */
  lit = (lit * gloss.matte + glossy) * (0.5 + 0.5 * dot(yarns.mapped, s.normal));
#  endif
  lit *= yarn_unhidden(color, yarn_hidden(fabric), yarns.bulge, material.occlusion);
  return (lit + finish.emission) * fabric.coverage;
}

#endif
