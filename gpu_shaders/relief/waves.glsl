/* Waves as a sum of sinusoids (`bake/waves.py`), evaluated in place: they have no resolution.
 *
 *   material.waves[i]   its `frequency` in radians per unit of u and of v, its `amplitude` as a
 *                       height, and its `phase` at this frame
 *   material.swell      the sum of the amplitudes */

#include "relief/space.glsl"

#ifdef LAYER_WAVES

float wave_angle(vec2 uv, vec2 frequency, float phase)
{
  return dot(frequency, uv) + phase;
}

/* A height and its rise per unit of u and of v, with one more wave. */
vec3 add_wave(vec3 total, float angle, vec2 frequency, float amplitude)
{
  return total + amplitude * vec3(sin(angle), frequency * cos(angle));
}

/* The height at `uv`, and its rise per unit of u and of v. */
vec3 wave_surface(vec2 uv)
{
  vec3 sum = vec3(material.level, 0.0, 0.0);
  for (int index = 0; index < WAVE_COUNT; index++) {
    vec2 frequency = material.waves[index].frequency;
    float angle = wave_angle(uv, frequency, material.waves[index].phase);
    sum = add_wave(sum, angle, frequency, material.waves[index].amplitude);
  }
  return sum;
}

/* The slope of the waves that a pixel can resolve, and in z the mean squared world slope of those
 * that it cannot, which then act as roughness (Bruneton, Neyret and Holzschuch 2010). */
vec3 wave_slope(ReliefFrame frame, vec2 uv, vec2 uv_dx, vec2 uv_dy)
{
  vec3 metric = vec3(dot(frame.grad_u, frame.grad_u),
                     2.0 * dot(frame.grad_u, frame.grad_v),
                     dot(frame.grad_v, frame.grad_v));
  vec3 sum = vec3(0.0);
  for (int index = 0; index < WAVE_COUNT; index++) {
    vec2 frequency = material.waves[index].frequency;
    /* Radians across the pixel, squared. A wave is gone before it reaches pi, and would alias. */
    vec2 across = vec2(dot(frequency, uv_dx), dot(frequency, uv_dy));
    float kept = max(1.0 - dot(across, across) / 6.0, 0.0);
    vec2 slope = material.waves[index].amplitude * frequency;
    sum.xy += slope * (kept * cos(wave_angle(uv, frequency, material.waves[index].phase)));
    sum.z += 0.5 * (1.0 - kept * kept) * dot(metric, slope.xxy * slope.xyy);
  }
  return vec3(sum.xy, sum.z * material.depth * material.depth);
}

/* Distance along a falling ray to the waves. Each step goes to where a parabola with the greatest
 * curvature they can have would meet the ray: never too far, and near the hit it is Newton's. */
float wave_distance(vec3 origin, vec3 rate, float tolerance, inout float steps)
{
  float curvature = 0.0;
  for (int index = 0; index < WAVE_COUNT; index++) {
    float radians_per_unit = dot(material.waves[index].frequency, rate.xy);
    curvature += material.waves[index].amplitude * radians_per_unit * radians_per_unit;
  }
  float t = max((origin.z - material.level - material.swell) / -rate.z, 0.0);
  for (int count = 0; count < WAVE_STEPS; count++) {
    vec3 p = origin + rate * t;
    vec3 surface = wave_surface(p.xy);
    float gap = max(p.z - surface.x, 0.0);
    float closing = dot(surface.yz, rate.xy) - rate.z;
    float stride =
        2.0 * gap / max(closing + sqrt(closing * closing + 2.0 * curvature * gap), 1e-12);
    t += stride;
    steps += 1.0;
    /* What is left is at most the parabola's lead over the waves, divided by `closing`. */
    if (curvature * stride * stride <= tolerance * closing) {
      break;
    }
  }
  return t;
}

#endif
