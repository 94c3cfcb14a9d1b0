/* Light on the ground, dry or under the layer.
 *
 *   material.outer_reflectance   the layer's, for diffuse light from above; `inner_` from below
 *   material.reabsorption        how much of the layer's tint the light thrown back down takes
 *   material.extinction          halvings per unit of path, absorption and murk together
 *   material.entering            for each light, the share that a level layer lets into its map
 *
 * Bit i of MAPPED_SHADOWS, MARCHED_SHADOWS and CAUSTICS is set if light i has them. */

#include "lib/brdf.glsl"
#include "relief/ground_light.glsl"
#include "relief/ground_sheen.glsl"
#include "relief/highlights.glsl"
#include "relief/shadow.glsl"
#include "relief/water_shadows.glsl"

/* A place on the ground, ready to be lit. */
struct GroundPoint {
  vec3 point;
  /* In the world. */
  vec3 position;
  vec3 normal;
  vec3 albedo;
  Finish finish;
  /* Width of the filter in UV units. */
  vec2 width;
  /* Share of the sky that it sees. */
  float open;
  /* Share of the pixel that is under the layer, and the layer's thickness there as a height. */
  float wet;
  float cover;
};

/* A light map's mean over `width` around `uv`. It covers LIGHT_PERIOD repeats of the ground. */
vec4 light_map(sampler2D map, float size, vec2 uv, vec2 width)
{
  return atlas_sample(map, vec2(size), uv / float(LIGHT_PERIOD), width / float(LIGHT_PERIOD), true);
}

/* The share of the sky that the ground sees under this horizon. */
float openness(ReliefFrame frame, float horizon)
{
  vec2 size = material.ground_size;
  float texels_per_area = length(cross(frame.grad_u, frame.grad_v)) * size.x * size.y;
  return 1.0 - sky_hidden(horizon * material.depth, texels_per_area, material.occlusion);
}

/* Irradiance on a level plane just under the layer, for unit irradiance that faces the light. */
float entering_light(ReliefFrame frame, vec3 toward)
{
  float cosine = max(dot(toward, frame.normal), 0.0);
#ifdef LAYER
  return cosine * (1.0 - fresnel(cosine, material.ior));
#else
  return cosine;
#endif
}

#ifdef LAYER
/* The factor on the ground's radiance for its way out of the layer. */
vec3 gain_on_leaving(GroundPoint ground)
{
  float inner = material.inner_reflectance;
  vec3 left = round_trip(
      ground.cover * material.depth, material.extinction, inner, material.reabsorption);
  vec3 returned = ground.albedo * left * inner * ground.open;
  return mix(vec3(1.0), wet_gain(returned, material.ior), ground.wet);
}

/* `sky_passed` of this material, for a `cover` that is a height. */
vec3 sky_through_layer(float cover, float wet)
{
  return sky_passed(cover * material.depth, wet, material.extinction, material.outer_reflectance);
}

/* How a light's irradiance changes on its way through the layer, for the direction `ray.inside`. */
vec3 light_through_layer(ReliefFrame frame, GroundPoint ground, LightRay ray, int index)
{
  float passed = entering_light(frame, ray.outside) / dot(ray.inside, frame.normal);
  float gain = mix(1.0, passed, ground.wet);
#  if CAUSTICS
  if (((CAUSTICS >> index) & 1) != 0) {
    vec2 place = caustic_place(frame, ground.point, ray);
    float focus = light_map(caustic_atlas, material.caustic_size, place, ground.width)[index & 3];
#    ifdef LIGHT_UNBENT
    gain = focus;
#    else
    gain *= mix(1.0, focus / material.entering[index & 3], ground.wet);
#    endif
  }
#  endif
  return gain * transmittance(ray.path, material.extinction);
}
#endif

/* Radiance that leaves the ground toward `view`, as it is once it is out of the layer, but for the
 * loss along the view ray itself. `march` allows shadows that are not in the map. */
vec3 shade_ground(ReliefFrame frame, GroundPoint ground, vec3 view, bool march)
{
  vec3 direct = vec3(0.0);
  vec3 overhead = vec3(0.0);
#ifdef GLOSS
  vec3 gloss = vec3(0.0);
  float dry_ior = specular_ior(ground.finish.specular);
#endif
#ifdef METAL
  Finish pure = ground.finish;
  pure.metallic = 1.0;
  Gloss conductor = gloss_of(ground.albedo, pure, dot(ground.normal, view));
  vec3 mirrored_sky = gloss_environment(conductor, ground.normal, view);
  vec3 off_metal = vec3(0.0);
#endif
#ifdef SHEEN
  SheenLobe fibres = sheen_lobe(dot(ground.normal, view), material.sheen_roughness);
  vec3 off_fibres = vec3(0.0);
#endif
#if MAPPED_SHADOWS
  vec4 mapped = light_map(self_shadow_atlas, material.shadow_size, ground.point.xy, ground.width);
#endif
  for (int index = 0; index < LIGHT_COUNT; index++) {
    Light light = light_at(index, ground.position);
    LightRay ray = light_ray(frame, light.direction, ground.cover);
    float rise = dot(light.direction, frame.normal);
    /* Other things' shadows are looked up where the light crosses the mesh. */
    float under = max((material.midlevel - ground.point.z - ground.cover) * material.depth, 0.0);
#ifdef OBJECTS
    /* Or where it enters the layer, since things reach down to there. */
    under = 0.0;
#endif
    vec3 crossing = ground.position + ray.inside * ray.path +
                    ray.outside * (under / max(rise, 0.2));
    vec3 irradiance = light.irradiance * light_shadow(index, crossing, frame.normal) *
                      smoothstep(0.0, 0.05, rise);
#ifdef LAYER
    irradiance *= light_through_layer(frame, ground, ray, index);
#endif
#if defined(WATER_SHADOWS) && !defined(UNDER_LAYER)
    irradiance *= water_shadow(index, ground.position, frame.normal);
#endif
    overhead += irradiance * dot(ray.inside, frame.normal);
#if MAPPED_SHADOWS
    irradiance *= ((MAPPED_SHADOWS >> index) & 1) != 0 ? mapped[index & 3] : 1.0;
#endif
#if MARCHED_SHADOWS
    if (march && ((MARCHED_SHADOWS >> index) & 1) != 0 && rise > 0.0) {
      irradiance *= self_shadow(frame, ground.point, ray, light.radius);
    }
#endif
    direct += irradiance * max(dot(ground.normal, ray.inside), 0.0);
#ifdef GLOSS
    gloss += irradiance *
             highlight(ground.normal, view, light, dry_ior, ground.finish.roughness, 0.0);
#endif
#ifdef SHEEN
    off_fibres += irradiance * sheen_spread(fibres, ground.normal, view, ray.inside);
#endif
#ifdef METAL
    light.direction = ray.inside;
    off_metal += irradiance * gloss_response(conductor, ground.normal, view, light);
#endif
  }

  vec3 passed = vec3(1.0);
#ifdef LAYER
  passed = sky_through_layer(ground.cover, ground.wet);
#endif
  vec3 skylight = ambient(ground.normal) * passed;
  vec3 around = ground.albedo * (skylight + overhead / PI) * LIT_SURROUNDINGS;
  vec3 radiance = ground.albedo * (direct / PI + mix(around, skylight, ground.open));

#ifdef GLOSS
  Finish stone = ground.finish;
  stone.metallic = 0.0;
  /* Fresnel's equations are exact for smooth stone. Rough stone also hides its own facets. */
  float facing = max(dot(ground.normal, view), 0.0);
  float mirrored = mix(rough_fresnel(facing, dry_ior, stone.roughness),
                       gloss_of(ground.albedo, stone, facing).albedo.x,
                       smoothstep(0.42, 0.55, stone.roughness));
  vec3 bounced = clamp_to_hemisphere(reflect(-view, ground.normal), frame.normal, 0.0);
  gloss += environment(bounced, ground.finish.roughness) * mirrored * ground.open;
  radiance += (gloss - radiance * mirrored) * (1.0 - ground.wet);
#endif
#ifdef METAL
  off_metal += mirrored_sky * passed *
               mix(ground.albedo * LIT_SURROUNDINGS, vec3(1.0), ground.open);
  radiance = mix(radiance, off_metal, ground.finish.metallic);
#endif
#ifdef SHEEN
  vec3 shine = material.sheen_color * (fibres.albedo * (1.0 - ground.wet));
  radiance = radiance * (1.0 - max(shine.x, max(shine.y, shine.z))) +
             shine * (off_fibres + skylight * ground.open);
#endif
#ifdef LAYER
  radiance *= gain_on_leaving(ground);
#endif
  return radiance + ground.finish.emission;
}
