/* Light at the border of a clear medium, and inside it. `eta` is the index of refraction beyond
 * the border over the index before it. */

/* Cosine of the refracted ray (Snell); 0 under total internal reflection. */
float refracted_cosine(float cosine, float eta)
{
  return sqrt(max(1.0 - (1.0 - cosine * cosine) / (eta * eta), 0.0));
}

/* Unpolarised reflectance (Fresnel). The cosine form holds head-on, where the sine form is 0/0. */
float fresnel(float cosine, float eta)
{
  float before = max(cosine, 1e-3);
  float after = refracted_cosine(before, eta);
  float s = (before - eta * after) / (before + eta * after);
  float p = (after - eta * before) / (after + eta * before);
  return 0.5 * (s * s + p * p);
}

/* The share of light that both faces of a thin pane mirror together. */
float pane_reflectance(float cosine, float eta)
{
  float once = fresnel(cosine, eta);
  return 2.0 * once / (1.0 + once);
}

/* `ray` travels against `normal`. Past the critical angle the result runs along the border. */
vec3 refracted(vec3 ray, vec3 normal, float eta)
{
  float cosine = -dot(ray, normal);
  return normalize(ray / eta + normal * (cosine / eta - refracted_cosine(cosine, eta)));
}

/* GGX's alpha for a border of this roughness, whose unseen slopes have this variance. */
float slope_spread(float roughness, float variance)
{
  return sqrt(roughness * roughness * roughness * roughness + variance);
}

/* Share of light left after `path`, when it halves `halvings` times a unit (Beer-Lambert). */
vec3 transmittance(float path, vec3 halvings)
{
  return exp2(-path * halvings);
}
