/* Metal, gloss and glow at a point, from `viewport/finish.py`. It needs no light.
 *
 * All the maps are atlases, one above another in `finish_maps`. MAP_COLOR, MAP_TINT, MAP_EMISSION,
 * MAP_METALLIC, MAP_ROUGHNESS, MAP_SPECULAR, MAP_NORMAL and MAP_ALPHA are places in
 * `material.maps`, defined for the maps that there are. Each has the rows `u` and `v` that take a
 * UV into it, whether that is the `second` one, its `size`, its first `row` and its `extension`. */

#include "lib/atlas.glsl"
#include "lib/surface.glsl"

struct Finish {
  /* Multiplies the colour. */
  vec3 tint;
  float alpha;
  float metallic;
  float roughness;
  /* The Principled BSDF's level. */
  float specular;
  vec3 emission;
};

#ifdef FINISH_MAPS
/* A place in a map, and its changes to the next pixels. */
struct MapPoint {
  vec2 uv;
  vec2 dx;
  vec2 dy;
};

/* `uv` is the point that the ray reached, in the same repeats as `s.uv`. */
MapPoint map_point(int index, Surface s, vec2 uv)
{
  vec2 dx = s.uv_dx;
  vec2 dy = s.uv_dy;
#  ifdef SECOND_UV
  if (material.maps[index].second > 0.0) {
    /* The ray's way, in pixels, moves the second map as it moves the first. */
    vec2 shift = uv - s.uv;
    float area = dx.x * dy.y - dx.y * dy.x;
    vec2 pixels = vec2(shift.x * dy.y - shift.y * dy.x, shift.y * dx.x - shift.x * dx.y);
    pixels *= abs(area) > 1e-30 ? 1.0 / area : 0.0;
    dx = s.second_dx;
    dy = s.second_dy;
    uv = s.second_uv + dx * pixels.x + dy * pixels.y;
  }
#  endif
  vec3 u = material.maps[index].u;
  vec3 v = material.maps[index].v;
  MapPoint p;
  p.uv = vec2(dot(u.xy, uv) + u.z, dot(v.xy, uv) + v.z);
  p.dx = vec2(dot(u.xy, dx), dot(v.xy, dx));
  p.dy = vec2(dot(u.xy, dy), dot(v.xy, dy));
  return p;
}

vec4 map_level(int index, vec2 place, float level, bool repeats)
{
  Atlas atlas = atlas_of(material.maps[index].size, material.maps_texel);
  AtlasLevel found = atlas_level(atlas.size, level);
  found.corner.y += material.maps[index].row;
  return textureLod(finish_maps, atlas_point(atlas, found, place, repeats), 0.0);
}

/* A map's trilinear mean over the pixel. Its texels are weighted by their alpha. */
vec4 map_value(int index, Surface s, vec2 uv)
{
  MapPoint p = map_point(index, s, uv);
  int extension = int(material.maps[index].extension);
  bool repeats = extension == MAP_REPEATS;
  vec2 inside = clamp(p.uv, 0.0, 1.0);
  vec2 mirrored = 1.0 - abs(2.0 * fract(0.5 * p.uv) - 1.0);
  vec2 place = repeats ? fract(p.uv) : (extension == MAP_MIRRORS ? mirrored : inside);
  vec2 size = material.maps[index].size;
  float top = atlas_top(size);
  float level = min(0.5 * log2(max(length(p.dx * size) * length(p.dy * size), 1.0)), top);
  vec4 value = mix(map_level(index, place, floor(level), repeats),
                   map_level(index, place, min(floor(level) + 1.0, top), repeats),
                   fract(level));
  return extension == MAP_CLIPS && any(notEqual(p.uv, inside)) ? vec4(0.0) : value / value.a;
}
#endif

Finish finish_at(Surface s, vec2 uv)
{
  Finish finish;
  finish.tint = vec3(1.0);
  finish.alpha = 1.0;
  finish.metallic = material.metallic;
  finish.roughness = material.roughness;
  finish.specular = material.specular;
  finish.emission = material.emission;
#ifdef VERTEX_TINT
  finish.tint *= s.vertex_color.rgb;
#endif
#ifdef VERTEX_ALPHA
  finish.alpha *= s.vertex_color.a;
#endif
#ifdef MAP_COLOR
  finish.tint *= map_value(MAP_COLOR, s, uv).rgb;
#endif
#ifdef MAP_TINT
  finish.tint *= map_value(MAP_TINT, s, uv).rgb;
#endif
#ifdef MAP_ALPHA
  finish.alpha *= map_value(MAP_ALPHA, s, uv).r;
#endif
#ifdef MAP_METALLIC
  finish.metallic *= map_value(MAP_METALLIC, s, uv).r;
#endif
#ifdef MAP_ROUGHNESS
  finish.roughness *= sqrt(sqrt(map_value(MAP_ROUGHNESS, s, uv).r / ROUGHNESS_MAP_SCALE));
#endif
#ifdef MAP_SPECULAR
  finish.specular *= map_value(MAP_SPECULAR, s, uv).r;
#endif
#ifdef MAP_EMISSION
  finish.emission *= map_value(MAP_EMISSION, s, uv).rgb;
#endif
  return finish;
}

#ifdef MAP_NORMAL
/* The normal map's lean along the surface, as a world vector, and in w its rise. */
vec4 finish_lean(Surface s, vec2 uv)
{
  vec3 n = map_value(MAP_NORMAL, s, uv).xyz * 2.0 - 1.0;
  /* As in Blender's Normal Map node, the tangents are the UV map's, whatever turns the image. */
  vec2 dx = s.mesh_dx;
  vec2 dy = s.mesh_dy;
#  ifdef SECOND_UV
  dx = material.maps[MAP_NORMAL].second > 0.0 ? s.second_dx : dx;
  dy = material.maps[MAP_NORMAL].second > 0.0 ? s.second_dy : dy;
#  endif
  float side = dx.x * dy.y < dx.y * dy.x ? -1.0 : 1.0;
  vec3 along_u = s.position_dx * dy.y - s.position_dy * dx.y;
  vec3 along_v = s.position_dy * dx.x - s.position_dx * dy.x;
  vec3 lean = along_u * (n.x * inversesqrt(max(dot(along_u, along_u), 1e-36))) +
              along_v * (n.y * inversesqrt(max(dot(along_v, along_v), 1e-36)));
  return vec4(lean * side, n.z);
}
#endif
