/* Each vertex of a grid is a ray of light, traced through the layer to the ground (Timonen 5.3;
 * Baboud and Decoret 2006). The triangles between the rays carry the light.
 *
 * The map is indexed by where a level layer would have let the light in, not by where it lands. So
 * a level layer gives a flat map over any ground, and slopes and shadows are left to the shading.
 *
 *   material.margin   by which the grid overlaps the map */

#include "relief/light_pass.glsl"

struct Photon {
  vec3 point;
  /* Share of the light that arrives. */
  float power;
};

#ifdef LAYER_WAVES

/* The ground is taken as smooth: its detail moves the landing far less than the waves do. */
Photon trace_photon(ReliefFrame frame, vec2 uv, vec3 toward)
{
  vec3 surface = wave_surface(uv);
  vec3 normal = relief_normal(frame, surface.yz);
  float cosine = max(dot(normal, toward), 0.0);
  vec3 ray = clamp_to_hemisphere(refracted(-toward, normal, material.ior), -frame.normal, 0.05);
  vec3 rate = relief_rate(frame, ray);
  vec3 entry = vec3(uv, surface.x);
  Photon photon;
  photon.point = entry;
  for (int index = 0; index < 3; index++) {
    float ground = ground_sample(photon.point.xy, vec2(1.0 / 32.0)).x;
    photon.point = entry + rate * max(entry.z - ground, 0.0) / -rate.z;
  }
  /* A slope that faces the light catches more of it. */
  photon.power = (1.0 - fresnel(cosine, material.ior)) * cosine /
                 (dot(normal, frame.normal) * dot(toward, frame.normal));
  return photon;
}

#else

Photon trace_photon(ReliefFrame frame, vec2 uv, vec3 toward)
{
  vec3 rate = relief_rate(frame, -toward);
  vec3 origin = vec3(uv, material.level) + rate * (material.top - material.level) / rate.z;
  float steps = 0.0;
  float to_layer = min(layer_distance(origin, rate, 0.0, 0.0, steps), 1e19);
  float to_ground = ground_distance(origin, rate, to_layer, 0.0, steps);
  Photon photon;
  photon.point = origin + rate * min(to_layer, to_ground);
#  ifdef LIGHT_UNBENT
  photon.power = 1.0;
#  else
  /* Only wet ground reads this map, so the shore must not brighten it. */
  photon.power = 1.0 - fresnel(dot(toward, frame.normal), material.ior);
#  endif
  if (to_layer < to_ground) {
    vec2 slope = field_sample(layer_field, layer_shape(), photon.point.xy, vec2(0.0)).yz;
    vec3 normal = clamp_to_hemisphere(relief_normal(frame, slope), toward, LEAST_FACING);
    vec3 ray = clamp_to_hemisphere(refracted(-toward, normal, material.ior), -frame.normal, 0.05);
    rate = relief_rate(frame, ray);
    float path = ground_distance(photon.point, rate, 1e19, 0.0, steps);
    photon.point += rate * (path < NO_HIT ? path : 0.0);
    photon.power = 1.0 - fresnel(dot(normal, toward), material.ior);
  }
  return photon;
}

#endif

void main()
{
  ReliefFrame frame = plane_frame();
  vec3 toward = material.lights[int(material.light_index)].toward;
  source = grid * (1.0 + 2.0 * material.margin) - material.margin;
  Photon photon = trace_photon(frame, source * float(LIGHT_PERIOD), toward);
  power = photon.power;
  vec2 place = caustic_place(frame, photon.point, light_ray(frame, toward, 1.0));
  gl_Position = vec4(place / float(LIGHT_PERIOD) * 2.0 - 1.0, 0.0, 1.0);
}
