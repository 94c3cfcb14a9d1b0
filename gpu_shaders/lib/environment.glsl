/* The environment: one colour, or an atlas of octahedral maps from sharp to rough.
 * `viewport/passes/environment.py` fills the `sky` block. */

#include "lib/atlas.glsl"
#include "lib/octahedral.glsl"

#ifdef ENVIRONMENT_MAP

/* From the world into the space of the environment's image. */
vec3 sky_direction(vec3 d)
{
  return vec3(dot(sky.turn[0].xyz, d), dot(sky.turn[1].xyz, d), dot(sky.turn[2].xyz, d));
}

/* Nine spherical harmonics hold irradiance (Ramamoorthi and Hanrahan 2001). */
vec3 ambient(vec3 normal)
{
  vec3 n = sky_direction(normal);
  vec4 sum = sky.harmonics[0] + sky.harmonics[1] * n.x + sky.harmonics[2] * n.y +
             sky.harmonics[3] * n.z + sky.harmonics[4] * (n.x * n.y) +
             sky.harmonics[5] * (n.y * n.z) + sky.harmonics[6] * (n.x * n.z) +
             sky.harmonics[7] * (3.0 * n.z * n.z - 1.0) +
             sky.harmonics[8] * (n.x * n.x - n.y * n.y);
  return max(sum.rgb, vec3(0.0)) * sky.tint;
}

/* Texel centres lie on a map's edges, so filtering never reads its border. */
vec3 sky_level(vec2 square, float index)
{
  AtlasLevel level = atlas_level(vec2(float(SKY_SIZE)), index);
  vec2 p = level.corner + 0.5 + square * (level.size - 1.0);
  return textureLod(sky_atlas, p / vec2(textureSize(sky_atlas, 0)), 0.0).rgb;
}

vec3 environment(vec3 direction, float roughness)
{
  vec2 square = octahedral_point(sky_direction(direction));
  float level = sqrt(clamp(roughness, 0.0, 1.0)) * float(SKY_LEVELS - 1);
  float below = min(floor(level), float(SKY_LEVELS - 2));
  return mix(sky_level(square, below), sky_level(square, below + 1.0), level - below) *
         sky.tint;
}

/* The same at the nearest roughness that has a map, which takes one reading for two. */
vec3 environment_roughly(vec3 direction, float roughness)
{
  float level = floor(sqrt(roughness) * float(SKY_LEVELS - 1) + 0.5);
  return sky_level(octahedral_point(sky_direction(direction)), level) * sky.tint;
}

#else

vec3 ambient(vec3 normal)
{
  return sky.tint;
}

vec3 environment(vec3 direction, float roughness)
{
  return sky.tint;
}

vec3 environment_roughly(vec3 direction, float roughness)
{
  return sky.tint;
}

#endif

vec3 reflected_scene(vec3 position, vec3 direction, float roughness)
{
  vec3 radiance = environment(direction, roughness);
#ifdef PLANAR_REFLECTION
  /* The mirror's picture is right for a flat surface. A ripple turns the ray, so look where it is
   * after the typical distance to the mirrored objects. */
  vec4 p = vec4(position + direction * mirror.reach, 1.0);
  vec3 clip = vec3(dot(mirror.rows[0], p), dot(mirror.rows[1], p), dot(mirror.rows[3], p));
  vec2 uv = clip.xy / max(clip.z, 1e-6) * 0.5 + 0.5;
  float blur = 0.25 * roughness * roughness;
  vec4 objects = 0.25 * (textureLod(mirror_picture, uv + blur * vec2(0.9, 0.4), 0.0) +
                         textureLod(mirror_picture, uv + blur * vec2(-0.4, 0.9), 0.0) +
                         textureLod(mirror_picture, uv + blur * vec2(-0.9, -0.4), 0.0) +
                         textureLod(mirror_picture, uv + blur * vec2(0.4, -0.9), 0.0));
  radiance = objects.rgb + radiance * (1.0 - objects.a);
#endif
  return radiance;
}
