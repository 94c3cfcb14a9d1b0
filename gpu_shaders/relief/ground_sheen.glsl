/* The Principled BSDF's sheen: a linearly transformed cosine (Zeltner, Burley and Chiang 2022), by
 * the fits to its table that MaterialX publishes. Directions point away from the surface. */

#include "lib/lighting.glsl"

struct SheenLobe {
  /* The share of even light that it returns. */
  float albedo;
  /* Of the matrix that takes it to a cosine. */
  float stretch;
  float shear;
};

SheenLobe sheen_lobe(float cosine, float roughness)
{
  float c = clamp(cosine, 0.0, 1.0);
  float r = clamp(roughness, 0.01, 1.0);
  float width = r * (0.0206607 + 1.58491 * r) / (0.0379424 + r * (1.32227 + r));
  float peak = r * (r * (r * (1.7932 - 0.95943 * r * r) - 1.14885) - 0.193854) / (0.046391 + r);
  float least = r * (0.000654023 + r * (0.119681 * r - 0.0207818)) / (1.26264 + r * (r - 1.92021));
  float away = (c - peak) / width;
  SheenLobe lobe;
  lobe.albedo = clamp(exp(-0.5 * away * away) / (width * sqrt(2.0 * PI)) + least, 0.0, 1.0);
  lobe.stretch = r * (2.58126 * c + 0.813703 * r) / (1.0 + c * (0.310327 * c + 2.60994 * r));
  lobe.shear = sqrt(1.0 - c) * (r - 1.0) * r * r * r /
               (0.0000254053 + c * (1.71228 - 1.71506 * r) + 1.34174 * r * r);
  return lobe;
}

/* Radiance toward `view` for unit irradiance from `light`, over the lobe's albedo. */
float sheen_spread(SheenLobe lobe, vec3 normal, vec3 view, vec3 light)
{
  float rise = max(dot(normal, light), 0.0);
  vec3 back = view - normal * dot(normal, view);
  back *= inversesqrt(max(dot(back, back), 1e-12));
  vec3 moved = (light - normal * dot(normal, light)) * lobe.stretch +
               (back * lobe.shear + normal) * rise;
  float gain = lobe.stretch / max(dot(moved, moved), 1e-6);
  return rise * gain * gain / PI;
}
