/* The passes that turn a bake into textures. One of COPY, SHRINK and FIELD is defined.
 *
 *   material.place   the texel of the target at which the result starts; the source's size
 *   material.wraps   FIELD: 1 along each axis on which the heights tile; the horizon's size */

#ifdef SHRINK
/* The mean of the source over a texel of the next level, which covers three at an odd size. */
vec4 shrunk(ivec2 texel, vec2 size)
{
  vec2 ratio = size / max(floor(0.5 * size), 1.0);
  vec2 excess = max(ratio - 2.0, 0.0);
  vec2 low = vec2(texel) * excess;
  vec4 sum = vec4(0.0);
  for (int row = 0; row < TAPS; row++) {
    for (int column = 0; column < TAPS; column++) {
      vec2 tap = vec2(float(column), float(row));
      vec2 share = max(min(tap + 1.0, low + ratio) - max(tap, low), 0.0) / ratio;
      ivec2 there = min(2 * texel + ivec2(column, row), ivec2(size) - 1);
      sum += share.x * share.y * texelFetch(source, there, 0);
    }
  }
  return sum;
}
#endif

#ifdef FIELD
/* `source` has a border of one texel. */
float height_of(vec2 texel, vec2 size)
{
  vec2 inside = texel + size * (vec2(lessThan(texel, vec2(0.0))) - step(size, texel));
  return texelFetch(source, ivec2(inside) + 1, 0).r;
}

/* The height, its rise per texel along u and v, and the horizon's, which has a border too. */
vec4 field(vec2 texel, vec2 size)
{
  vec2 before = max(texel - 1.0, -material.wraps.xy);
  vec2 after = min(texel + 1.0, size - 1.0 + material.wraps.xy);
  vec2 rise = vec2(
      height_of(vec2(after.x, texel.y), size) - height_of(vec2(before.x, texel.y), size),
      height_of(vec2(texel.x, after.y), size) - height_of(vec2(texel.x, before.y), size));
  vec2 coarse = ((texel + 0.5) / size * material.wraps.zw + 1.0) / (material.wraps.zw + 2.0);
  return vec4(
      height_of(texel, size), rise / max(after - before, 1.0), textureLod(horizon, coarse, 0.0).r);
}
#endif

void main()
{
  ivec2 texel = ivec2(gl_FragCoord.xy) - ivec2(material.place.xy);
#if defined(SHRINK)
  result = shrunk(texel, material.place.zw);
#elif defined(FIELD)
  result = field(vec2(texel), material.place.zw);
#else
  result = texelFetch(source, texel, 0);
#endif
}
