/* Fabric in the scene's light, and its diagnostic views. */

#include "lib/brdf.glsl"
#include "fabric/normals.glsl"
#include "fabric/gloss.glsl"
#include "fabric/moire.glsl"
#include "fabric/sheen.glsl"
#include "fabric/walls.glsl"
#include "fabric/yarn_light.glsl"

Fabric fabric_at(Surface s)
{
  vec2 pixel = gl_FragCoord.xy;
  Fabric fabric = fabric_trace(
      s.uv, s.uv_dx, s.uv_dy, s.grad_u, s.grad_v, s.normal, s.view, s.back, pixel, s.painted);
#if defined(MOIRE) && defined(MOIRE_SUMS)
  float opened = (1.0 - fabric.coverage) * (moire_gain(s) - 1.0);
  /* Where the cloth is cut away, it has no pattern. */
  fabric.coverage = clamp(fabric.coverage - opened * min(8.0 * fabric.coverage, 1.0), 0.0, 1.0);
#endif
  return fabric;
}

/* A thin diffuser: what does not come back from the lit side glows out of the other. */
float thread_response(float cosine)
{
  return cosine > 0.0 ? cosine * (1.0 - material.translucency) : -cosine * material.translucency;
}

/* Light on a face, which the thread's own roundness may have tilted from `flat_face`. */
float face_response(vec3 face, vec3 flat_face, vec3 light)
{
#ifdef SQUARE_WALKS
  float rise = dot(flat_face, light);
  float lean = 1.0 - dot(face, flat_face);
  float side = rise > 0.0 ? 1.0 : -1.0;
  return thread_response(side * leaning_response(side * dot(face, light), rise, lean));
#else
  return thread_response(dot(face, light));
#endif
}

/* Light on a wall, as the nodes have it: from each side of the sheet as if the wall leaned half way
 * toward that side. Over the sphere this adds up to 1, less what deep holes hide. */
float wall_response(vec3 wall, vec3 normal, vec3 light, vec2 depths)
{
  float rise = dot(normal, light);
  vec2 open = slot_sky(depths, material.occlusion * (1.0 - material.translucency));
  float cosine = (dot(wall, light) + abs(rise)) * (1.0 - WALL_LEAN);
  return leaning_response(cosine, rise, WALL_LEAN) * (rise > 0.0 ? open.x : open.y);
}

vec3 fabric_lit(Surface s, Fabric fabric, Finish finish)
{
  Normals normals = fabric_normals(s, fabric);
  vec3 normal = normals.face;
  vec3 front = ambient(normal);
  vec3 behind = ambient(-normal);
  vec3 on_faces = mix(front, behind, material.translucency);
#ifdef GLOSS
  ThreadGloss gloss = thread_gloss(s, fabric, normals, finish);
  vec3 mirrored = mirrored_environment(gloss, s.view);
#endif
#ifdef SHEEN
  vec3 shine = front * sheen_albedo(dot(normal, s.view));
#endif
#ifndef MODEL_FLAT
  vec3 wall = normals.wall;
  vec2 depths = vec2(fabric.wall_depth, 1.0 - fabric.wall_depth) * fabric.thickness /
                (2.0 * material.hole_width);
  vec2 sky_seen = slot_sky(depths, material.occlusion);
  vec3 from_sky = ambient(wall) * (sky_seen.x + sky_seen.y);
  vec3 on_walls = mix(from_sky, 0.5 * (front + behind), material.translucency);
#endif
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, s.position);
    vec3 arriving = light.irradiance * (light_shadow(i, s.position, s.normal) / PI);
    on_faces += arriving * face_response(normals.face, normals.flat_face, light.direction);
#ifdef GLOSS
    mirrored += arriving * PI * mirrored_light(gloss, s, light);
#endif
#ifdef SHEEN
    shine += arriving * sheen_response(normal, s.view, light.direction);
#endif
#ifndef MODEL_FLAT
    on_walls += arriving * wall_response(wall, s.normal, light.direction, depths);
#endif
  }
#ifdef SHEEN
  on_faces *= left_under_sheen(fabric.face_color, dot(normal, s.view));
#  ifndef MODEL_FLAT
  on_walls *= left_under_sheen(fabric.face_color, dot(normal, s.view));
#  endif
#endif
#ifdef GLOSS
  on_faces *= gloss.face.matte * gloss.unshadowed;
#  ifndef MODEL_FLAT
  on_walls *= gloss.wall.matte;
#  endif
#endif
  vec3 color = fabric.face_color * on_faces * (fabric.coverage - fabric.walls);
  color += finish.emission * fabric.coverage;
#ifdef GLOSS
  color += mirrored;
#endif
#ifndef MODEL_FLAT
  color += fabric.wall_color * on_walls * fabric.walls;
#endif
#ifdef SHEEN
  color += sqrt(fabric.face_color) * shine * (material.sheen * fabric.coverage);
#endif
  return color;
}

/* Red at level 0, then yellow, green, cyan, blue and magenta; darker on each further turn. */
vec3 level_color(float level)
{
  vec3 hue = clamp(abs(mod(level + vec3(0.0, 4.0, 2.0), 6.0) - 3.0) - 1.0, 0.0, 1.0);
  return hue * exp2(-floor(level / 6.0));
}

float surface_coverage(Surface s)
{
  return fabric_at(s).coverage * finish_at(s, s.uv).alpha;
}

/* Tints the fabric and cuts it out. */
Finish apply_finish(Surface s, inout Fabric fabric)
{
  Finish finish = finish_at(s, fabric.uv);
  fabric.coverage *= finish.alpha;
  fabric.walls *= finish.alpha;
  fabric.face_color *= finish.tint;
  fabric.wall_color *= mix(finish.tint, vec3(1.0), material.wall_replaces);
  return finish;
}

vec4 surface_shade(Surface s)
{
  Fabric fabric = fabric_at(s);
  Finish finish = apply_finish(s, fabric);
#if defined(VIEW_SHADED) && defined(ROUND_THREADS)
  return vec4(yarns_lit(s, fabric, finish), fabric.coverage);
#elif defined(VIEW_SHADED)
  return vec4(fabric_lit(s, fabric, finish), fabric.coverage);
#elif defined(VIEW_LOD)
  return vec4(level_color(levels_of(material.mask_size, fabric.footprint).lod), 1.0);
#elif defined(VIEW_STEPS)
  /* Black for none, then blue, green at 16 and red at 256. */
  float heat = log2(1.0 + fabric.steps) / 4.0;
  vec3 ramp = vec3(heat - 1.0, 1.0 - abs(heat - 1.0), 1.0 - heat);
  return vec4(clamp(ramp, 0.0, 1.0) * min(fabric.steps, 1.0), 1.0);
#elif defined(VIEW_FRESNEL)
  /* Fabric has no layer: nothing is reflected, and what is not covered is transmitted. */
  return vec4(0.0, 0.0, 1.0 - fabric.coverage, 1.0);
#else
  return fabric_albedo(fabric);
#endif
}
