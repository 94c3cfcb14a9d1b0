/* `lib/lighting.glsl` as it is inside flat water. This file goes before any material's shader,
 * which is then lit through the surface. Radiance is as it will be once it is out in the air
 * again.
 *
 *   water.plane          the surface's mean level, as (normal, offset)
 *   water.to_uv          rows that take a point of the world to the UV of the waves and caustics
 *   water.floor_depth    world units down to the ground, whose mean colour is `floor_albedo`
 *   lens.pixel           the width of a pixel where clip-space w is 1 */

#include "lib/lighting.glsl"
#include "relief/optics.glsl"
#include "relief/water_shadows.glsl"

float water_depth(vec3 position)
{
  return -dot(water.plane, vec4(position, 1.0));
}

vec2 water_uv(vec3 position)
{
  return vec2(dot(water.to_uv[0], vec4(position, 1.0)), dot(water.to_uv[1], vec4(position, 1.0)));
}

bool is_over_water(vec3 position)
{
  float depth = water_depth(position);
#ifdef WATER_WAVES
  if (depth < water.swell) {
    vec2 uv = water_uv(position);
    for (int index = 0; index < WATER_WAVES; index++) {
      float angle = dot(water.waves[index].frequency, uv) + water.waves[index].phase;
      depth += water.waves[index].amplitude * sin(angle);
    }
  }
#endif
  return depth < 0.0;
}

/* The way to a light as it is under the surface, for its direction `toward` in the air. */
vec3 water_bent(vec3 toward)
{
  vec3 up = water.plane.xyz;
  vec3 raised = normalize(toward + up * max(0.01 - dot(toward, up), 0.0));
  vec3 bent = -refracted(-raised, up, water.ior);
  return normalize(bent + up * max(0.01 - dot(bent, up), 0.0));
}

bool is_in_water(int index)
{
  return lamps.each[index].is_local > 0.0 && water_depth(lamps.each[index].place) > 0.0;
}

/* The share of a light's irradiance on the surface that enters, over the index squared. */
float water_entering(vec3 toward)
{
  float rise = max(dot(toward, water.plane.xyz), 0.0);
  return rise * (1.0 - fresnel(rise, water.ior)) / (water.ior * water.ior);
}

Light water_light_at(int index, vec3 position)
{
  Light light = light_at(index, position);
  if (is_in_water(index)) {
    light.irradiance *=
        transmittance(distance(position, lamps.each[index].place), water.extinction);
    return light;
  }
  vec3 bent = water_bent(light.direction);
  float depth = max(water_depth(position), 0.0);
  float rise = dot(bent, water.plane.xyz);
  light.irradiance *= transmittance(depth / rise, water.extinction) *
                      (water_entering(light.direction) / rise);
  light.direction = bent;
  light.radius /= water.ior;
#ifdef WATER_CAUSTICS
  if (((WATER_CAUSTICS >> index) & 1) != 0) {
    vec2 uv = water_uv(position + bent * (depth / rise)) / water.period;
    vec2 per_unit = vec2(length(water.to_uv[0].xyz), length(water.to_uv[1].xyz)) / water.period;
    vec2 width = per_unit * (lens.pixel * dot(camera.rows[3], vec4(position, 1.0)));
    float focus =
        atlas_sample(water_caustics, vec2(water.caustic_size), uv, width, true)[index & 3];
    /* The map is focused on the ground. Higher up, the rays have had less room to gather. */
    float share = min(depth / water.floor_depth, 1.0);
    light.irradiance *= mix(1.0, focus / water.entering[index & 3], share);
  }
#endif
  return light;
}

float water_light_shadow(int index, vec3 position, vec3 normal)
{
  if (is_in_water(index)) {
    return light_shadow(index, position, normal);
  }
  vec3 bent = water_bent(light_at(index, position).direction);
  vec3 entry = position + bent * (max(water_depth(position), 0.0) / dot(bent, water.plane.xyz));
  float lit = light_shadow(index, entry, water.plane.xyz);
#ifdef WATER_SHADOWS
  lit *= water_shadow(index, position, dot(normal, bent) < 0.0 ? -normal : normal);
#endif
  return lit;
}

/* What is left of diffuse light after this much depth. */
vec3 water_passed(float depth)
{
  return transmittance(WATER_DIFFUSE_PATH * max(depth, 0.0), water.extinction);
}

/* Radiance of the ground as this fragment sees it: straight, or `mirrored` by the surface. */
vec3 water_floor(float mirrored)
{
  vec3 entering = ambient(water.plane.xyz) * (1.0 - water.inner_reflectance);
  for (int index = 0; index < LIGHT_COUNT; index++) {
    Light light = light_at(index, v_position);
    entering +=
        light.irradiance * (is_in_water(index) ? 0.0 : water_entering(light.direction) / PI);
  }
  float depth = water_depth(v_position);
  vec3 down = water_passed(water.floor_depth);
  /* Light that the surface throws back is lit ground's own, and travels twice as flat. */
  vec3 returned = water.floor_albedo * water.inner_reflectance * down * down * down;
  vec3 radiance = entering * down * water.floor_albedo / (1.0 - returned);
  return radiance * mix(water_passed(1.5 * (water.floor_depth - depth)),
                        water_passed(2.0 * (water.floor_depth + depth)),
                        mirrored);
}

/* The whole sky is within a cone overhead, Snell's window. Around it the surface is a mirror. */
vec3 water_ambient(vec3 normal)
{
  float rise = dot(normal, water.plane.xyz);
  float sine = min(1.0 / water.ior, 1.0);
  /* The cone's irradiance as it tilts away, to within 0.02 for water. */
  float facing = max(rise + sine, 0.0) / (1.0 + sine);
  float window = facing * facing * (1.0 - water.inner_reflectance);
  float mirror_share = max(0.5 + 0.5 * rise - window, 0.0) / max(1.0 - window, 1e-4);
  return ambient(water.plane.xyz) * water_passed(water_depth(v_position)) * window +
         water_floor(mirror_share) * (1.0 - window);
}

vec3 water_environment(vec3 direction, float roughness)
{
  vec3 up = water.plane.xyz;
  float rise = dot(direction, up);
  float passed = rise > 0.0 ? 1.0 - fresnel(rise, 1.0 / water.ior) : 0.0;
  vec3 sky_light = environment(refracted(direction, -up, 1.0 / water.ior), roughness);
  vec3 sharp = mix(
      water_floor(step(0.0, rise)), sky_light * water_passed(water_depth(v_position)), passed);
  return mix(sharp, water_ambient(direction), roughness);
}

#define light_at water_light_at
#define light_shadow water_light_shadow
#define ambient water_ambient
#define environment water_environment
#define environment_roughly water_environment
