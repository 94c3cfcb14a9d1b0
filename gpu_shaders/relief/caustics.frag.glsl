/* A texel gets the light of the area that lands on it: the Jacobian of the grid's own coordinates.
 * The cap stops a triangle that has collapsed onto a texel's centre from making a spark. */

void main()
{
  vec2 dx = dFdx(source);
  vec2 dy = dFdy(source);
  float focus = abs(dx.x * dy.y - dx.y * dy.x) * material.map_size * material.map_size;
  vec4 channel = vec4(equal(vec4(0.0, 1.0, 2.0, 3.0), vec4(material.light_index)));
  result = channel * power * min(focus, 100.0);
}
