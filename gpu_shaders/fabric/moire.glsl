/* The moiré of weaves that overlap and are too fine to be seen.
 *
 * Across each family of threads, the light that a layer passes is its mean times 1 - a cos(phase).
 * Over a pixel, two layers then pass 1 + a1 a2 cos(phase1 - phase2) / 2 times their means. With
 * MOIRE_PHASORS each layer adds its a exp(i phase) to a picture. With MOIRE_SUMS it reads that, so
 * that it finds the others' in any order, and a single layer finds none. */

#include "lib/surface.glsl"

#ifdef MOIRE

/* `rate` is the change of `pitches` to the next pixels. Threads that are upright on the screen go
 * into x and y, and the others into z and w. A layer that is turned over counts the same way. */
vec4 family_phasor(float pitches, vec2 rate, float amplitude)
{
  bool is_upright = abs(rate.x) > abs(rate.y);
  float way = sign(is_upright ? rate.x : rate.y);
  float phase = 2.0 * PI * fract(pitches * way);
  /* Threads that can be made out overlap by themselves. */
  vec2 phasor = vec2(cos(phase), sin(phase)) * amplitude * smoothstep(0.3, 0.7, length(rate));
  return is_upright ? vec4(phasor, 0.0, 0.0) : vec4(0.0, 0.0, phasor);
}

vec4 moire_phasors(Surface s)
{
  vec2 scale = material.mask_repeats * material.mask_size / material.yarn_pitch;
  vec2 place = s.uv * scale;
  vec2 amplitudes = material.moire_amplitudes;
  return family_phasor(place.x, vec2(s.uv_dx.x, s.uv_dy.x) * scale.x, amplitudes.x) +
         family_phasor(place.y, vec2(s.uv_dx.y, s.uv_dy.y) * scale.y, amplitudes.y);
}

#  ifdef MOIRE_SUMS
/* A beat that turns by much from pixel to pixel is too fine to be seen. */
float slow_beat(vec2 own, vec2 others)
{
  vec2 beat = vec2(dot(own, others), own.y * others.x - own.x * others.y);
  float turn = max(length(dFdx(beat)), length(dFdy(beat))) / (length(beat) + 1e-4);
  return beat.x * (1.0 - smoothstep(1.0, 1.7, turn));
}

/* The factor on what this layer passes. It takes half of each beat. */
float moire_gain(Surface s)
{
  vec4 own = moire_phasors(s);
  vec4 others = texelFetch(moire_sums, ivec2(gl_FragCoord.xy), 0) - own;
  return 1.0 + 0.25 * (slow_beat(own.xy, others.xy) + slow_beat(own.zw, others.zw));
}
#  endif

#endif
