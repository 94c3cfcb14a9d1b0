/* How yarn varies from thread to thread and along its length; `bake/streaks.py` has the table.
 *
 * A slub is the change of a yarn's width, as a share of it. Pairs are for the warp and the weft. */

/* The factor on what the holes pass. `odds` are each family's width over its gap. */
float slub_passing(vec2 slubs, vec2 odds)
{
  vec2 gaps = max(1.0 - slubs * odds, 0.0);
  return gaps.x * gaps.y;
}

/* The change of each layer's chord. */
vec2 slub_swell(vec2 slubs, vec2 radii)
{
  return radii * radii * slubs * (slubs + 2.0);
}

/* A thick place passes less light, and throws more back. */
float slub_translucency(float translucency, float slub)
{
  return clamp(translucency * (1.0 - SLUB_OPACITY * slub), 0.0, 1.0);
}

/* `dye` has a mean of 0, so the cloth keeps its colour from afar. */
vec3 heathered(vec3 color, float dye)
{
  return min(color * (1.0 + dye * (1.0 - (1.0 - HEATHER_ON_WHITE) * color)), 1.0);
}

#ifdef YARN_STREAKS
/* The mean slub and dye of `count` threads. `place` is across them and along, in pitches. */
vec2 streak_mean(vec2 place, float count)
{
  vec2 cells = material.streak_cells.xy;
  vec2 ends = place.x + 0.5 + vec2(-0.5, 0.5) * count;
  vec3 point = fract(vec3(ends, place.y / material.streak_cells.z) / cells.xxy);
  point = (point * cells.xxy + 0.5) / (cells.xxy + 1.0);
  vec2 last = textureLod(fabric_streaks, point.yz, 0.0).xy;
  return (last - textureLod(fabric_streaks, point.xz, 0.0).xy) / count;
}

/* Both families' slubs, and then their dyes, over a pixel. All lengths are in texels. */
vec4 streaks_at(vec2 point, vec2 dx, vec2 dy)
{
  vec2 place = point / material.yarn_pitch;
  /* Half a pitch lies within one yarn, and is still wide enough for a filter's 8-bit weights. */
  vec2 counts = max(sqrt(dx * dx + dy * dy) / material.yarn_pitch, 0.5);
  vec2 warp = streak_mean(place, counts.x);
  vec2 weft = streak_mean(place.yx + WEFT_STREAKS_FROM, counts.y);
  return vec4(vec2(warp.x, weft.x) * material.slubs, vec2(warp.y, weft.y) * material.heather);
}
#endif
