/* A Gaussian blur of a repeating map: TAPS on each side, `material.stride` apart in UV units. */

void main()
{
  vec4 sum = vec4(0.0);
  float total = 0.0;
  for (int tap = -TAPS; tap <= TAPS; tap++) {
    float weight = exp(-2.0 * float(tap * tap) / float(TAPS * TAPS + 1));
    sum += weight * textureLod(source, fract(screen_uv + float(tap) * material.stride), 0.0);
    total += weight;
  }
  result = sum / total;
}
