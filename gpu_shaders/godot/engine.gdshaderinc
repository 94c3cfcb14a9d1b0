/* What both kinds need of Godot. Everything is in view space, where floats are finest. */

#include "lib/brdf.glsl"
#include "lib/srgb.glsl"
#include "export/surface.glsl"

/* Compatibility hands a colour of the inspector on as sRGB. */
vec3 inspector_color(vec3 c)
{
  return OUTPUT_IS_SRGB ? srgb_to_linear(c) : c;
}

/* It expects ALBEDO and EMISSION as sRGB too. */
vec3 output_color(vec3 c)
{
  vec3 curved = 1.055 * pow(max(c, 0.0031308), vec3(1.0 / 2.4)) - 0.055;
  return OUTPUT_IS_SRGB ? mix(12.92 * c, curved, step(0.0031308, c)) : c;
}

/* An omni light's dual paraboloid shadow is drawn with no projection matrix. */
bool is_paraboloid(mat4 projection)
{
  return projection[0][0] == 1.0 && abs(projection[1][1]) == 1.0 && projection[3][3] == 1.0 &&
         IN_SHADOW_PASS;
}

/* Godot's VIEW points at the camera's place even when the rays are parallel, as a sun's are. */
vec3 toward_eye(mat4 projection, vec3 view)
{
  return projection[3][3] == 1.0 && !is_paraboloid(projection) ? vec3(0.0, 0.0, 1.0) : view;
}

/* Godot's v runs down the image. */
vec2 upright(vec2 uv)
{
  return vec2(uv.x, 1.0 - uv.y);
}

/* `position` and `normal` are the built-ins; Godot has turned the normal round on back faces. `uvs`
 * has UV and UV2, of which MAIN_UV and OTHER_UV each pick one. */
Surface engine_surface(vec3 position, vec3 normal, bool front_facing, vec3 view, vec4 uvs, vec4 tint)
{
  vec2 mesh_uv = upright(uvs.MAIN_UV * material.uv_scale + material.uv_offset);
  Surface s = thick_point(position, front_facing ? normal : -normal, view, mesh_uv);
#ifdef MAP_NORMAL
  s.mesh_dx = dFdx(mesh_uv);
  s.mesh_dy = dFdy(mesh_uv);
  s.position_dx = dFdx(position);
  s.position_dy = dFdy(position);
#endif
#ifdef SECOND_UV
  s.second_uv = upright(uvs.OTHER_UV);
  s.second_dx = dFdx(s.second_uv);
  s.second_dy = dFdy(s.second_uv);
#endif
  s.vertex_color = tint;
  return s;
}

vec3 material_emission()
{
  return material.emission_color * material.emission_strength;
}

float projected_depth(mat4 projection, vec3 point)
{
  vec4 clip = projection * vec4(point, 1.0);
  return (clip.z / clip.w - CLIP_SPACE_FAR) / (1.0 - CLIP_SPACE_FAR);
}

/* The DEPTH of `point`, on the ray through the fragment at `position`, whose own is `own`. */
float depth_of(mat4 projection, vec3 point, vec3 position, float own)
{
  float found = is_paraboloid(projection) ? 1.0 - (1.0 - own) * length(point) / length(position) :
                                            projected_depth(projection, point);
  /* Just short of the far plane, so that deep ground is not cut away there. */
  return clamp(found, 1e-7, 1.0);
}

/* Godot does not tell a light's size, so each looks about as large as the sun. */
Light engine_light(vec3 direction, vec3 irradiance)
{
  Light found;
  found.direction = direction;
  found.irradiance = irradiance;
  found.radius = 0.01;
  return found;
}

/* From metallic, roughness and specular. */
Finish finish_of(vec3 values)
{
  Finish finish;
  finish.metallic = values.x;
  finish.roughness = values.y;
  finish.specular = values.z;
  return finish;
}

/* The viewport's reflection of a light. */
vec3 engine_gloss(vec3 albedo, vec3 finish, vec3 normal, vec3 view, Light lamp)
{
  return gloss_response(gloss_of(albedo, finish_of(finish), dot(normal, view)), normal, view, lamp);
}

/* Godot's SPECULAR for a head-on reflectance. */
float specular_level(float reflectance)
{
  return sqrt(reflectance / 0.16);
}
