/* The layers past the limit as one: their exact coverage, with their mean colour. With
 * UNDER_FIRST, the first layer is laid over them. */

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 sum = texelFetch(color_sum, pixel, 0);
  float coverage = 1.0 - exp(-texelFetch(optical_depth, pixel, 0).r);
  result = vec4(sum.rgb / max(sum.a, 1e-6), 1.0) * coverage;
#ifdef UNDER_FIRST
  vec4 first = texelFetch(first_layer, pixel, 0);
  result = first + result * (1.0 - first.a);
#endif
}
