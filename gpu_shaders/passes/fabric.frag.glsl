/* Fabric, for each way of putting it in order. With COVERAGE_ONLY it goes into a shadow map. */

#include "passes/fragment_surface.glsl"
#include "passes/layer_order.glsl"

void main()
{
  Surface s = fragment_surface();
#ifdef COVERAGE_ONLY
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
#elif defined(ORDER_STIPPLE)
  /* An even pattern (the R2 sequence), shifted at random for each triangle so that layers cover
   * pixels independently. */
  uint seed = uint(v_identity.y) * 747796405u + uint(v_identity.x) * 2891336453u +
              uint(camera.noise.x) * 277803737u;
  seed = (seed ^ (seed >> 15u)) * 2246822519u;
  seed = (seed ^ (seed >> 13u)) * 3266489917u;
  uvec2 pixel = uvec2(gl_FragCoord.xy) + uvec2(seed & 255u, (seed >> 8u) & 255u);
  uint pattern = pixel.x * 3242174889u + pixel.y * 2447445414u;
  /* Each triangle scrambles the levels too; a mere shift would leave layers correlated. */
  uint level = (pattern * (((seed >> 16u) & 14u) + 1u) + seed) >> 8u;
  if (color.a <= (float(level) + 0.5) / 16777216.0) {
    discard;
  }
  result = vec4(color.rgb / color.a, 1.0);
#else
  result = color;
#endif
}
