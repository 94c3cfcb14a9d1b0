/* Finds each pixel's next layer: the depth test keeps the nearest fragment that is left. */

#include "passes/layer_order.glsl"

/* Less light than this cannot show in a picture, so the layers behind are not shaded. */
#define DARK 0.0005

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float light_left = 1.0 - texelFetch(layers_so_far, pixel, 0).a;
  if (!is_behind(texelFetch(layer_key, pixel, 0)) || light_left < DARK ||
      gl_FragCoord.z >= texelFetch(opaque_depth, pixel, 0).r)
  {
    discard;
  }
  result = vec4(gl_FragCoord.z, v_identity, light_left);
}
