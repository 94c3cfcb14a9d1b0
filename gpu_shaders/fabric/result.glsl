/* What `fabric_trace` finds out about a pixel. */

#include "fabric/round.glsl"

struct Fabric {
  /* The share of the pixel that threads cover, and the part of it that is their sides. */
  float coverage;
  float walls;
  /* Scene-linear, not premultiplied. */
  vec3 face_color;
  vec3 wall_color;
  /* The point that the pixel mostly shows: where rays enter the slab, or where they meet a wall. */
  vec2 uv;
  /* From 0 at the viewer's side to 1 at the other. */
  float wall_depth;
  /* From where a ray enters to where it leaves, in texels. */
  vec2 travel;
  /* In texels; and the texels in a world unit. */
  float thickness;
  float density;
  /* 1 where rays were walked, 0 where baked data stood in; and the texels walked. */
  float walked;
  float steps;
  /* Mask texels across the pixel. */
  float footprint;
#ifdef ROUND_THREADS
  bool back;
  YarnPoint yarn;
  /* 1 where the pixel shows that one point of a yarn, and 0 where it shows many yarns. */
  float resolved;
  /* Of the first of the two families of `material.yarn_axes`, in what is seen from afar. */
  float first_share;
  /* Of each family in what is seen head-on. */
  vec2 shares;
  float translucency;
#endif
#ifdef LOOM
  Loom loom;
#endif
#ifdef YARN_STREAKS
  /* As `streaks_at` gives them. */
  vec4 streaks;
#endif
};

/* Two numbers from 0 to 1 that spread evenly over any few neighbouring pixels (Jimenez 2014, and
 * the R2 sequence of Roberts 2018). */
vec2 fabric_jitter(vec2 pixel)
{
  vec2 p = mod(floor(pixel), 1024.0);
  return vec2(fract(dot(p, vec2(0.7548776662, 0.5698402910)) + 0.5),
              fract(52.9829189 * fract(dot(p, vec2(0.06711056, 0.00583715)))));
}
