/* Sun, point, spot and area lights. `viewport/scene/lights.py` fills the `lamps` block.
 * A lamp's `place` is its position, or the direction toward a sun. */

#include "lib/surface.glsl"

struct Light {
  vec3 direction;
  /* On a surface that faces the light. */
  vec3 irradiance;
  /* Tangent of half the angle that the light's body fills. */
  float radius;
};

/* One edge's share of a polygon's vector irradiance (Lambert 1760); `a` and `b` are unit. */
vec3 edge_irradiance(vec3 a, vec3 b)
{
  vec3 across = cross(a, b);
  float sine = max(length(across), 1e-12);
  return across * (atan(sine, dot(a, b)) / sine);
}

/* Vector irradiance from a rectangle of unit radiance, with half sides x and y. */
vec3 rectangle_irradiance(vec3 centre, vec3 x, vec3 y)
{
  vec3 a = normalize(centre - x - y);
  vec3 b = normalize(centre - x + y);
  vec3 c = normalize(centre + x + y);
  vec3 d = normalize(centre + x - y);
  vec3 sum = edge_irradiance(a, b) + edge_irradiance(b, c) + edge_irradiance(c, d) +
             edge_irradiance(d, a);
  return sum * (dot(sum, centre) < 0.0 ? -0.5 : 0.5);
}

Light light_at(int index, vec3 position)
{
  vec3 place = lamps.each[index].place;
  float radius = lamps.each[index].radius;
  Light light;
  light.direction = place;
  light.irradiance = lamps.each[index].power;
  light.radius = radius;
#ifdef LOCAL_LIGHTS
  if (lamps.each[index].is_local > 0.0) {
    vec3 offset = place - position;
    float squared = max(dot(offset, offset), 1e-12);
    float inverse_distance = inversesqrt(squared);
    light.direction = offset * inverse_distance;
    light.radius = min(radius * inverse_distance, 1.0);
    float along_axis = dot(light.direction, lamps.each[index].axis);
    float in_cone = (along_axis - lamps.each[index].cone_cosine) * lamps.each[index].cone_sharpness;
    float share = smoothstep(0.0, 1.0, in_cone) / max(squared, radius * radius);
#  ifdef AREA_LIGHTS
    if (lamps.each[index].is_area > 0.0) {
      vec3 flow = rectangle_irradiance(offset, lamps.each[index].side_x, lamps.each[index].side_y);
      share = along_axis > 0.0 ? length(flow) : 0.0;
      light.direction = share > 0.0 ? flow / share : light.direction;
      /* A narrowed spread, as louvres in front of the lamp would give. */
      float slant = sqrt(max(1.0 - along_axis * along_axis, 0.0)) / max(along_axis, 1e-6);
      share *= lamps.each[index].spread_gain *
               max(1.0 - slant * lamps.each[index].spread_cotangent, 0.0);
    }
#  endif
    light.irradiance *= share;
  }
#endif
  return light;
}
