/* The normals of the threads' faces and walls, in world space, on the viewer's side. */

#include "lib/surface.glsl"
#include "fabric/trace.glsl"

vec3 unit_or_zero(vec3 v)
{
  return v * inversesqrt(max(dot(v, v), 1e-30));
}

/* A normal of the mask's plane, (x, y) in texels, in the world. Its length is kept. */
vec3 world_from_mask(Surface s, vec2 n)
{
  vec2 gradient = n * material.mask_repeats.xy * material.mask_shape.xy;
  return unit_or_zero(gradient.x * s.grad_u + gradient.y * s.grad_v) * length(n);
}

#ifdef FABRIC_WALKS
/* The (x, y) of the thread's outward normal at `uv`. */
vec2 thread_normal(vec2 uv)
{
  vec2 p = uv * material.mask_repeats.xy;
  vec2 n = (textureLod(fabric_cells, atlas_fold(p, MASK_REPEATS), 0.0).zw * 255.0 - 128.0) / 127.0;
#  ifdef MASK_MIRROR
  n *= sign(0.5 - fract(0.5 * p));
#  endif
  return n;
}
#endif

vec3 face_normal(Surface s, Fabric fabric)
{
  vec3 normal = s.normal;
#ifdef NORMAL_IMAGE
  vec4 shape = material.normal_shape;
  Footprint f = footprint_of(s.uv_dx, s.uv_dy, shape.xy, float(MAX_TAPS));
  f.box = vec2(1.0);
  vec3 n = filter_mean(fabric_normal, shape, fabric.face_uv, f, 1.0, IMAGE_REPEATS).xyz * 2.0 - 1.0;
#  ifdef EXTEND_MIRROR
  n.xy *= sign(0.5 - fract(0.5 * fabric.face_uv));
#  endif
  /* From behind, a bump is a dent. */
  n.xy *= s.back ? -material.cloth.w : material.cloth.w;
  normal = n.x * unit_or_zero(s.grad_u) + n.y * unit_or_zero(s.grad_v) + max(n.z, 0.05) * normal;
#endif
#if defined(FABRIC_WALKS) && defined(ROUND_THREADS)
  /* A thread's curve averages out as the pixel outgrows it. */
  float seen = 1.0 - smoothstep(0.15, 0.6, fabric.footprint / material.mask_sizes.x);
  if (seen > 0.0) {
    normal += world_from_mask(s, thread_normal(fabric.face_uv)) * (1.5 * material.color.w * seen);
  }
#endif
  return normalize(normal);
}

#ifndef MODEL_FLAT
/* Shorter than 1 where the pixel holds walls that face different ways. */
vec3 wall_normal(Surface s, Fabric fabric)
{
  /* Weighted by how much of each is seen, the walls' normals average to their second moment times
   * the direction to the viewer. pi / 4 is that mean's length on a round hole. */
  vec2 toward = -fabric.travel * inversesqrt(max(dot(fabric.travel, fabric.travel), 1e-20));
  vec3 axes = material.wall_axes.xyz;
#  ifdef MASK_MIRROR
  axes.y = 0.0;
#  endif
  vec2 n = vec2(dot(axes.xy, toward), dot(axes.yz, toward)) + 1e-3 * toward;
  n *= 0.785 * inversesqrt(max(dot(n, n), 1e-20));
#  ifdef FABRIC_WALKS
  if (fabric.walked > 0.0) {
    vec2 own = thread_normal(fabric.wall_uv) + 0.02 * toward;
    own *= inversesqrt(max(dot(own, own), 1e-20));
    float seen = 1.0 - smoothstep(0.3, 1.0, fabric.footprint / material.mask_sizes.x);
    n = mix(n, own, fabric.walked * seen);
  }
#  endif
  return world_from_mask(s, n);
}
#endif
