/* One octahedral map of the environment, blurred by the GGX lobe of `material.roughness`, with the
 * view taken along the normal (Karis 2013). `material.width` is the map's width in texels. */

#include "lib/surface.glsl"
#include "lib/octahedral.glsl"

/* Blender's own projections of an environment texture. */
vec3 source_radiance(vec3 d)
{
#ifdef MIRROR_BALL
  vec2 uv = d.xz / max(2.0 * sqrt(max(0.5 - 0.5 * d.y, 0.0)), 1e-6) * 0.5 + 0.5;
#else
  vec2 uv = vec2(0.5 - atan(d.y, d.x + 1e-12) / (2.0 * PI), 0.5 + asin(clamp(d.z, -1.0, 1.0)) / PI);
#endif
  return textureLod(source_image, uv, 0.0).rgb;
}

void main()
{
  float width = material.width;
  vec3 n = octahedral_direction(clamp((screen_uv * width - 0.5) / (width - 1.0), 0.0, 1.0));
  vec3 x = normalize(cross(n, abs(n.z) < 0.999 ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0)));
  vec3 y = cross(n, x);
  float alpha = material.roughness * material.roughness;
  vec4 sum = vec4(0.0);
  for (int i = 0; i < SAMPLES; i++) {
    float share = (float(i) + 0.5) / float(SAMPLES);
    float turn = float(i) * 2.39996323; /* The golden angle. */
    float cosine = sqrt((1.0 - share) / (1.0 + (alpha * alpha - 1.0) * share));
    vec3 h = n * cosine + (x * cos(turn) + y * sin(turn)) * sqrt(max(1.0 - cosine * cosine, 0.0));
    vec3 d = 2.0 * cosine * h - n;
    sum += vec4(source_radiance(d), 1.0) * max(dot(d, n), 0.0);
  }
  /* The atlas is half float. */
  result = vec4(min(sum.rgb / sum.a, vec3(65000.0)), 1.0);
}
