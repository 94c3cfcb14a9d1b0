/* A MIP pyramid of exact means, laid out in one ordinary texture.
 *
 * Drivers differ in how they build and filter MIP levels, by more than the fabric's error; plain
 * bilinear filtering is the same everywhere. Level l of an n-texel side has ceil(n / 2^l) texels.
 * Level 0 is on the left, levels 1 and 2 are stacked beside it, and the others beside level 2. Each
 * lies inside a one-texel border that repeats it. `viewport/resources/mip_atlas.py` builds it.
 *
 * A `shape` is (columns and rows of level 0, 1 / columns and 1 / rows of the texture). */

/* Where a level's texels lie in the texture, as (first texel, count). */
vec4 atlas_level(vec4 shape, float level)
{
  float scale = intBitsToFloat((127 - int(level)) << 23); /* 2^-level, exactly. */
  /* In sides of level 0, and in texels for the borders. */
  vec2 sides = vec2(1.0, 1.0 - 2.0 * scale);
  vec2 borders = vec2(3.0, 4.0 * level - 3.0);
  float column = step(2.5, level);
  vec2 stacked = floor(shape.xy * (sides + column * vec2(0.25, -0.25))) + borders +
                 column * vec2(3.0, -4.0);
  return vec4(level < 0.5 ? vec2(1.0) : stacked, ceil(shape.xy * scale));
}

/* The level that is one texel. */
float atlas_top(vec4 shape)
{
  /* ceil(log2()), from the exponent. */
  return float(((floatBitsToInt(max(shape.x, shape.y)) + 0x7FFFFF) >> 23) - 127);
}

/* Brings `uv` into 0 to 1: by repeating if `repeats`, else as the material's extension says. */
vec2 atlas_fold(vec2 uv, bool repeats)
{
#ifdef EXTEND_MIRROR
  return repeats ? fract(uv) : 1.0 - abs(2.0 * fract(0.5 * uv) - 1.0);
#else
  return repeats ? fract(uv) : clamp(uv, 0.0, 1.0);
#endif
}

/* The texture coordinate for a wrapped `uv`. */
vec2 atlas_point(vec4 shape, vec4 level, vec2 uv, bool repeats)
{
  vec2 p = uv * level.zw;
  p = repeats ? p : clamp(p, vec2(0.5), level.zw - 0.5);
  return (level.xy + p) * shape.zw;
}

/* The same, moved so that bilinear filtering averages a box `width` texels wide, up to 1: a
 * narrower box keeps the texels' edges sharp. */
vec2 atlas_sharp_point(vec4 shape, vec4 level, vec2 uv, bool repeats, vec2 width)
{
  vec2 p = uv * level.zw;
  vec2 edge = floor(p + 0.5);
  p = edge + clamp((p - edge) / width, -0.5, 0.5);
  p = repeats ? p : clamp(p, vec2(0.5), level.zw - 0.5);
  return (level.xy + p) * shape.zw;
}
