/* The key of each pixel's first layer, which the depth test picks; see `layer_order.glsl`. */

void main()
{
  result = vec4(gl_FragCoord.z, v_identity, 1.0);
}
