/* Builds a level of an atlas from `source`. One of these is defined:
 *
 *   COPY         a level into its place in the atlas, with a repeating border
 *   SHRINK       the next level: each texel is the mean of the area that it covers
 *   PREMULTIPLY  level 0 of a colour: decoded from sRGB and weighted by alpha, or by `weights`
 *
 * material.sizes is (source, target) in texels, and material.origin the target's first texel. */

#include "fabric/atlas.glsl"

vec3 linear_from_srgb(vec3 c)
{
  return mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
}

void main()
{
  vec2 size = material.sizes.xy;
  vec2 texel = floor(gl_FragCoord.xy) - material.origin.xy;
#if defined(COPY)
  result = texelFetch(source, ivec2(mod(texel + 0.5, size)), 0);
#elif defined(SHRINK)
  vec2 span = size / material.sizes.zw;
  vec2 low = texel * span;
  vec4 sum = vec4(0.0);
  /* A span of at most two texels touches at most three. */
  for (int y = 0; y < 3; y++) {
    for (int x = 0; x < 3; x++) {
      vec2 corner = floor(low) + vec2(float(x), float(y));
      vec2 overlap = max(min(corner + 1.0, low + span) - max(corner, low), 0.0);
      sum += overlap.x * overlap.y * texelFetch(source, ivec2(min(corner, size - 1.0)), 0);
    }
  }
  result = sum / (span.x * span.y);
#else
  vec4 color = texelFetch(source, ivec2(texel), 0);
#  ifdef WEIGHTS
  vec4 level = atlas_level(material.shape, material.origin.z);
  color.a = texelFetch(weights, ivec2(level.xy + (texel + 0.5) / size * level.zw), 0).r;
#  endif
  result = vec4(linear_from_srgb(color.rgb) * color.a, color.a);
#endif
}
