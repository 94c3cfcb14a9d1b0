/* A MIP pyramid of exact means, laid out in one ordinary texture.
 *
 * Drivers differ in how they build and filter MIP levels, by more than the fabric's error; plain
 * bilinear filtering is the same everywhere. Level l of an n-texel side has ceil(n / 2^l) texels.
 * Level 0 is on the left and the others are stacked beside it, each inside a one-texel border that
 * repeats it. `viewport/fabric_atlas.py` builds it.
 *
 * A `shape` is (columns and rows of level 0, 1 / columns and 1 / rows of the texture). */

/* Where a level's texels lie in the texture, as (first texel, count). */
vec4 atlas_level(vec4 shape, float level)
{
  float scale = intBitsToFloat((127 - int(level)) << 23); /* 2^-level, exactly. */
  vec2 stacked = vec2(shape.x + 3.0, floor(shape.y * (1.0 - 2.0 * scale)) + 4.0 * level - 3.0);
  return vec4(level < 0.5 ? vec2(1.0) : stacked, ceil(shape.xy * scale));
}

/* The level that is one texel. */
float atlas_top(vec4 shape)
{
  return ceil(log2(max(shape.x, shape.y)) - 1e-5);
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

/* The texture coordinate for a folded `uv`. Bilinear filtering there averages a box `width` texels
 * wide, up to 1: a narrower box keeps the texels' edges sharp. */
vec2 atlas_point(vec4 shape, vec4 level, vec2 uv, bool repeats, vec2 width)
{
  vec2 p = uv * level.zw;
  vec2 edge = floor(p + 0.5);
  p = edge + clamp((p - edge) / width, -0.5, 0.5);
  p = repeats ? p : clamp(p, vec2(0.5), level.zw - 0.5);
  return (level.xy + p) * shape.zw;
}
