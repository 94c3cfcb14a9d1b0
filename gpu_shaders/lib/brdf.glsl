/* The Principled BSDF's reflection: GGX over a matte base, or alone for a metal. Light that bounces
 * between facets is put back, as Cycles does (Kulla and Conty 2017). Directions point away from the
 * surface. */

#include "lib/finish.glsl"
#include "lib/lighting.glsl"

struct Gloss {
  /* Reflectance head-on, and along the surface. */
  vec3 f0;
  float f90;
  float roughness;
  /* For this view: the share of even light that is mirrored, and the gain on one bounce. */
  vec3 albedo;
  vec3 gain;
  /* The share that is left for the matte base. */
  float matte;
};

vec3 F_schlick(vec3 f0, float f90, float cosine)
{
  float away = 1.0 - clamp(cosine, 0.0, 1.0);
  return mix(f0, vec3(f90), away * away * away * away * away);
}

/* A dielectric's reflectance along the surface. An index of 1 reflects nothing, even there. */
float edge_reflectance(float f0)
{
  return min(f0 * (1.0 / FULL_EDGE_FROM), 1.0);
}

/* The index of refraction that has this specular level. */
float specular_ior(float specular)
{
  float root = sqrt(FULL_SPECULAR * specular);
  return (1.0 + root) / (1.0 - root);
}

/* What one bounce off white GGX returns: exact at a roughness of 0 and of 1, and fitted between. */
float single_scattering_albedo(float cosine, float roughness)
{
  float squared = roughness * roughness;
  return 1.0 - cosine * log(1.0 + 1.0 / cosine) * squared * squared * (2.9 - 1.9 * roughness);
}

Gloss gloss_of(vec3 color, Finish finish, float cosine)
{
  cosine = clamp(cosine, 1e-3, 1.0);
  float dielectric = FULL_SPECULAR * finish.specular;
  float edge = edge_reflectance(dielectric);
  Gloss gloss;
  gloss.roughness = finish.roughness;
  gloss.f0 = mix(vec3(dielectric), min(color, 1.0), finish.metallic);
  gloss.f90 = mix(edge, 1.0, finish.metallic);
  float single = single_scattering_albedo(cosine, finish.roughness);
  vec3 again = gloss.f0 * single / (1.0 - gloss.f0 * (1.0 - single));
  gloss.gain = 1.0 + again * (1.0 - single) / single;
  /* Roughness flattens the rise toward grazing. */
  float flattened = mix(cosine, max(cosine, 0.55), finish.roughness * (2.0 - finish.roughness));
  gloss.albedo = F_schlick(gloss.f0, gloss.f90, flattened) * single * gloss.gain;
  gloss.matte = (1.0 - finish.metallic) *
                (1.0 - F_schlick(vec3(dielectric), edge, flattened).x * single);
  return gloss;
}

/* Radiance toward `view` for unit irradiance. The light's own size widens the highlight. */
vec3 gloss_response(Gloss gloss, vec3 normal, vec3 view, Light light)
{
  float to_light = max(dot(normal, light.direction), 0.0);
  float to_view = max(dot(normal, view), 1e-3);
  vec3 sum = view + light.direction;
  vec3 halfway = sum * inversesqrt(max(dot(sum, sum), 1e-12));
  float alpha = gloss.roughness * gloss.roughness;
  float alpha2 = min(alpha * alpha + 0.25 * light.radius * light.radius + 1e-6, 1.0);
  vec3 across = cross(normal, halfway);
  float term = mix(alpha2, 1.0, dot(across, across));
  float D_ggx = alpha2 / (PI * term * term);
  /* Height-correlated masking (Heitz 2014), over four times the two cosines. */
  float V_smith_correlated = 0.5 / (to_light * sqrt(mix(to_view * to_view, 1.0, alpha2)) +
                                    to_view * sqrt(mix(to_light * to_light, 1.0, alpha2)));
  return F_schlick(gloss.f0, gloss.f90, dot(view, halfway)) * gloss.gain *
         (D_ggx * V_smith_correlated * to_light);
}

/* The environment, mirrored. A rough lobe leans toward the normal (Lagarde 2014). */
vec3 gloss_environment(Gloss gloss, vec3 normal, vec3 view)
{
  float alpha = gloss.roughness * gloss.roughness;
  vec3 direction = mix(reflect(-view, normal), normal, alpha);
  return environment(normalize(direction + 1e-6), gloss.roughness) * gloss.albedo;
}
