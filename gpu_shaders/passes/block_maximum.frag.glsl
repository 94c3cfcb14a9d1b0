/* The largest count in each square of BLOCK pixels. */

void main()
{
  ivec2 first = ivec2(gl_FragCoord.xy) * BLOCK;
  ivec2 last = textureSize(counts, 0) - 1;
  float most = 0.0;
  for (int y = 0; y < BLOCK; y++) {
    for (int x = 0; x < BLOCK; x++) {
      most = max(most, texelFetch(counts, min(first + ivec2(x, y), last), 0).r);
    }
  }
  result = vec4(most);
}
