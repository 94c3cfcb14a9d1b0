/* The layers past the limit as one: their exact coverage, with their mean colour. */

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 sum = texelFetch(color_sum, pixel, 0);
  float coverage = 1.0 - exp(-texelFetch(optical_depth, pixel, 0).r);
  result = vec4(sum.rgb / max(sum.a, 1e-6), 1.0) * coverage;
}
