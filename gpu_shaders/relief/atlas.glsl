/* Light maps repeat and need MIP levels, and a texture that is drawn into has neither. So the
 * levels of a square map of `size` texels lie side by side, each with a border of one texel: level
 * 0 on the left, and the others in a column beside it, down to a single texel. */

vec2 atlas_size(float size)
{
  return vec2(1.5 * size + 4.0, size + 2.0 * log2(size));
}

vec4 atlas_level(sampler2D atlas, float size, vec2 place, float level)
{
  float width = size * exp2(-level);
  vec2 corner = level < 0.5 ? vec2(0.0) : vec2(size + 2.0, size - 2.0 * width + 2.0 * level - 2.0);
  return textureLod(atlas, (corner + 1.0 + place * width) / atlas_size(size), 0.0);
}

/* The map's mean over `width` around `uv`. It covers one unit of both. */
vec4 atlas_sample(sampler2D atlas, float size, vec2 uv, vec2 width)
{
  float level = min(log2(max(max(width.x, width.y) * size, 1.0)), log2(size) - 1e-3);
  float below = floor(level);
  vec2 place = fract(uv);
  return mix(atlas_level(atlas, size, place, below),
             atlas_level(atlas, size, place, below + 1.0),
             level - below);
}
