/* Sun, point, spot and area lights. `viewport/scene/lights.py` fills the `lamps` block. */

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
  vec4 place = lamps.place[index];
  vec4 power = lamps.power[index];
  Light light;
  light.direction = place.xyz;
  light.irradiance = power.rgb;
  light.radius = power.w;
#ifdef LOCAL_LIGHTS
  if (place.w > 0.0) {
    vec3 offset = place.xyz - position;
    float squared = max(dot(offset, offset), 1e-12);
    float inverse_distance = inversesqrt(squared);
    light.direction = offset * inverse_distance;
    light.radius = min(power.w * inverse_distance, 1.0);
    float along_axis = dot(light.direction, lamps.axis[index].xyz);
    vec4 cone = lamps.cone[index];
    float share = smoothstep(0.0, 1.0, (along_axis - cone.x) * cone.y) /
                  max(squared, power.w * power.w);
#  ifdef AREA_LIGHTS
    if (place.w > 1.5) {
      vec3 flow = rectangle_irradiance(offset, lamps.side_x[index].xyz, lamps.side_y[index].xyz);
      share = along_axis > 0.0 ? length(flow) : 0.0;
      light.direction = share > 0.0 ? flow / share : light.direction;
      /* A narrowed spread, as louvres in front of the lamp would give. */
      float slant = sqrt(max(1.0 - along_axis * along_axis, 0.0)) / max(along_axis, 1e-6);
      share *= cone.w * max(1.0 - slant * cone.z, 0.0);
    }
#  endif
    light.irradiance *= share;
  }
#endif
  return light;
}
