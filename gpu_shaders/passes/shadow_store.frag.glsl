/* Writes one layer into a shadow map, packed as `lib/shadows.glsl` reads it. The colour mask picks
 * the channel. The stored depth, from 0 to 1, is a ratio of two linear functions of window depth.
 * Texels with fewer than `material.least_layers` layers are left as they are. */

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy - material.origin);
  float z = texelFetch(layer_depth, pixel, 0).r;
  float least = material.least_layers;
  if (z >= 1.0 || (least > 0.0 && texelFetch(counts, pixel, 0).r < least)) {
    discard;
  }
  float depth = dot(material.depth_numerator, vec2(1.0, z)) /
                dot(material.depth_denominator, vec2(1.0, z));
  float light_left = (1.0 - texelFetch(layers_so_far, pixel, 0).a) *
                     (1.0 - texelFetch(rest, pixel, 0).a);
  float whole = floor(clamp(depth, 0.0, 1.0) * 65534.0);
  result = vec4(whole + round(clamp(light_left, 0.0, 1.0) * 255.0) / 256.0);
}
