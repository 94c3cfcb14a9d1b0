/* Copies a repeating map with a Gaussian blur. material.copy holds the margin that is added around
 * it, and the distance between taps, both in UV units. TAPS is the number on each side. */

void main()
{
  vec2 uv = screen_uv * (1.0 + 2.0 * material.copy.x) - material.copy.x;
  vec4 sum = vec4(0.0);
  float total = 0.0;
  for (int tap = -TAPS; tap <= TAPS; tap++) {
    float weight = exp(-2.0 * float(tap * tap) / float(TAPS * TAPS + 1));
    sum += weight * textureLod(source, fract(uv + float(tap) * material.copy.yz), 0.0);
    total += weight;
  }
  result = sum / total;
}
