/* The way from the ground to a light, and the shadows that the ground casts on itself, when
 * SHADOW_HARD or SHADOW_SOFT is defined. */

#include "relief/layer.glsl"

/* A ray toward a light: up through the layer along `inside`, then on along `outside`. */
struct LightRay {
  vec3 inside;
  vec3 outside;
  /* World units to the layer's surface; 0 from dry ground. */
  float path;
};

/* The way to a light from ground that lies `cover` under a level layer, as a height. */
LightRay light_ray(ReliefFrame frame, vec3 toward, float cover)
{
  LightRay ray;
  ray.outside = clamp_to_hemisphere(toward, frame.normal, 0.01);
  ray.inside = ray.outside;
  ray.path = 0.0;
#ifdef LAYER
#  ifndef LIGHT_UNBENT
  vec3 bent = -refracted(-ray.outside, frame.normal, material.ior);
  ray.inside = cover > 0.0 ? clamp_to_hemisphere(bent, frame.normal, 0.01) : ray.outside;
#  endif
  ray.path = max(cover, 0.0) * material.depth / dot(ray.inside, frame.normal);
#endif
  return ray;
}

/* Where the caustic map holds a ground point: where its light crosses the height `slab.z`. */
vec2 caustic_place(ReliefFrame frame, vec3 point, LightRay ray)
{
  vec3 rate = relief_rate(frame, ray.inside);
  return point.xy + rate.xy * (material.level - point.z) / rate.z;
}

#ifdef SHADOW_HARD

float self_shadow(ReliefFrame frame, vec3 point, LightRay ray, float radius)
{
  vec3 inside = relief_rate(frame, ray.inside);
  /* Start clear of the point's own cell. */
  point.z = exact_height_at(ground_heights, ground_shape(), point.xy);
  point.z += 1e-3 * material.ground_scale + 1e-5;
  float steps = 0.0;
  float hit = NO_HIT;
#  ifdef LAYER
  hit = search_exact(ground_heights, ground_peaks, ground_shape(), point, inside, ray.path, steps);
#  endif
  point += inside * ray.path;
  vec3 outside = relief_rate(frame, ray.outside);
  hit = min(
      hit, search_exact(ground_heights, ground_peaks, ground_shape(), point, outside, 1e19, steps));
  return hit < NO_HIT ? 0.0 : 1.0;
}

#elif defined(SHADOW_SOFT)

#  define EVEN_STEPS (SHADOW_STEPS - 6)

/* The share of a light's disc that shows over the ground. The least angle by which the ray clears
 * the ground decides it (Tatarchuk 2006; Timonen 2.4.2), from -radius, hidden, to radius, whole. */
float self_shadow(ReliefFrame frame, vec3 point, LightRay ray, float radius)
{
  HeightField field = ground_shape();
  vec3 inside = relief_rate(frame, ray.inside);
  vec3 outside = relief_rate(frame, ray.outside);
  point.z = height_at(ground_heights, field, point.xy);

#  if defined(LAYER) && !defined(LIGHT_UNBENT)
  /* From under the layer a light looks smaller. */
  float shrink = dot(ray.outside, frame.normal) / (dot(ray.inside, frame.normal) * material.ior);
  radius *= ray.path > 0.0 ? shrink : 1.0;
#  endif
  /* Go on until the light's lower edge is above all ground. */
  float rise = dot(ray.outside, frame.normal);
  float sideways = sqrt(max(1.0 - rise * rise, 1e-4));
  float lower_edge = max(1.0 - radius / (sideways * rise), 0.3);
  float left = (field.high - point.z) / lower_edge;
  float wet = min(ray.path, left / inside.z);
  float end = max(wet + (left - wet * inside.z) / outside.z, 1e-9);
  /* A penumbra is never under a texel wide, and nothing nearer than a texel casts one. */
  float texel = 1.0 / max(length(outside.xy * field.size), 1e-9);
  float blur = 0.5 * texel * sideways;
  float start = min(texel, end);

  /* Steps grow with distance, as the penumbra does. After the last come pairs ever closer to the
   * worst one, since a crest between two steps would leave bands in the shadow. */
  float least = 1e9;
  float worst = 0.0;
  float centre = 0.0;
  for (int index = 0; index < SHADOW_STEPS; index++) {
    int closer = index - EVEN_STEPS;
    centre = (closer & 1) == 0 ? worst : centre;
    float aside = ((closer & 1) == 0 ? 0.5 : -0.5) * exp2(-float(closer >> 1));
    float number = closer < 0 ? float(index) + 0.5 : centre + aside;
    float along = max(number, 0.0) / float(EVEN_STEPS);
    float t = start + (end - start) * along * (0.3 + 0.7 * along);
    vec3 p = point + inside * min(t, wet) + outside * max(t - wet, 0.0);
    float ground = height_at(ground_heights, field, p.xy);
    float gap = (p.z - ground) * material.depth * sideways;
    /* The angle is seen from the distance of that ground, far less than t under a steep ray. */
    float away = min(length(vec2(t * sideways, (ground - point.z) * material.depth)), t);
    float clear = gap / max(away * radius, min(blur, 0.5 * t * rise * sideways) + 1e-12);
    worst = clear < least ? number : worst;
    least = min(least, clear);
  }
  /* The area of a unit disc on one side of a chord at x, over pi. */
  float x = end > 1e-8 ? clamp(least, -1.0, 1.0) : 1.0;
  return clamp(0.5 + (x * sqrt(1.0 - x * x) + asin(x)) / 3.14159, 0.0, 1.0);
}

#endif
