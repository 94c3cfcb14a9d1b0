/* A picture of the target's size, times a weight. */

void main()
{
  result = texelFetch(picture, ivec2(gl_FragCoord.xy), 0) * material.weight;
}
