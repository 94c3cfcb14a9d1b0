/* Copies a repeating map with a Gaussian blur. material.copy holds the margin that is added around
 * it, and the distance between taps, both in UV units. TAPS is the number on each side. */

vec4 repeating(vec2 uv)
{
  vec2 size = vec2(textureSize(source, 0));
  vec2 texel = uv * size - 0.5;
  vec2 share = fract(texel);
  ivec2 low = ivec2(mod(floor(texel) + 0.5, size));
  ivec2 high = ivec2(mod(floor(texel) + 1.5, size));
  return mix(mix(texelFetch(source, low, 0), texelFetch(source, ivec2(high.x, low.y), 0), share.x),
             mix(texelFetch(source, ivec2(low.x, high.y), 0), texelFetch(source, high, 0), share.x),
             share.y);
}

void main()
{
  vec2 uv = screen_uv * (1.0 + 2.0 * material.copy.x) - material.copy.x;
  vec4 sum = vec4(0.0);
  float total = 0.0;
  for (int tap = -TAPS; tap <= TAPS; tap++) {
    float weight = exp(-2.0 * float(tap * tap) / float(TAPS * TAPS + 1));
    sum += weight * repeating(uv + float(tap) * material.copy.yz);
    total += weight;
  }
  result = sum / total;
}
