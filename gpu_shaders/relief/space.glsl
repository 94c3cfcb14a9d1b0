/* Relief space. A point is (u, v, height): 0 lies the depth under 1, and `material.midlevel`
 * on the mesh.
 *
 * Directions, normals and distances stay in world space, so that angles are true under any UV map
 * and object scale. `relief_rate` joins the two. */

#include "lib/atlas.glsl"

#ifdef FOLLOWS_MESH
/* What a view ray met first under a mesh that is not flat. See `outline.glsl`. */
struct FirstHit {
  vec3 point;
  /* Distances from the mesh, and the one at which the ray is through the relief. */
  float to_ground;
  float to_layer;
  float end;
  bool misses;
  float steps;
};
#endif

struct ReliefFrame {
  /* The mesh's unit normal, and its UV Jacobian: the change of u and v per world unit. */
  vec3 normal;
  vec3 grad_u;
  vec3 grad_v;
#ifdef RAIN
  /* The mesh's point, in the world. */
  vec3 position;
#endif
#ifdef FOLLOWS_MESH
  FirstHit met;
#endif
};

/* A point moves by this for each world unit along `direction`. */
vec3 relief_rate(ReliefFrame frame, vec3 direction)
{
  return vec3(dot(frame.grad_u, direction),
              dot(frame.grad_v, direction),
              dot(frame.normal, direction) / material.depth);
}

/* The world normal of a height field that rises by `slope` per unit of u and of v. */
vec3 relief_normal(ReliefFrame frame, vec2 slope)
{
  return normalize(frame.normal -
                   material.depth * (slope.x * frame.grad_u + slope.y * frame.grad_v));
}

/* `direction`, turned if need be so that it leaves the mesh at a cosine of `least` or more. */
vec3 clamp_to_hemisphere(vec3 direction, vec3 normal, float least)
{
  return normalize(direction + normal * max(least - dot(direction, normal), 0.0));
}

/* The UV from which to trace a point of the mesh. */
vec2 search_origin(vec2 uv)
{
#if defined(EXTEND_CLIP) || defined(EXTEND_EXTEND)
  return uv;
#else
  /* Whole pairs of repeats change nothing, and would cost the search its precision. */
  return uv - 2.0 * floor(0.5 * uv);
#endif
}

/* The place within the image, 0 to 1, that stands at `uv`. */
vec2 wrap_uv(vec2 uv)
{
  return atlas_wrap(uv, IMAGE_REPEATS);
}

/* -1 along each axis on which the image is flipped at `uv`, 0 where its edge runs on, else 1. */
vec2 flips(vec2 uv)
{
#ifdef EXTEND_MIRROR
  return 1.0 - 2.0 * step(0.5, fract(0.5 * uv));
#elif defined(EXTEND_EXTEND)
  return vec2(equal(uv, clamp(uv, 0.0, 1.0)));
#else
  return vec2(1.0);
#endif
}

/* The mean over `width` around `uv` of an image of `size` texels. */
vec4 image_sample(sampler2D image, vec2 size, vec2 uv, vec2 width)
{
  return atlas_sample(image, size, uv, width, IMAGE_REPEATS);
}
