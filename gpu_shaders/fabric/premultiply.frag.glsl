/* A colour image, decoded from sRGB and weighted by its alpha. With WEIGHTS, the weight is a level
 * of the atlas `weights` instead. */

#include "lib/atlas.glsl"
#include "lib/srgb.glsl"

void main()
{
  vec4 color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
#ifdef WEIGHTS
  AtlasLevel level = atlas_level(material.weights_size, material.weights_level);
  color.a = texelFetch(weights, ivec2(level.corner + screen_uv * level.size), 0).r;
#endif
  result = vec4(srgb_to_linear(color.rgb) * color.a, color.a);
}
