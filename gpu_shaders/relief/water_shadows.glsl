/* The shadows that objects cast inside flat water. `viewport/passes/submerged.py` draws a map of
 * depths for each light, along its refracted rays; the maps lie side by side. */

#ifdef WATER_SHADOWS

/* The share of a light that passes the objects between the surface and `position`. */
float water_shadow(int index, vec3 position, vec3 normal)
{
  int map = min(index, WATER_SHADOWS - 1);
  vec4 p = vec4(position + normal * water_shadows.each[map].offset, 1.0);
  vec3 place = vec3(dot(water_shadows.each[map].rows[0], p),
                    dot(water_shadows.each[map].rows[1], p),
                    dot(water_shadows.each[map].rows[2], p));
  place = place / dot(water_shadows.each[map].rows[3], p) * 0.5 + 0.5;
  bool is_inside = all(equal(place.xy, clamp(place.xy, 0.0, 1.0)));
  if (index != map || water_shadows.each[map].column < 0.0 || !is_inside) {
    return 1.0;
  }
  float size = float(textureSize(water_shadow_maps, 0).y);
  vec2 at = clamp(place.xy * size - 0.5, 0.0, size - 1.001);
  ivec2 first = ivec2(at) + ivec2(int(water_shadows.each[map].column), 0);
  vec4 depths = vec4(texelFetch(water_shadow_maps, first, 0).r,
                     texelFetch(water_shadow_maps, first + ivec2(1, 0), 0).r,
                     texelFetch(water_shadow_maps, first + ivec2(0, 1), 0).r,
                     texelFetch(water_shadow_maps, first + ivec2(1, 1), 0).r);
  vec4 lit = step(min(place.z, 1.0) - 1e-5, depths);
  vec2 rows = mix(lit.xz, lit.yw, fract(at.x));
  return mix(rows.x, rows.y, fract(at.y));
}

#endif
