/* What glossy or metal threads mirror, off their faces and off their walls. */

#include "lib/brdf.glsl"
#include "fabric/normals.glsl"

#ifdef GLOSS
struct ThreadGloss {
  Gloss face;
  Gloss wall;
  vec3 face_normal;
  vec3 wall_normal;
  /* Shares of the pixel. A wall's is dimmed by its further bounces. */
  float face_share;
  vec3 wall_share;
  /* The share of the faces' light that the sheet itself does not keep from a tilted normal. */
  float unshadowed;
};

/* Normals that differ within the pixel act as roughness (Toksvig 2005). */
float widened(float roughness, float agreement)
{
  float alpha = roughness * roughness;
  float variance = max(1.0 - agreement, 0.0) / max(agreement, 1e-3);
  return sqrt(sqrt(min(alpha * alpha + variance * step(0.01, variance), 1.0)));
}

ThreadGloss thread_gloss(Surface s, Fabric fabric, Normals normals, Finish finish)
{
  ThreadGloss gloss;
  float roughness = finish.roughness;
  gloss.face_normal = normals.face;
  finish.roughness = widened(roughness, normals.agreement);
  gloss.face = gloss_of(fabric.face_color, finish, dot(normals.face, s.view));
  gloss.unshadowed = 0.5 + 0.5 * normals.agreement * dot(normals.face, s.normal);
  gloss.face_share = (fabric.coverage - fabric.walls) * gloss.unshadowed;

  gloss.wall_normal = unit_or_zero(normals.wall + 1e-6 * s.view);
  finish.roughness = widened(roughness, sqrt(length(normals.wall)));
  gloss.wall = gloss_of(fabric.wall_color, finish, dot(gloss.wall_normal, s.view));
  /* A mirrored ray goes on through the hole, and meets one more wall for each width it travels. */
  float further = max(length(fabric.travel) / (2.0 * material.hole_width) - 1.0, 0.0);
  gloss.wall_share = fabric.walls * pow(gloss.wall.albedo + 1e-6, vec3(min(further, 4.0)));
  return gloss;
}

vec3 mirrored_environment(ThreadGloss gloss, vec3 view)
{
  return gloss_environment(gloss.face, gloss.face_normal, view) * gloss.face_share +
         gloss_environment(gloss.wall, gloss.wall_normal, view) * gloss.wall_share;
}

/* For unit irradiance. A face is lit from the viewer's side only, and a wall from either. */
vec3 mirrored_light(ThreadGloss gloss, Surface s, Light light)
{
  float in_front = step(0.0, dot(s.normal, light.direction));
  return gloss_response(gloss.face, gloss.face_normal, s.view, light) *
             (gloss.face_share * in_front) +
         gloss_response(gloss.wall, gloss.wall_normal, s.view, light) * gloss.wall_share;
}
#endif
