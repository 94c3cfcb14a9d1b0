/* Reflections of lights. They are not clamped, so a sun stays bright after Fresnel's 2%. */

#include "lib/lighting.glsl"
#include "relief/optics.glsl"

/* Smith's masking for one direction, over twice its cosine (Walter et al. 2007). */
float V_smith(float cosine, float alpha2)
{
  return 1.0 / (cosine + sqrt(alpha2 + (1.0 - alpha2) * cosine * cosine));
}

/* Radiance toward `view` for unit irradiance. Roughness has GGX's long tail. The light's own size
 * and the `variance` of the slopes in the pixel widen the highlight with no tail, as a Gaussian. */
float highlight(vec3 normal, vec3 view, Light light, float ior, float roughness, float variance)
{
  vec3 sum = view + light.direction;
  vec3 halfway = sum * inversesqrt(max(dot(sum, sum), 1e-12));
  float rough = roughness * roughness * roughness * roughness;
  /* The spread of slopes at which a smooth surface's peak has the radiance of the light's disc. */
  float disc = light.radius * light.radius / (4.0 * max(dot(view, halfway), 0.05));
  float alpha2 = min(rough + variance + disc + 1e-6, 1.0);
  /* From the cross product: 1 - cosine squared would lose a sun's half degree to rounding. */
  vec3 across = cross(normal, halfway);
  float sine2 = dot(across, across);
  float cosine2 = max(1.0 - sine2, 1e-4);
  float ggx_term = sine2 + alpha2 * cosine2;
  float D_ggx = alpha2 / (PI * ggx_term * ggx_term);
  float D_beckmann = exp(-sine2 / (cosine2 * alpha2)) / (PI * alpha2 * cosine2 * cosine2);
  float D = mix(D_beckmann, D_ggx, min(rough / alpha2, 1.0));
  float lit = max(dot(normal, light.direction), 0.0);
  float masking = V_smith(lit, alpha2) * V_smith(max(dot(normal, view), 0.0), alpha2);
  return D * masking * lit * fresnel(dot(view, halfway), ior);
}

/* Reflectance of a rough surface for the environment: roughness flattens the rise toward
 * grazing. */
float rough_fresnel(float cosine, float ior, float roughness)
{
  return fresnel(mix(cosine, max(cosine, 0.55), roughness * (2.0 - roughness) * roughness), ior);
}
