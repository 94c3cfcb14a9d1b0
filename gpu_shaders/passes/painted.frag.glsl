/* A mask or heights straight from Blender's texture of the image that is being painted, as a bake
 * would read them. The target has `material.size` texels inside a border of `material.border`.
 *
 *   material.weights     of red, green, blue and alpha
 *   material.is_srgb     1 if the texture decodes what the image stores
 *   material.remap       scale and offset, for Invert and Normalize */

vec3 srgb_encoded(vec3 linear)
{
  vec3 curved = 1.055 * pow(max(linear, vec3(0.0)), vec3(1.0 / 2.4)) - 0.055;
  return mix(linear * 12.92, curved, step(0.0031308, linear));
}

void main()
{
  vec2 texel = gl_FragCoord.xy - material.border;
  texel = material.repeats > 0.0 ? mod(texel, material.size) :
                                   clamp(texel, vec2(0.5), material.size - 0.5);
  vec4 stored = texelFetch(image, ivec2(texel / material.size * vec2(textureSize(image, 0))), 0);
  stored.rgb = mix(stored.rgb, srgb_encoded(stored.rgb), material.is_srgb);
  result = vec4(dot(stored, material.weights) * material.remap.x + material.remap.y);
#ifndef UNCLAMPED
  result = clamp(result, 0.0, 1.0);
#endif
}
