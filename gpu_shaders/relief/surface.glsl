/* Relief on a mesh, lit by the scene: `surface_shade` for the viewport's renderer.
 *
 *   material.murk_color     albedo of the cloud in the layer
 *   material.uv_to_mesh_*   rows of the matrix that takes a step in tiled UV back to the mesh's
 *                           own UV */

#include "lib/lighting.glsl"
#include "relief/outline.glsl"
#include "relief/rain_light.glsl"
#include "relief/shade.glsl"
#include "relief/submerged.glsl"

/* Where a relief-space point lies in the world. `origin` is the UV of the mesh's point. */
vec3 world_position(Surface s, vec2 origin, vec3 point)
{
#ifdef FOLLOWS_MESH
  origin = s.met.xy;
  s.position = s.met_position - s.normal * ((s.met.z - material.midlevel) * material.depth);
#endif
  vec3 along_u = cross(s.grad_v, s.normal);
  vec3 along_v = cross(s.normal, s.grad_u);
  float area = dot(s.grad_u, along_u);
  vec2 shift = (point.xy - origin) / (abs(area) > 1e-20 ? area : 1.0);
  return s.position + along_u * shift.x + along_v * shift.y +
         s.normal * ((point.z - material.midlevel) * material.depth);
}

/* Everything about the ground at `point`; `field` is `ground_sample` there. */
GroundPoint ground_point(
    Surface s, ReliefFrame frame, vec2 origin, vec3 point, vec4 field, vec2 width, float wet)
{
  GroundPoint ground;
  ground.point = point;
  ground.position = world_position(s, origin, point);
#ifdef MAP_NORMAL
  vec4 lean = finish_lean(s, s.uv + point.xy - origin);
  ground.normal = normalize(lean.xyz + s.normal * max(lean.w, 1e-3));
#else
  ground.normal = ground_normal(frame, point.xy, width, field.yz);
#endif
  ground.finish = finish_at(s, s.uv + point.xy - origin);
  ground.albedo = ground_albedo(point.xy, width) * ground.finish.tint;
  ground.width = width;
  ground.open = openness(frame, field.w);
  ground.wet = wet;
  ground.cover = 0.0;
#ifdef LAYER
  float thickness = layer_height(point.xy, width) - point.z;
  ground.cover = wet > 0.0 ? max(thickness, 1e-6) : 0.0;
  float damp = dampness(-thickness, material.damp_height);
  ground.albedo *= soaking_factor(max(wet, damp), material.soaking);
#endif
#ifdef RAIN
  float soak = rain_soak(frame.normal, material.rain) * (1.0 - wet);
  ground.albedo *= 1.0 - RAIN_SOAKING * soak;
  ground.finish.specular = mix(ground.finish.specular, RAIN_FILM_SPECULAR, soak);
  ground.finish.roughness = mix(ground.finish.roughness, RAIN_FILM_ROUGHNESS, soak);
#endif
  return ground;
}

/* The filter's width, grown by a blur of `radius` world units. */
vec2 blurred(ReliefFrame frame, vec2 width, float radius)
{
  return width + radius * vec2(length(frame.grad_u), length(frame.grad_v));
}

/* What the ray sees where it lands, with the loss along its way through the layer. */
vec3 shade_landing(
    Surface s, ReliefFrame frame, vec2 origin, ReliefTrace trace, ReliefLanding landing, vec4 field)
{
  vec2 width = trace.pixel.width;
#ifdef SCATTER
  width = blurred(frame, width, material.scatter * landing.path);
  field = ground_sample(landing.point.xy, width);
#endif
#ifdef VIEW_ALBEDO
  return ground_albedo(landing.point.xy, width) *
         finish_at(s, s.uv + landing.point.xy - origin).tint;
#else
  GroundPoint ground = ground_point(s, frame, origin, landing.point, field, width, trace.wet);
  vec3 radiance = shade_ground(frame, ground, -trace.ray, true);
#  ifdef LAYER
  radiance *= transmittance(landing.path, material.extinction);
#  endif
  return radiance;
#endif
}

/* With dispersion, red and blue each take a way of their own. */
vec3 shade_refraction(Surface s, ReliefFrame frame, vec2 origin, ReliefTrace trace)
{
#ifdef DISPERSION
  vec3 radiance = vec3(0.0);
  for (int channel = 0; channel < 3; channel++) {
    ReliefLanding landing = trace.landing;
    if (channel != 1 && trace.landing.path > 0.0 && trace.pixel.fade <= 0.0) {
      float steps = 0.0;
      float ior = material.ior + material.dispersion * 0.5 * float(channel - 1);
      landing = relief_refract(frame, trace, ior, steps);
    }
    vec4 field = ground_sample(landing.point.xy, trace.pixel.width);
    radiance[channel] = shade_landing(s, frame, origin, trace, landing, field)[channel];
  }
  return radiance;
#else
  return shade_landing(s, frame, origin, trace, trace.landing, trace.ground);
#endif
}

#ifdef LAYER

#  ifdef STUDIO_SKY
/* Water shows by the sky that it mirrors, and Solid mode has none. This one is for the layer alone:
 * pale blue, and three times as bright overhead as at the horizon, as the CIE overcast sky is. */
vec3 studio_sky(float rise)
{
  /* Glass and diamond mirror more, and get a dimmer sky, so that their ground still shows. */
  float dimming = 0.02 / max(fresnel(1.0, material.ior), 0.02);
  return vec3(0.28, 0.56, 0.92) * ((1.0 + 2.0 * rise) * step(0.0, rise) * dimming);
}
#  endif

/* What the layer's surface mirrors: the relief itself (Timonen 4.1.3), or else the scene. Alpha is
 * the share that is open to the lights. */
vec4 shade_reflection(Surface s, ReliefFrame frame, vec2 origin, ReliefTrace trace, vec3 position)
{
  float spread = slope_spread(material.layer_roughness, trace.layer_variance);
  vec3 ray = reflect(trace.ray, trace.layer_normal);
#  ifndef LAYER_FIELD
  /* A ray that a wave sends downward glances off the next one. */
  ray -= frame.normal * (2.0 * min(dot(ray, frame.normal), 0.0));
#  endif
  vec4 seen = vec4(reflected_scene(position, ray, min(sqrt(spread), 1.0)), 1.0);
#  ifdef STUDIO_SKY
  seen.rgb += studio_sky(dot(ray, frame.normal));
#  endif
#  ifdef LOCAL_REFLECTIONS
  float steps = 0.0;
  vec3 rate = relief_rate(frame, ray);
  /* A ray that skims the relief further than this would see less than a pixel of it. */
  float limit = trace.wet > 0.0 && trace.pixel.fade < 1.0 ? 50.0 * material.depth : -1.0;
  float t = ground_distance(trace.first, rate, limit, material.linear_steps, steps);
  if (t < NO_HIT) {
    vec3 point = trace.first + rate * t;
    vec2 width = blurred(frame, trace.pixel.width, 2.0 * spread * t);
    GroundPoint bank =
        ground_point(s, frame, origin, point, ground_sample(point.xy, width), width, 0.0);
    /* A rough layer spreads its rays over bank and sky alike. */
    float share = (1.0 - trace.pixel.fade) * (1.0 - 0.7 * min(2.0 * spread, 1.0));
    seen = mix(seen, vec4(shade_ground(frame, bank, -ray, false), 0.0), share);
  }
#  endif
  return seen;
}

/* `murk_albedo` of this material. */
vec3 layer_murk(float path)
{
  vec3 absorption = material.extinction - material.murk;
  return murk_albedo(path, absorption, material.murk, material.murk_color, material.ior);
}

/* Puts the layer over `beneath`: its murk, then its surface. */
vec3 shade_layer(Surface s, ReliefFrame frame, vec2 origin, ReliefTrace trace, vec3 beneath)
{
  vec3 position = s.position + trace.ray * trace.distance;
  vec3 glints = vec3(0.0);
  vec3 entering = ambient(frame.normal) * (1.0 - material.outer_reflectance);
  for (int index = 0; index < LIGHT_COUNT; index++) {
    Light light = light_at(index, position);
    float rise = dot(light.direction, frame.normal);
    float under = max(material.midlevel - trace.first.z, 0.0) * material.depth;
    vec3 crossing = position + light.direction * (under / max(rise, 0.2));
    vec3 irradiance = light.irradiance * light_shadow(index, crossing, frame.normal) *
                      smoothstep(0.0, 0.05, rise);
    glints += irradiance * highlight(trace.layer_normal,
                                     -trace.ray,
                                     light,
                                     material.ior,
                                     material.layer_roughness,
                                     trace.layer_variance);
    entering += irradiance * entering_light(frame, light.direction) / PI;
  }
#  ifdef MURK
  beneath += layer_murk(trace.landing.path) * entering;
#  endif
#  ifdef ROUGH_LAYER
  float reflectance = rough_fresnel(
      -dot(trace.ray, trace.layer_normal), material.ior, material.layer_roughness);
#  else
  float reflectance = trace.reflectance;
#  endif
  vec4 mirrored = shade_reflection(s, frame, origin, trace, position);
  return mix(beneath, mirrored.rgb, reflectance * trace.wet) + glints * (trace.wet * mirrored.a);
}

#endif

/* Blue at 0, through green at a half, to red at 1. */
vec3 heat(float x)
{
  float t = 2.0 * clamp(x, 0.0, 1.0);
  return vec3(max(t - 1.0, 0.0), 1.0 - abs(t - 1.0), max(1.0 - t, 0.0));
}

bool is_clipped(Surface s, vec2 origin, vec2 first)
{
  bool clipped = finish_at(s, s.uv).alpha < 0.5;
#ifdef EXTEND_CLIP
  clipped = clipped || any(notEqual(s.uv, clamp(s.uv, 0.0, 1.0)));
#endif
#ifdef CLIP_SILHOUETTE
  vec2 shift = first - origin;
  vec2 mesh_uv = s.mesh_uv +
                 vec2(dot(material.uv_to_mesh_u, shift), dot(material.uv_to_mesh_v, shift));
  clipped = clipped || any(notEqual(mesh_uv, clamp(mesh_uv, 0.0, 1.0)));
#  ifdef EXTEND_CLIP
  clipped = clipped || any(notEqual(first, clamp(first, 0.0, 1.0)));
#  endif
#endif
  return clipped;
}

ReliefFrame relief_frame(Surface s)
{
  ReliefFrame frame;
  frame.normal = s.normal;
  frame.grad_u = s.grad_u;
  frame.grad_v = s.grad_v;
#ifdef RAIN
  frame.position = s.position;
#endif
  return frame;
}

vec4 surface_shade(Surface s, out vec3 hit)
{
  vec2 origin = search_origin(s.uv);
#ifdef FOLLOWS_MESH
  FirstHit met = follow_mesh(s, origin);
  ReliefFrame frame = relief_frame(s);
  frame.met = met;
#else
  ReliefFrame frame = relief_frame(s);
#endif
  ReliefTrace trace = relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view);
#if defined(FOLLOWS_MESH)
  bool misses = frame.met.misses;
#elif defined(OUTLINE_EDGES)
  bool misses = passes_border(s, trace.distance);
#else
  bool misses = false;
#endif

#if defined(SEARCH_NORMAL)
  hit = s.position;
#else
  hit = s.position - s.view * trace.distance;
#endif

#if defined(VIEW_FRESNEL)
  vec3 color = trace.wet * vec3(trace.reflectance, 0.0, 1.0 - trace.reflectance);
#elif defined(VIEW_LOD)
  vec3 color = heat(level_of(trace.pixel.width, material.ground_size) / 8.0);
  color *= 1.0 - 0.6 * trace.pixel.fade;
#elif defined(VIEW_STEPS)
  vec3 color = heat(trace.steps / 64.0);
#else
#  if defined(LAYER) && defined(NO_GROUND)
  Sighting found = find_submerged(s, frame, trace);
  vec3 color = found.radiance;
  trace.landing.path = found.path;
#  elif defined(LAYER) && defined(OBJECTS)
  Sighting found = find_submerged(s, frame, trace);
  vec3 color = found.path < NO_HIT ? found.radiance : shade_refraction(s, frame, origin, trace);
  trace.landing.path = min(trace.landing.path, found.path);
#  else
  vec3 color = shade_refraction(s, frame, origin, trace);
#  endif
#  if defined(LAYER) && defined(VIEW_SHADED)
  color = shade_layer(s, frame, origin, trace, color);
#  endif
#  if defined(RAIN_DROPS) && defined(VIEW_SHADED)
  color = shade_rain(s, trace, color);
#  endif
#endif
  /* A sun's glint can pass the largest half float. */
  return misses || is_clipped(s, origin, trace.first.xy) ? vec4(0.0) : vec4(min(color, 6e4), 1.0);
}
