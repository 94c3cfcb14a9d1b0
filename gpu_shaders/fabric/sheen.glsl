/* The soft shine of fibres that stand off the cloth. */

#include "fabric/normals.glsl"

/* The "Charlie" sheen (Estevez and Kulla 2017) at roughness 0.5, with the visibility term of
 * Neubelt and Pettineo (2013), times pi and the light's cosine. */
float sheen_response(vec3 normal, vec3 view, vec3 light)
{
  float to_light = max(dot(normal, light), 0.0);
  float to_view = max(dot(normal, view), 1e-3);
  float cosine = dot(normal, unit_or_zero(view + light));
  float sine_squared = max(1.0 - cosine * cosine, 0.0);
  return 0.75 * sine_squared * sine_squared * to_light / (to_light + to_view - to_light * to_view);
}

/* The share of even light that full sheen returns to a view at this cosine. */
float sheen_albedo(float cosine)
{
  float grazing = 1.0 - abs(cosine);
  return SHEEN_HEAD_ON + SHEEN_GRAZING * grazing * grazing;
}

/* What the sheen on threads of this colour returns of even light. */
vec3 sheen_color(vec3 color, float cosine, float sheen)
{
  return sqrt(color) * (sheen * sheen_albedo(cosine));
}

/* Sheen of the colour `shine` first takes the light that the threads would absorb. This share of
 * their own is left. */
vec3 sheen_leaves(vec3 color, vec3 shine)
{
  return min((1.0 - shine) / max(color, 1e-6), 1.0);
}

/* The same under this material's sheen, in a view at this cosine. */
vec3 left_under_sheen(vec3 color, float cosine)
{
  return sheen_leaves(color, sheen_color(color, cosine, material.sheen));
}
