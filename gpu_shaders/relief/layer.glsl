/* The translucent layer's surface. With LAYER, one of LAYER_LEVEL, LAYER_WAVES and LAYER_FIELD is
 * defined. A field has `material.layer_*`, as the ground has `material.ground_*`. */

#include "relief/ground.glsl"
#include "relief/optics.glsl"
#include "relief/waves.glsl"

#ifdef LAYER

#  ifdef LAYER_FIELD
HeightField layer_shape()
{
  return height_field(material.layer_size,
                      material.layer_low,
                      material.layer_high,
                      material.layer_mean,
                      material.layer_scale,
                      material.layer_radii);
}

/* How far a point lies under the layer's surface. */
float layer_over(vec3 point)
{
  return height_at(layer_heights, layer_shape(), point.xy) - point.z;
}
#  endif

/* Distance along a falling ray to the layer, to within `tolerance`, whatever the ground does. */
float layer_distance(vec3 origin, vec3 rate, float tolerance, float effort, inout float steps)
{
#  if defined(LAYER_FIELD)
  return search(layer_heights, layer_peaks, layer_shape(), origin, rate, 1e19, effort, steps);
#  elif defined(LAYER_WAVES)
  return wave_distance(origin, rate, tolerance, steps);
#  else
  return (origin.z - material.level) / -rate.z;
#  endif
}

/* The layer's height over `uv`, as a mean over `width`. Waves count as their mean level. */
float layer_height(vec2 uv, vec2 width)
{
#  ifdef LAYER_FIELD
  return field_sample(layer_field, layer_shape(), uv, width).x;
#  else
  return material.level;
#  endif
}

#endif
