/* The solid ground: its heights, normal and colour.
 *
 *   material.ground_*   the fields of its `HeightField`
 *   material.color      multiplies `color_map` */

#include "relief/search.glsl"

HeightField ground_shape()
{
  return height_field(material.ground_size,
                      material.ground_low,
                      material.ground_high,
                      material.ground_mean,
                      material.ground_scale,
                      material.ground_radii);
}

float ground_distance(vec3 origin, vec3 rate, float limit, float effort, inout float steps)
{
  return search(ground_heights, ground_peaks, ground_shape(), origin, rate, limit, effort, steps);
}

/* A field's height, its rise per unit of u and of v, and its horizon per texel, over `width`. */
vec4 field_sample(sampler2D map, HeightField field, vec2 uv, vec2 width)
{
  vec4 stored = image_sample(map, field.size, uv, width);
  return field.scale * stored * vec4(1.0, field.size * flips(uv), 1.0);
}

vec4 ground_sample(vec2 uv, vec2 width)
{
  return field_sample(ground_field, ground_shape(), uv, width);
}

vec3 ground_normal(ReliefFrame frame, vec2 uv, vec2 width, vec2 slope)
{
#ifdef NORMAL_MAP
  vec3 n = image_sample(normal_map, material.normal_size, uv, width).xyz * 2.0 - 1.0;
  vec2 lengths = vec2(length(frame.grad_u), length(frame.grad_v));
  vec2 lean = n.xy * flips(uv) / max(lengths, 1e-12);
  return normalize(frame.grad_u * lean.x + frame.grad_v * lean.y + frame.normal * max(n.z, 1e-3));
#else
  return relief_normal(frame, slope);
#endif
}

vec3 ground_albedo(vec2 uv, vec2 width)
{
#ifdef COLOR_MAP
  return material.color * image_sample(color_map, material.color_size, uv, width).rgb;
#else
  return material.color;
#endif
}
