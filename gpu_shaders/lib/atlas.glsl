/* A MIP pyramid of exact means, laid out in one ordinary texture.
 *
 * A texture that is drawn into has one level and does not repeat. And drivers differ in how they
 * build and filter levels, by more than the fabric's error; plain bilinear filtering is the same
 * everywhere. Level l of an n-texel side has ceil(n / 2^l) texels. Level 0 is on the left, levels 1
 * and 2 are stacked beside it, and the others beside level 2. Each lies inside a one-texel border
 * that repeats it. `viewport/resources/mip_atlas.py` builds it. */

struct Atlas {
  /* Columns and rows of level 0. */
  vec2 size;
  /* One texel, in the coordinates of the whole texture. */
  vec2 texel;
};

struct AtlasLevel {
  /* Its first texel, and its columns and rows. */
  vec2 corner;
  vec2 size;
};

Atlas atlas_of(vec2 size, vec2 texel)
{
  Atlas atlas;
  atlas.size = size;
  atlas.texel = texel;
  return atlas;
}

AtlasLevel atlas_level(vec2 size, float level)
{
  float scale = intBitsToFloat((127 - int(level)) << 23); /* 2^-level, exactly. */
  /* In sides of level 0, and in texels for the borders. */
  vec2 sides = vec2(1.0, 1.0 - 2.0 * scale);
  vec2 borders = vec2(3.0, 4.0 * level - 3.0);
  float column = step(2.5, level);
  vec2 stacked = floor(size * (sides + column * vec2(0.25, -0.25))) + borders +
                 column * vec2(3.0, -4.0);
  AtlasLevel found;
  found.corner = level < 0.5 ? vec2(1.0) : stacked;
  found.size = ceil(size * scale);
  return found;
}

/* The level that is one texel. */
float atlas_top(vec2 size)
{
  /* ceil(log2()), from the exponent. */
  return float(((floatBitsToInt(max(size.x, size.y)) + 0x7FFFFF) >> 23) - 127);
}

/* Brings `uv` into 0 to 1: by repeating if `repeats`, else as the material's extension says. */
vec2 atlas_wrap(vec2 uv, bool repeats)
{
#ifdef EXTEND_MIRROR
  return repeats ? fract(uv) : 1.0 - abs(2.0 * fract(0.5 * uv) - 1.0);
#else
  return repeats ? fract(uv) : clamp(uv, 0.0, 1.0);
#endif
}

/* The texture coordinate for a wrapped `uv`. */
vec2 atlas_point(Atlas atlas, AtlasLevel level, vec2 uv, bool repeats)
{
  vec2 p = uv * level.size;
  p = repeats ? p : clamp(p, vec2(0.5), level.size - 0.5);
  return (level.corner + p) * atlas.texel;
}

/* The same, moved so that bilinear filtering averages a box `width` texels wide, up to 1: a
 * narrower box keeps the texels' edges sharp. */
vec2 atlas_sharp_point(Atlas atlas, AtlasLevel level, vec2 uv, bool repeats, vec2 width)
{
  vec2 p = uv * level.size;
  vec2 edge = floor(p + 0.5);
  p = edge + clamp((p - edge) / width, -0.5, 0.5);
  p = repeats ? p : clamp(p, vec2(0.5), level.size - 0.5);
  return (level.corner + p) * atlas.texel;
}

/* The MIP level at which a texel is `width` across, in UV units along each axis. */
float level_of(vec2 width, vec2 size)
{
  vec2 texels = width * size;
  return log2(max(max(texels.x, texels.y), 1.0));
}

/* The trilinear mean over `width` around `uv`, of an atlas whose level 0 has `size` texels. */
vec4 atlas_sample(sampler2D map, vec2 size, vec2 uv, vec2 width, bool repeats)
{
  Atlas atlas = atlas_of(size, 1.0 / vec2(textureSize(map, 0)));
  float top = atlas_top(size);
  float level = min(level_of(width, size), top);
  float fine = floor(level);
  vec2 place = atlas_wrap(uv, repeats);
  vec2 on_fine = atlas_point(atlas, atlas_level(size, fine), place, repeats);
  vec2 on_coarse = atlas_point(atlas, atlas_level(size, min(fine + 1.0, top)), place, repeats);
  return mix(textureLod(map, on_fine, 0.0), textureLod(map, on_coarse, 0.0), level - fine);
}

#ifdef EXTEND_REPEAT
#  define IMAGE_REPEATS true
#else
#  define IMAGE_REPEATS false
#endif
