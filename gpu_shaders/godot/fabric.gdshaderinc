/* Fabric in Godot's light. `export/godot/translator.py` has the rules of this file. */

#include "godot/engine.gdshaderinc"
#include "fabric/surface.glsl"

/* In texels of the shadow map. Godot looks shadows up a little way along the normal, which is into
 * the cloth's own shadow when the light is behind it. */
#define SHADOW_SLOPE_BIAS 5.0

/* From `fragment` to `light`. */
varying vec3 lit_mesh_normal;
varying vec3 lit_face_normal;
varying vec3 lit_wall_normal;
varying vec3 lit_wall_share;
varying vec2 lit_wall_depths;
varying vec3 lit_sheen;
varying vec3 lit_face_finish;
varying vec3 lit_wall_finish;
varying vec4 lit_gloss_shares;
varying float lit_matte;

float material_thickness_texels()
{
  return material.thickness * material.in_texels;
}

float material_thickness_length()
{
  return material.thickness * (1.0 - material.in_texels);
}

void fragment()
{
  vec3 view = toward_eye(PROJECTION_MATRIX, VIEW);
  Surface s = engine_surface(VERTEX, NORMAL, FRONT_FACING, view, vec4(UV, UV2), COLOR);
  Fabric fabric = fabric_trace(
      s.uv, s.uv_dx, s.uv_dy, s.grad_u, s.grad_v, s.normal, s.view, FRAGCOORD.xy);
  Finish finish = apply_finish(s, fabric);
  Normals normals = fabric_normals(s, fabric);
  ThreadGloss gloss = thread_gloss(s, fabric, normals, finish);
  float coverage = max(fabric.coverage, 1e-6);
  float walls = fabric.walls / coverage;
  vec3 albedo = mix(fabric.face_color, fabric.wall_color, walls);

  lit_mesh_normal = s.normal;
  lit_face_normal = normals.face;
  lit_wall_normal = normals.wall;
  lit_wall_share = fabric.wall_color * walls / max(albedo, 1e-6);
  lit_wall_depths = vec2(fabric.wall_depth, 1.0 - fabric.wall_depth) * fabric.thickness /
                    (2.0 * material.hole_width);
  lit_sheen = sqrt(fabric.face_color) * material.sheen;
  lit_face_finish = vec3(finish.metallic, gloss.face.roughness, finish.specular);
  lit_wall_finish = vec3(finish.metallic, gloss.wall.roughness, finish.specular);
  lit_gloss_shares = vec4(gloss.wall_share, gloss.face_share) / coverage;
  /* Godot takes the metal's share off by itself. */
  lit_matte = mix(gloss.face.matte, gloss.wall.matte, walls) / max(1.0 - finish.metallic, 1e-6);

  ALBEDO = output_color(albedo);
  EMISSION = output_color(finish.emission);
  METALLIC = finish.metallic;
  ROUGHNESS = mix(gloss.face.roughness, gloss.wall.roughness, walls);
  SPECULAR = specular_level(FULL_SPECULAR * finish.specular);
  NORMAL = normalize(mix(normals.face, normals.wall, walls) + 1e-4 * s.normal);
  vec2 sky = slot_sky(lit_wall_depths);
  AO = mix(1.0, sky.x + sky.y, walls * material.occlusion * (1.0 - material.translucency));
  vec3 point = VERTEX;
  DEPTH = FRAGCOORD.z;
  if (IN_SHADOW_PASS) {
    point -= s.view * (SHADOW_SLOPE_BIAS * fwidth(dot(VERTEX, s.view)));
    DEPTH = depth_of(PROJECTION_MATRIX, point, VERTEX, FRAGCOORD.z);
  }
  LIGHT_VERTEX = point;
  /* A shadow map holds no opacity. Its filter averages a dither of the coverage toward the light. */
  ALPHA = IN_SHADOW_PASS ? float(fabric.coverage > fabric_jitter(FRAGCOORD.yx).y) : fabric.coverage;
}

void light()
{
  Light lamp = engine_light(LIGHT, LIGHT_COLOR * ATTENUATION);
  float on_faces = thread_response(dot(lit_face_normal, LIGHT));
  float on_walls = wall_response(lit_wall_normal, lit_mesh_normal, LIGHT, lit_wall_depths);
  vec3 diffuse = mix(vec3(on_faces), vec3(on_walls), lit_wall_share);
  DIFFUSE_LIGHT += lamp.irradiance * diffuse * (lit_matte / PI);

  vec3 view = toward_eye(PROJECTION_MATRIX, VIEW);
  vec3 wall = unit_or_zero(lit_wall_normal + 1e-6 * view);
  float on_front = lit_gloss_shares.w * step(0.0, dot(lit_mesh_normal, LIGHT));
  vec3 gloss = engine_gloss(ALBEDO, lit_face_finish, lit_face_normal, view, lamp) * on_front +
               engine_gloss(ALBEDO, lit_wall_finish, wall, view, lamp) * lit_gloss_shares.xyz +
               lit_sheen * (sheen_response(lit_face_normal, view, LIGHT) / PI);
  SPECULAR_LIGHT += lamp.irradiance * min(gloss * SPECULAR_AMOUNT, 1e3);
}
