/* Writes one layer into a shadow map, packed as `lib/shadows.glsl` reads it. The colour mask picks
 * the channel. `material.depth` turns window depth z into (x + y z) / (z' + w z), from 0 to 1.
 * Texels with fewer than `material.origin.z` layers are left as they are. */

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy - material.origin.xy);
  float z = texelFetch(layer_depth, pixel, 0).r;
  if (z >= 1.0 || (material.origin.z > 0.0 && texelFetch(counts, pixel, 0).r < material.origin.z)) {
    discard;
  }
  float depth = (material.depth.x + material.depth.y * z) /
                (material.depth.z + material.depth.w * z);
  float light_left = (1.0 - texelFetch(layers_so_far, pixel, 0).a) *
                     (1.0 - texelFetch(rest, pixel, 0).a);
  float whole = floor(clamp(depth, 0.0, 1.0) * 65534.0);
  result = vec4(whole + round(clamp(light_left, 0.0, 1.0) * 255.0) / 256.0);
}
