/* The part of `fabric_trace` that colours the threads which it has found. */

#include "fabric/result.glsl"
#include "fabric/streaks.glsl"

#ifdef COLOR_IMAGE
/* The colour atlas is premultiplied, so what lies under holes has no say. Where a tap finds no
 * thread at all, the image's mean colour stands in. */
vec3 unpremultiplied(vec4 color)
{
  return (color.rgb + 1e-4 * material.mean_color) / (color.a + 1e-4);
}
#endif

/* Fills in the colours, and returns the share of the pixel that their alpha leaves standing. */
float trace_color(inout Fabric fabric, vec2 dx, vec2 dy)
{
  fabric.face_color = material.color;
  float standing = 1.0;
#ifdef COLOR_IMAGE
  Atlas atlas = atlas_of(material.color_size, material.color_texel);
  Footprint f = footprint_of(dx, dy, atlas.size);
  f.box = vec2(1.0);
  vec4 color = filter_mean(fabric_color, atlas, fabric.uv, f, IMAGE_REPEATS);
  fabric.face_color *= unpremultiplied(color);
#  ifdef COLOR_CUTS_OUT
  standing = color.a;
#  endif
#endif
#if defined(WEFT_COLOR) || defined(YARN_STREAKS)
  float weft = mix(material.yarn_weft.y, material.yarn_weft.x, fabric.first_share);
  weft = mix(weft, fabric.yarn.layer, fabric.resolved);
  fabric.face_color *= mix(vec3(1.0), material.weft_color, weft);
#endif
#ifdef RIBBED
  /* A tile holds one rib, which shows long after its threads have ceased to. */
  vec3 ribs = vec3(fabric.uv.x, dx.x, dy.x) * material.mask_repeats.x;
  float rise = sin(2.0 * PI * fract(ribs.x)) * (1.0 - smoothstep(0.2, 0.6, length(ribs.yz)));
  fabric.face_color *= rib_shade(fabric.back ? -rise : rise);
#endif
#ifdef LOOM_ORDERS
  float weft_share = mix(material.yarn_weft.y, material.yarn_weft.x, fabric.first_share);
  vec3 dyed = loom_color(fabric.loom, weft_share);
#  ifndef DISTANT
  vec4 own = loom_thread(fabric.yarn.place.xy / material.yarn_pitch, fabric.yarn.layer);
  dyed = mix(dyed, own.rgb, fabric.resolved);
#  endif
  fabric.face_color *= dyed;
#endif
#ifdef YARN_STREAKS
  vec2 streak = mix(fabric.streaks.xz, fabric.streaks.yw, weft);
  fabric.translucency = slub_translucency(fabric.translucency, streak.x);
  fabric.face_color = heathered(fabric.face_color, streak.y);
#endif
  vec3 under = mix(fabric.face_color, vec3(1.0), material.wall_replaces);
  fabric.wall_color = material.wall_color * under;
  return standing;
}
