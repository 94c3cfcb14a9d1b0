/* Relief space. A point is (u, v, height): height 1 lies on the mesh and 0 at the depth under it.
 * Directions, normals and distances stay in world space, so that angles are true under any UV map
 * and object scale. `relief_rate` joins the two.
 *
 *   material.slab   depth, scale of the ground's heights, level, unused */

#include "relief/levels.glsl"

struct ReliefFrame {
  /* The mesh's unit normal, and its UV Jacobian: the change of u and v per world unit. */
  vec3 normal;
  vec3 grad_u;
  vec3 grad_v;
};

/* A point moves by this for each world unit along `direction`. */
vec3 relief_rate(ReliefFrame frame, vec3 direction)
{
  return vec3(dot(frame.grad_u, direction),
              dot(frame.grad_v, direction),
              dot(frame.normal, direction) / material.slab.x);
}

/* The world normal of a height field that rises by `slope` per unit of u and of v. */
vec3 relief_normal(ReliefFrame frame, vec2 slope)
{
  return normalize(frame.normal -
                   material.slab.x * (slope.x * frame.grad_u + slope.y * frame.grad_v));
}

/* `direction`, turned if need be so that it leaves the mesh at a cosine of `least` or more. */
vec3 clamp_to_hemisphere(vec3 direction, vec3 normal, float least)
{
  return normalize(direction + normal * max(least - dot(direction, normal), 0.0));
}

/* The place within the image, 0 to 1, that stands at `uv`. */
vec2 wrap_uv(vec2 uv)
{
#if defined(EXTEND_MIRROR)
  return 1.0 - abs(1.0 - 2.0 * fract(0.5 * uv));
#elif defined(EXTEND_CLIP)
  return clamp(uv, 0.0, 1.0);
#else
  return fract(uv);
#endif
}

/* -1 along each axis on which the image is flipped at `uv`, else 1. */
vec2 flips(vec2 uv)
{
#ifdef EXTEND_MIRROR
  return 1.0 - 2.0 * step(0.5, fract(0.5 * uv));
#else
  return vec2(1.0);
#endif
}

/* The MIP level at which a texel is `width` across, in UV units along each axis. */
float level_of(vec2 width, vec2 size)
{
  vec2 texels = width * size;
  return log2(max(max(texels.x, texels.y), 1.0));
}

/* One MIP level of an image of `size` texels, interpolated at `place`, 0 to 1. */
vec4 image_level(sampler2D image, vec2 size, vec2 place, float level)
{
  vec2 texels = max(floor(size * exp2(-level) + 1e-3), 1.0);
  vec2 p = place * texels - 0.5;
  vec2 first = floor(p);
  vec2 share = p - first;
#ifdef EXTEND_REPEAT
  ivec2 low = ivec2(first + texels * vec2(lessThan(first, vec2(0.0))));
  ivec2 high = ivec2((first + 1.0) * vec2(lessThan(first + 1.0, texels)));
#else
  ivec2 low = ivec2(max(first, 0.0));
  ivec2 high = ivec2(min(first + 1.0, texels - 1.0));
#endif
  ivec2 corner = level_corner(ivec2(size), int(level));
  low += corner;
  high += corner;
  return mix(mix(texelFetch(image, low, 0), texelFetch(image, ivec2(high.x, low.y), 0), share.x),
             mix(texelFetch(image, ivec2(low.x, high.y), 0), texelFetch(image, high, 0), share.x),
             share.y);
}

/* An image's mean over `width` around `uv`. It filters by hand, so that the levels need no borders
 * and one texture serves every extension. */
vec4 image_sample(sampler2D image, vec2 size, vec2 uv, vec2 width)
{
  float level = min(level_of(width, size), floor(log2(max(size.x, size.y)) + 1e-5));
  vec2 place = wrap_uv(uv);
  vec4 sum = vec4(0.0);
  for (int index = 0; index < 2 && float(index) <= ceil(fract(level)); index++) {
    float nearby = floor(level) + float(index);
    sum += (1.0 - abs(level - nearby)) * image_level(image, size, place, nearby);
  }
  return sum;
}
