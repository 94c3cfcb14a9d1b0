/* Fabric in Godot's light. `export/godot/translator.py` has the rules of this file. */

#include "godot/engine.gdshaderinc"
#include "fabric/surface.glsl"

/* In texels of the shadow map. Godot looks shadows up a little way along the normal, which is into
 * the cloth's own shadow when the light is behind it. */
#define SHADOW_SLOPE_BIAS 5.0

/* From `fragment` to `light`. A finish is metallic, roughness and specular. */
varying vec3 lit_mesh_normal;
varying vec3 lit_face_normal;
varying vec3 lit_face_finish;
varying vec3 lit_matte;
varying vec3 lit_sheen;
/* Of square threads. */
varying vec3 lit_flat_normal;
varying vec3 lit_wall_normal;
varying vec3 lit_wall_finish;
varying vec3 lit_wall_share;
varying vec2 lit_wall_depths;
varying vec4 lit_gloss_shares;
/* Of round ones: each family's axis and mean normal, with the mean and the leans of both. */
varying mat3 lit_first;
varying mat3 lit_second;
/* The first family's share and its weight, and the translucency. */
varying vec3 lit_shares;
varying vec3 lit_color;
varying vec3 lit_unhidden;
/* Shortening, bulge, crowding and resolved in one: Forward+ leaves room for only 18 varyings. */
varying vec4 lit_shape;
varying float lit_facing;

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
#ifdef PAINTED
  float painted = COLOR.g;
#else
  float painted = 0.0;
#endif
  Fabric fabric = fabric_trace(
      s.uv, s.uv_dx, s.uv_dy, s.grad_u, s.grad_v, s.normal, s.view, s.back, FRAGCOORD.xy, painted);
  Finish finish = apply_finish(s, fabric);
  lit_mesh_normal = s.normal;

#ifdef ROUND_THREADS
  Yarns yarns = yarns_at(s, fabric);
  vec3 face_color = fabric.face_color * yarns.shade;
  float blurred = min(yarns.bulge, 1.0) * (1.0 - fabric.resolved);
  lit_unhidden = yarn_unhidden(face_color, yarn_hidden(fabric), yarns.bulge, material.occlusion);
  mat3 to_view = mat3(yarns.space.x, yarns.space.y, yarns.space.z);
  lit_first = to_view * mat3(yarns.first.axis, yarns.first.mean, yarns.spread.mean);
  vec3 leans = vec3(yarns.spread.fan, yarns.scatter, 0.0);
  lit_second = mat3(to_view * yarns.second.axis, to_view * yarns.second.mean, leans);
  lit_shares = vec3(yarns.first.share, yarns.spread.weight, fabric.translucency);
  lit_color = face_color;
  lit_shape = vec4(yarns.spread.shortening, yarns.bulge, yarns.crowding, fabric.resolved);
  lit_facing = dot(yarns.normal, s.view) * (1.0 - 0.3 * blurred);
  lit_face_normal = to_view * yarns.facing;
  lit_face_finish = vec3(finish.metallic, finish.roughness, finish.specular);
  lit_sheen = sqrt(face_color) * material.sheen * lit_unhidden;
  float matte = gloss_of(face_color, finish, lit_facing).matte;
  vec3 leaves = left_under_sheen(face_color, dot(s.normal, s.view));

  ALBEDO = output_color(face_color * lit_unhidden);
  ROUGHNESS = mix(finish.roughness, 1.0, blurred);
  NORMAL = normalize(yarns.normal + 1e-4 * s.normal);
#else
  Normals normals = fabric_normals(s, fabric);
  ThreadGloss gloss = thread_gloss(s, fabric, normals, finish);
  float coverage = max(fabric.coverage, 1e-6);
  float walls = fabric.walls / coverage;
  vec3 albedo = mix(fabric.face_color, fabric.wall_color, walls);
  lit_face_normal = normals.face;
  lit_flat_normal = normals.flat_face;
  lit_wall_normal = normals.wall;
  lit_wall_share = fabric.wall_color * walls / max(albedo, 1e-6);
  lit_wall_depths = vec2(fabric.wall_depth, 1.0 - fabric.wall_depth) * fabric.thickness /
                    (2.0 * material.hole_width);
  lit_face_finish = vec3(finish.metallic, gloss.face.roughness, finish.specular);
  lit_wall_finish = vec3(finish.metallic, gloss.wall.roughness, finish.specular);
  lit_gloss_shares = vec4(gloss.wall_share, gloss.face_share) / coverage;
  lit_sheen = sqrt(fabric.face_color) * material.sheen;
  float matte = mix(gloss.face.matte, gloss.wall.matte, walls);
  vec3 leaves = left_under_sheen(fabric.face_color, dot(normals.face, s.view));

  ALBEDO = output_color(albedo);
  ROUGHNESS = mix(gloss.face.roughness, gloss.wall.roughness, walls);
  NORMAL = normalize(mix(normals.face, normals.wall, walls) + 1e-4 * s.normal);
  vec2 sky = slot_sky(lit_wall_depths, walls * material.occlusion * (1.0 - material.translucency));
  AO = sky.x + sky.y;
#endif

  /* Godot takes the metal's share off by itself. */
  lit_matte = leaves * (matte / max(1.0 - finish.metallic, 1e-6));
  EMISSION = output_color(finish.emission);
  METALLIC = finish.metallic;
  SPECULAR = specular_level(FULL_SPECULAR * finish.specular);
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

#ifdef ROUND_THREADS
YarnFamily family_of(mat3 directions, float share)
{
  YarnFamily family;
  family.axis = directions[0];
  family.mean = directions[1];
  family.share = share;
  return family;
}
#endif

void light()
{
  Light lamp = engine_light(LIGHT, LIGHT_COLOR * ATTENUATION);
  vec3 view = toward_eye(PROJECTION_MATRIX, VIEW);
#ifdef ROUND_THREADS
  /* The lobes of `yarns_lit`, for one light. */
  YarnSpread spread;
  spread.mean = lit_first[2];
  spread.fan = lit_second[2].x;
  spread.shortening = lit_shape.x;
  spread.weight = lit_shares.y;
  float bulge = lit_shape.y;
  float resolved = lit_shape.w;
  YarnFamily first = family_of(lit_first, lit_shares.x);
  YarnFamily second = family_of(lit_second, 1.0 - lit_shares.x);
  float rise = dot(lit_mesh_normal, LIGHT);
  float reached = yarn_reached(rise);
  float returned = yarn_returned(rise, bulge);
  lamp.irradiance *= yarn_unmasked(lit_shape.z, bulge, rise);
  float alpha = lit_face_finish.y * lit_face_finish.y;
  float least = 0.25 * lamp.radius * lamp.radius;
  vec2 widths = yarn_mirror_widths(alpha, lit_second[2].y, bulge * (1.0 - resolved)) + least;
  vec3 halfway = unit_or_zero(view + LIGHT);
  float cosine = dot(view, halfway);
  vec3 upright = lit_face_normal;
  float flakes = yarn_mirror(yarn_flakes(first, upright, view), upright, widths, halfway) +
                 yarn_mirror(yarn_flakes(second, upright, view), upright, widths, halfway);
  flakes *= reached * cosine * cosine / mix(alpha * alpha + 1e-5, 1.0, cosine * cosine);
  vec2 sides = yarn_diffuse(spread, first.axis, second.axis, LIGHT, reached) / PI;
  vec3 deepening = yarn_deepening(lit_color, material.openness);
  vec3 diffuse = mix(vec3(sides.x), deepening * sides.y, lit_shares.z);
#  ifdef YARN_LUSTER
  vec2 lens = yarn_lens_widths(alpha, min(bulge, 1.0) * (1.0 - resolved)) + least;
  float through = yarn_passed(yarn_lens(first, view), lens, LIGHT) +
                  yarn_passed(yarn_lens(second, view), lens, LIGHT);
  vec3 mirrored = flakes + returned * lit_color * material.luster;
  diffuse = mix(diffuse, mix(mirrored, vec3(through), lit_shares.z), material.luster);
#  endif
  Gloss yarn = gloss_of(lit_color, finish_of(lit_face_finish), lit_facing);
  vec3 gloss = flakes * F_schlick(yarn.f0, yarn.f90, cosine) * yarn.gain;
  gloss = (gloss + returned * yarn.albedo * yarn.albedo) * lit_unhidden +
          lit_sheen * (sheen_response(lit_mesh_normal, view, LIGHT) / PI);
#else
  float on_faces = face_response(lit_face_normal, lit_flat_normal, LIGHT);
  float on_walls = wall_response(lit_wall_normal, lit_mesh_normal, LIGHT, lit_wall_depths);
  vec3 diffuse = mix(vec3(on_faces), vec3(on_walls), lit_wall_share) / PI;
  vec3 wall = unit_or_zero(lit_wall_normal + 1e-6 * view);
  float on_front = lit_gloss_shares.w * step(0.0, dot(lit_mesh_normal, LIGHT));
  vec3 gloss = engine_gloss(ALBEDO, lit_face_finish, lit_face_normal, view, lamp) * on_front +
               engine_gloss(ALBEDO, lit_wall_finish, wall, view, lamp) * lit_gloss_shares.xyz +
               lit_sheen * (sheen_response(lit_face_normal, view, LIGHT) / PI);
#endif
  DIFFUSE_LIGHT += lamp.irradiance * diffuse * lit_matte;
  SPECULAR_LIGHT += lamp.irradiance * min(gloss * SPECULAR_AMOUNT, 1e3);
}
