/* Fabric, for each way of putting it in order. With COVERAGE_ONLY it goes into a shadow map. */

#include "passes/fragment_surface.glsl"
#include "passes/layer_order.glsl"

void main()
{
  Surface s = fragment_surface();
#if defined(MOIRE) && defined(MOIRE_PHASORS)
  vec4 color = moire_phasors(s);
#elif defined(COVERAGE_ONLY)
  vec4 color = vec4(0.0, 0.0, 0.0, surface_coverage(s));
#else
  vec4 color = surface_shade(s);
#endif

#if defined(ORDER_LAYER)
  vec4 key = texelFetch(layer_key, ivec2(gl_FragCoord.xy), 0);
  result = color * (key.y == v_identity.x && key.z == v_identity.y ? key.w : 0.0);
#elif defined(ORDER_REST)
  /* Sums that do not depend on order: colours, and optical depths. */
  color *= is_behind(texelFetch(layer_key, ivec2(gl_FragCoord.xy), 0)) ? 1.0 : 0.0;
  result = color;
  result1 = vec4(-log(max(1.0 - color.a, 1e-6)));
#elif defined(ORDER_FIRST_AND_REST)
  vec4 key = texelFetch(layer_key, ivec2(gl_FragCoord.xy), 0);
  vec4 first = color * (key.y == v_identity.x && key.z == v_identity.y ? 1.0 : 0.0);
  result = color - first;
  result1 = vec4(-log(max(1.0 - color.a + first.a, 1e-6)));
  result2 = first;
#elif defined(ORDER_STIPPLE)
  /* A 4 x 4 Bayer pattern, its levels shifted at random in each tile and triangle: one layer is
   * even, and several cover pixels independently. */
  uvec2 pixel = uvec2(gl_FragCoord.xy);
  uint seed = uint(v_identity.y) * 747796405u + uint(v_identity.x) * 2891336453u +
              uint(camera.sample_index) * 277803737u + (pixel.x >> 2u) * 3242174889u +
              (pixel.y >> 2u) * 2447445413u;
  seed = (seed ^ (seed >> 15u)) * 2246822519u;
  seed = (seed ^ (seed >> 13u)) * 3266489917u;
  uint both = pixel.x ^ pixel.y;
  uint bayer = ((both & 1u) << 3u) | ((pixel.y & 1u) << 2u) | (both & 2u) | ((pixel.y & 2u) >> 1u);
  uint level = ((bayer << 28u) + (seed ^ (seed >> 16u))) >> 8u;
  if (color.a <= (float(level) + 0.5) / 16777216.0) {
    discard;
  }
  result = vec4(color.rgb / color.a, 1.0);
#else
  result = color;
#endif
}
