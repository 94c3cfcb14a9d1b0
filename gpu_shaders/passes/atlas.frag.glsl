/* Fills texels of an atlas from `material.target_corner` on. The source is `material.source_size`
 * texels of `source`, from `material.source_corner` on.
 *
 * With TAPS, each texel is the mean of the area that it covers in the source, which touches that
 * many on each axis. Without, the source is copied, and repeats into a border. */

vec4 source_texel(vec2 texel)
{
  return texelFetch(source, ivec2(material.source_corner + texel), 0);
}

void main()
{
  vec2 size = material.source_size;
  vec2 texel = floor(gl_FragCoord.xy) - material.target_corner;
#ifdef TAPS
  vec2 span = size / ceil(0.5 * size);
  vec2 low = texel * span;
  vec4 sum = vec4(0.0);
  for (int y = 0; y < TAPS; y++) {
    for (int x = 0; x < TAPS; x++) {
      vec2 corner = floor(low) + vec2(float(x), float(y));
      vec2 overlap = max(min(corner + 1.0, low + span) - max(corner, low), 0.0);
      sum += overlap.x * overlap.y * source_texel(min(corner, size - 1.0));
    }
  }
  result = sum / (span.x * span.y);
#else
  result = source_texel(mod(texel + 0.5, size));
#endif
}
