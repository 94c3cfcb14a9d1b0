/* Averaging an atlas over a pixel. One of FILTER_NEAREST, FILTER_LINEAR, FILTER_BILINEAR,
 * FILTER_TRILINEAR (David-Babin, section 2.4) and FILTER_ANISOTROPIC is defined. The last takes up
 * to MAX_TAPS trilinear taps along the pixel's long axis. */

#include "lib/atlas.glsl"

#if defined(FILTER_NEAREST) || defined(FILTER_BILINEAR)
#  define FILTER_ONE_LEVEL
#endif

/* A pixel's shape on an image. */
struct Footprint {
  /* From one tap to the next, in repeats of the image. */
  vec2 stride;
  float taps;
  /* Of one tap, in texels: its width, and its extent along the image's two axes. */
  float width;
  vec2 box;
};

/* Two neighbouring levels, and how much of the coarser one to take. */
struct Levels {
  AtlasLevel fine;
  AtlasLevel coarse;
  float blend;
  float lod;
};

/* `dx` and `dy` are the steps to the next pixels, in repeats of an image of `size` texels. */
Footprint footprint_of(vec2 dx, vec2 dy, vec2 size)
{
  vec2 a = dx * size;
  vec2 b = dy * size;
  /* The pixel's ellipse is the matrix (spread.x, shear; shear, spread.y). */
  vec2 spread = a * a + b * b;
  float shear = a.x * a.y + b.x * b.y;
  float gap = 0.5 * (spread.x - spread.y);
  float root = sqrt(gap * gap + shear * shear);
  float major = sqrt(0.5 * (spread.x + spread.y) + root) + 1e-9;
  Footprint f;
#ifdef FILTER_ANISOTROPIC
  float minor = max(abs(a.x * b.y - a.y * b.x) / major, 1.0);
  vec2 axis = gap > 0.0 ? vec2(gap + root, shear) : vec2(shear, root - gap);
  axis *= inversesqrt(dot(axis, axis) + 1e-30);
  /* A tap may stand for a little more than its width before another is worth its cost. */
  f.taps = clamp(ceil(major / minor - 0.4), 1.0, float(MAX_TAPS));
  f.width = max(major / f.taps, min(minor, major));
  f.stride = axis * (major / f.taps) / size;
  f.box = clamp(sqrt(spread), 1e-4, 1.0);
#else
  f.taps = 1.0;
  f.width = major;
  f.stride = vec2(0.0);
  f.box = vec2(1.0);
#endif
  return f;
}

Levels levels_of(vec2 size, float width)
{
  Levels levels;
  levels.lod = min(log2(max(width, 1.0)), atlas_top(size));
#ifdef FILTER_ONE_LEVEL
  levels.lod = floor(levels.lod + 0.5);
#endif
  float fine = floor(levels.lod);
  levels.blend = levels.lod - fine;
  levels.fine = atlas_level(size, fine);
  levels.coarse = atlas_level(size, min(fine + 1.0, atlas_top(size)));
  return levels;
}

/* One tap at a wrapped `uv`. */
vec4 filter_tap(sampler2D map, Atlas atlas, Levels levels, vec2 uv, bool repeats, vec2 box)
{
#if defined(FILTER_NEAREST) || defined(FILTER_LINEAR)
  vec2 on_fine = atlas_sharp_point(atlas, levels.fine, uv, repeats, vec2(1e-6));
  vec2 on_coarse = atlas_sharp_point(atlas, levels.coarse, uv, repeats, vec2(1e-6));
#else
  /* A box that is a constant 1 compiles to the plain point alone. */
  vec2 on_fine = levels.lod < 1.0 && min(box.x, box.y) < 1.0 ?
                     atlas_sharp_point(atlas, levels.fine, uv, repeats, box) :
                     atlas_point(atlas, levels.fine, uv, repeats);
  vec2 on_coarse = atlas_point(atlas, levels.coarse, uv, repeats);
#endif
  vec4 value = textureLod(map, on_fine, 0.0);
#ifndef FILTER_ONE_LEVEL
  value = mix(value, textureLod(map, on_coarse, 0.0), levels.blend);
#endif
  return value;
}

/* The mean of an atlas over a footprint. */
vec4 filter_mean(sampler2D map, Atlas atlas, vec2 uv, Footprint f, bool repeats)
{
  Levels levels = levels_of(atlas.size, f.width);
#ifdef FILTER_ANISOTROPIC
  vec2 p = uv - 0.5 * (f.taps - 1.0) * f.stride;
  vec4 sum = vec4(0.0);
  /* The bound is too high to unroll: a software rasteriser would run every unrolled tap. */
  for (int i = 1; i <= 64; i++) {
    sum += filter_tap(map, atlas, levels, atlas_wrap(p, repeats), repeats, f.box);
    p += f.stride;
    if (float(i) >= f.taps) {
      break;
    }
  }
  return sum / f.taps;
#else
  return filter_tap(map, atlas, levels, atlas_wrap(uv, repeats), repeats, f.box);
#endif
}

/* The share of a pixel that lies inside the image. */
float share_inside(vec2 uv, vec2 dx, vec2 dy)
{
  vec2 extent = sqrt(dx * dx + dy * dy) + 1e-7;
  vec2 share = clamp(uv / extent + 0.5, 0.0, 1.0) - clamp((uv - 1.0) / extent + 0.5, 0.0, 1.0);
  return share.x * share.y;
}

/* On each axis, the mean over a pixel of +1 where the image runs forward and -1 where mirrored. */
vec2 mirror_sign(vec2 uv, vec2 dx, vec2 dy)
{
  vec2 extent = sqrt(dx * dx + dy * dy) + 1e-4;
  vec2 p = 2.0 * fract(0.5 * uv);
  return clamp((atlas_wrap(p + 0.5 * extent, false) - atlas_wrap(p - 0.5 * extent, false)) / extent,
               -1.0,
               1.0);
}
