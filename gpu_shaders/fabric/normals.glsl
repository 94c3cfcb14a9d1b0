/* The normals of the threads' faces and walls, in world space, on the viewer's side. */

#include "lib/surface.glsl"
#include "fabric/trace.glsl"

vec3 unit_or_zero(vec3 v)
{
  return v * inversesqrt(max(dot(v, v), 1e-30));
}

struct Normals {
  vec3 face;
  /* The same, before the thread's own roundness tilts it. */
  vec3 flat_face;
  /* The length of the mean of the normal map's normals in the pixel. */
  float agreement;
  /* Shorter than 1 where the pixel holds walls that face different ways. */
  vec3 wall;
};

/* The mesh's normal, tilted by the normal map. Shorter than 1 where the pixel holds many. */
vec3 mapped_normal(Surface s, vec2 uv)
{
  /* From behind, a bump is a dent. */
  float strength = s.back ? -material.normal_strength : material.normal_strength;
#if defined(NORMAL_IMAGE)
  Atlas atlas = atlas_of(material.normal_size, material.normal_texel);
  Footprint f = footprint_of(s.uv_dx, s.uv_dy, atlas.size);
  f.box = vec2(1.0);
  vec3 n = (filter_mean(fabric_normal, atlas, uv, f, IMAGE_REPEATS).xyz * 255.0 - 128.0) / 127.0;
#  ifdef EXTEND_MIRROR
  n.xy *= sign(0.5 - fract(0.5 * uv));
#  endif
  vec4 lean = vec4(n.x * unit_or_zero(s.grad_u) + n.y * unit_or_zero(s.grad_v), n.z);
#elif defined(MAP_NORMAL)
  vec4 lean = finish_lean(s, uv);
#else
  vec4 lean = vec4(0.0, 0.0, 0.0, 1.0);
#endif
#if defined(NORMAL_IMAGE) || defined(MAP_NORMAL)
  float agreement = mix(1.0, min(length(lean), 1.0), min(material.normal_strength, 1.0));
  return normalize(lean.xyz * strength + max(lean.w, LEAST_NORMAL_Z) * s.normal) * agreement;
#else
  return s.normal;
#endif
}

#ifdef SQUARE_WALKS
/* The (x, y) of the thread's outward normal, at `uv` in repeats of the mask. */
vec2 thread_normal(vec2 uv)
{
  vec2 bytes = textureLod(fabric_cells, atlas_wrap(uv, MASK_REPEATS), 0.0).zw * 255.0;
#  ifdef MASK_MIRROR
  return (bytes - 128.0) / 127.0 * sign(0.5 - fract(0.5 * uv));
#  else
  return (bytes - 128.0) / 127.0;
#  endif
}
#endif

/* Weighted by how much of each is seen, the walls' normals average to their second moment times the
 * direction to the viewer. This is that mean's direction, at any length. */
vec2 mean_wall_direction(vec2 travel)
{
  vec3 axes = material.wall_axes;
#ifdef MASK_MIRROR
  axes.y = 0.0;
#endif
  return -vec2(dot(axes.xy, travel), dot(axes.yz, travel)) - 1e-3 * travel;
}

Normals fabric_normals(Surface s, Fabric fabric)
{
  Normals normals;
  vec3 mapped = mapped_normal(s, fabric.uv);
  normals.agreement = length(mapped);
  normals.face = mapped / normals.agreement;
  normals.flat_face = normals.face;
  normals.wall = vec3(0.0);
#ifndef MODEL_FLAT
  /* The mask's axes in the world, scaled so that a square texel's are of unit length. */
  vec2 repeats = material.mask_repeats;
  vec2 scale = repeats * material.mask_size / max(fabric.density, 1e-12);
  vec3 x_axis = s.grad_u * scale.x;
  vec3 y_axis = s.grad_v * scale.y;
  vec2 wall = mean_wall_direction(fabric.travel);
  /* The mean's length on a round hole. */
  float agreement = 0.25 * PI;
#  ifdef SQUARE_WALKS
  wall *= agreement * inversesqrt(max(dot(wall, wall), 1e-20));
  /* A thread's own shape averages out as the pixel outgrows it. */
  float seen = 1.0 - smoothstep(0.15, 0.8, fabric.footprint / material.thread_width);
#    ifdef WIDE_THREADS
  /* Only a narrow bevel is curved, and it averages out sooner, unless a walk has found the wall. */
  seen *= max(fabric.walked, 1.0 - smoothstep(8.0, 16.0, fabric.footprint));
#    endif
  /* Where it is not seen, one texel is read over and over, which misses no cache. */
  vec2 own = thread_normal(fabric.uv * repeats * ceil(seen));
  normals.face += (own.x * x_axis + own.y * y_axis) * (FULL_ROUNDNESS * material.roundness * seen);
  normals.face = normalize(normals.face);
  own += 0.03 * wall;
  wall = mix(wall, own * inversesqrt(max(dot(own, own), 1e-20)), fabric.walked * seen);
  agreement = length(wall);
#  endif
  normals.wall = unit_or_zero(wall.x * x_axis + wall.y * y_axis) * agreement;
#endif
  return normals;
}
