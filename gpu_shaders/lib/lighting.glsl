/* The light that reaches a point, scene-linear and in Cycles's units. Directions point away from
 * the surface. A matte surface of albedo A shows
 *
 *   A * (ambient(n) + sum of irradiance * light_shadow() * max(dot(n, direction), 0) / PI)
 *
 * over light_at(0) to light_at(LIGHT_COUNT - 1), strongest first. LIGHT_COUNT can be 0.
 *
 *   Light light_at(int index, vec3 position)
 *   float light_shadow(int index, vec3 position, vec3 normal)   0 to 1; fabric and ordinary objects
 *   vec3 ambient(vec3 normal)                                   the environment's irradiance / PI
 *   vec3 environment(vec3 direction, float roughness)           radiance, prefiltered
 *   vec3 environment_roughly(vec3 direction, float roughness)   the same, from one level
 *   vec3 reflected_scene(vec3 position, vec3 direction, float roughness)
 *                                                environment(), with any mirrored objects over it
 *
 * None uses screen derivatives, so all may be called inside branches. Together they take up to four
 * of the sixteen samplers, and the mesh and the peeling four more. */

#include "lib/surface.glsl"
#include "lib/lamps.glsl"
#include "lib/shadows.glsl"
#include "lib/environment.glsl"
