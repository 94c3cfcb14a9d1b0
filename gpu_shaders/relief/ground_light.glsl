/* What a relief and its layer do to diffuse light. `cover` is the layer's thickness in world units,
 * `wet` the share that lies under it, and `extinction` the halvings per unit of path. */

#include "relief/optics.glsl"

/* Under a horizon of slope s, level ground gets 1 / (1 + s * s) of a uniform sky's light. This is
 * the rest, for a horizon that rises by `rise` world units in a texel. */
float sky_hidden(float rise, float texels_per_area, float occlusion)
{
  return occlusion * (1.0 - 1.0 / (1.0 + rise * rise * texels_per_area));
}

/* The share of the sky's light that gets down through the layer. */
vec3 sky_passed(float cover, float wet, vec3 extinction, float outer_reflectance)
{
  return transmittance(DIFFUSE_PATH * cover, extinction) * (1.0 - wet * outer_reflectance);
}

/* What counts of the light that rises through the layer and is thrown back down. */
vec3 round_trip(float cover, vec3 extinction, float inner_reflectance, float reabsorption)
{
  float path = 2.0 * cover * inversesqrt(max(inner_reflectance, 1e-4));
  vec3 left = mix(transmittance(path / STEEP_RETURN, extinction),
                  transmittance(path / FLAT_RETURN, extinction),
                  FLAT_RETURN_SHARE);
  return mix(vec3(1.0), left, reabsorption);
}

/* Why wet ground is dark: radiance falls by the index squared on the way out, and the light that
 * the surface throws back must survive the ground again (Lekner and Dorf 1988). `returned` is the
 * share that does. */
vec3 wet_gain(vec3 returned, float ior)
{
  return 1.0 / (ior * ior * (1.0 - returned));
}

/* Single scattering of the entering light, which is absorbed on its way in and out. */
vec3 murk_albedo(float path, vec3 absorption, float murk, vec3 murk_color, float ior)
{
  vec3 loss = max(murk + 2.0 * absorption, 1e-9);
  return murk_color / (ior * ior) * murk / loss * (1.0 - transmittance(path, loss));
}

/* From 1 to 0 over the damp rim, for ground at this height `above` the layer. */
float dampness(float above, float damp_height)
{
  float damp = 1.0 - smoothstep(FULLY_DAMP, 1.0, above / max(damp_height, 1e-6));
  return damp_height > 0.0 ? damp : 0.0;
}

/* The factor on the colour of wet ground. */
float soaking_factor(float wet, float soaking)
{
  return 1.0 - MOST_SOAKING * soaking * wet;
}
