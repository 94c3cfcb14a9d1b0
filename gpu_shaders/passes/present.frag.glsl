/* Lays the finished picture over a viewport. The target is Blender's overlay buffer, which is
 * merged after the view transform, so the transform is applied here. */

#include "lib/srgb.glsl"

#ifdef TABLE_SIZE
/* The table's blue slices lie one above another. */
vec3 view_transform(vec3 color)
{
  float size = float(TABLE_SIZE);
  vec3 stops = log2(color / material.toe + 1.0);
  vec3 at = clamp(stops * material.points_per_stop, 0.0, size - 1.001);
  vec2 uv = (vec2(at.r, at.g + floor(at.b) * size) + 0.5) / vec2(size, size * size);
  return srgb_to_linear(mix(textureLod(view_table, uv, 0.0).rgb,
                            textureLod(view_table, uv + vec2(0.0, 1.0 / size), 0.0).rgb,
                            fract(at.b)));
}
#else
vec3 view_transform(vec3 color)
{
  return color;
}
#endif

/* The nearest depth of our meshes around a pixel. Blender's depth buffer may hold the same faces,
 * rounded differently, and they must not hide us. */
float front_depth(ivec2 pixel)
{
  ivec2 last = textureSize(front, 0) - 1;
  float here = texelFetch(front, pixel, 0).r;
  float least = min(min(texelFetch(front, min(pixel + ivec2(1, 0), last), 0).r,
                        texelFetch(front, min(pixel + ivec2(0, 1), last), 0).r),
                    min(texelFetch(front, max(pixel - ivec2(1, 0), ivec2(0)), 0).r,
                        texelFetch(front, max(pixel - ivec2(0, 1), ivec2(0)), 0).r));
#ifdef RAISED
  /* Ground that stands over its mesh hides what lies between the two. */
  least = min(least, texelFetch(reached, pixel, 0).r);
#endif
  return max(min(here, least) - 4e-7, 0.0);
}

void main()
{
  ivec2 pixel = ivec2(screen_uv * vec2(textureSize(picture, 0)));
  vec4 color = texelFetch(picture, pixel, 0);
  if (color.a <= 0.0) {
    discard;
  }
  /* A view transform is not linear, and what lies behind cannot be read here. So add the light
   * that would give the right picture over a middle grey. Opaque pixels, and all pixels under the
   * Standard transform, come out exact. */
  float coverage = min(color.a, 1.0);
  vec3 light = max(color.rgb, 0.0) * material.exposure;
  vec3 shown = view_transform(light + MIDDLE_GREY * (1.0 - coverage)) -
               material.shown_grey * (1.0 - coverage);
  result = vec4(clamp(shown, 0.0, 1.0), coverage) * material.opacity;
#ifdef UNDER_OVERLAYS
  result *= 1.0 - texelFetch(overlay_alpha, pixel - ivec2(material.overlay_corner), 0).r;
#endif
  gl_FragDepth = front_depth(pixel);
}
