/* Relief in Godot's light. `export/godot/translator.py` has the rules of this file.
 *
 * Godot lights one surface. Where it is wet, that has the layer's normal and gloss, so that the sky
 * and probes are mirrored in it, and the colour of the ground as seen through the layer.
 *
 *   material.wave_shapes[i]   its `share` of the wave height, and its `cycles` each second */

#include "godot/engine.gdshaderinc"
#include "relief/surface.glsl"

/* From `fragment` to `light`. */
varying vec3 lit_mesh_normal;
varying vec3 lit_grad_u;
varying vec3 lit_grad_v;
varying vec3 lit_point;
varying vec3 lit_ground_normal;
varying vec3 lit_finish;
varying float lit_cover;
varying float lit_wet;
varying float lit_variance;
varying vec3 lit_murk_share;

float material_depth()
{
  return max(material.depth, LEAST_DEPTH);
}

#ifdef LAYER_WAVES
float material_waves_amplitude(int index)
{
  return material.wave_shapes[index].share * material.wave_height / material.depth;
}

float material_waves_phase(int index)
{
  float seconds = TIME * material.wave_speed + material.wave_time;
  return exported.waves[index].phase - TAU * fract(material.wave_shapes[index].cycles * seconds);
}

float material_swell()
{
  return material.wave_shares * material.wave_height / material.depth;
}
#endif

float material_top()
{
#if defined(LAYER_WAVES)
  return max(material.ground_high, material.level + material.swell);
#elif defined(LAYER_LEVEL)
  return max(material.ground_high, material.level);
#else
  return exported.top;
#endif
}

vec3 material_extinction()
{
  return (1.0 - material.tint) / max(material.half_distance, 1e-5) + material.murk;
}

/* Godot draws a pixel only if its depth is that of the pre-pass, which is compiled apart and may
 * round differently. A distance in coarse steps comes out the same in both. */
float repeatable(float away)
{
  float stride = material.depth / 512.0;
  return round(away / stride) * stride;
}

void fragment()
{
  /* For the same reason: else a driver may move the UV's mapping to the vertex stage in one pass. */
  vec4 uvs = vec4(UV, UV2) * step(0.0, FRAGCOORD.x);
  vec3 view = toward_eye(PROJECTION_MATRIX, VIEW);
  Surface s = engine_surface(VERTEX, NORMAL, FRONT_FACING, view, uvs, COLOR);
  ReliefFrame frame;
  frame.normal = s.normal;
  frame.grad_u = s.grad_u;
  frame.grad_v = s.grad_v;
  vec2 origin = search_origin(s.uv);
  vec2 first = origin;
  /* `light` finds the ground's own shadows, so its lowest plane casts those of the mesh. */
  float lowest = (material.midlevel + 0.01 - material.ground_low) * material.depth;
  float away = lowest / max(dot(s.view, s.normal), FLATTEST);
  if (!IN_SHADOW_PASS) {
    ReliefTrace trace = relief_trace(frame, origin, s.uv_dx, s.uv_dy, s.view);
    first = trace.first.xy;
#ifdef SEARCH_NORMAL
    away = 0.0;
#else
    away = repeatable(trace.distance);
#endif
    vec2 width = trace.pixel.width;
    vec4 field = trace.ground;
#ifdef SCATTER
    width = blurred(frame, width, material.scatter * trace.landing.path);
    field = ground_sample(trace.landing.point.xy, width);
#endif
    GroundPoint ground = ground_point(s, frame, origin, trace.landing.point, field, width, trace.wet);
    vec3 albedo = ground.albedo;
    Finish finish = ground.finish;
    vec3 emission = finish.emission;
    float reflectance = FULL_SPECULAR * finish.specular;
    ROUGHNESS = finish.roughness;
    NORMAL = ground.normal;
    lit_murk_share = vec3(0.0);
#ifdef LAYER
    vec3 passed = transmittance(trace.landing.path, material.extinction);
    emission *= passed * (1.0 - trace.wet * trace.reflectance);
    albedo *= sky_through_layer(ground.cover, ground.wet) * gain_on_leaving(ground) * passed;
    vec3 cloud = layer_murk(trace.landing.path) * (1.0 - material.outer_reflectance);
    lit_murk_share = cloud / max(albedo + cloud, 1e-9);
    albedo = (albedo + cloud) * (1.0 - trace.wet * trace.reflectance);
    reflectance = mix(reflectance, fresnel(1.0, material.ior), trace.wet);
    float spread = slope_spread(max(material.layer_roughness, 1e-3), trace.layer_variance);
    ROUGHNESS = mix(ROUGHNESS, min(sqrt(spread), 1.0), trace.wet);
    NORMAL = normalize(mix(ground.normal, trace.layer_normal, trace.wet));
#endif
    ALBEDO = output_color(albedo);
    EMISSION = output_color(emission);
    METALLIC = finish.metallic * (1.0 - trace.wet);
    SPECULAR = specular_level(reflectance);
    AO = mix(LIT_SURROUNDINGS * dot(ground.albedo, vec3(1.0 / 3.0)), 1.0, ground.open);

    lit_mesh_normal = frame.normal;
    lit_grad_u = frame.grad_u;
    lit_grad_v = frame.grad_v;
    lit_point = ground.point;
    lit_ground_normal = ground.normal;
    lit_finish = vec3(finish.metallic, finish.roughness, finish.specular);
    lit_cover = ground.cover;
    lit_wet = trace.wet;
    lit_variance = trace.layer_variance;
  }
  if (is_clipped(s, origin, first)) {
    discard;
  }
  vec3 hit = VERTEX - s.view * away;
  LIGHT_VERTEX = hit;
  DEPTH = depth_of(PROJECTION_MATRIX, hit, VERTEX, FRAGCOORD.z);
}

void light()
{
  ReliefFrame frame;
  frame.normal = lit_mesh_normal;
  frame.grad_u = lit_grad_u;
  frame.grad_v = lit_grad_v;
  float rise = dot(LIGHT, frame.normal);
  Light lamp = engine_light(LIGHT, LIGHT_COLOR * (ATTENUATION * smoothstep(0.0, 0.05, rise)));
  vec3 view = toward_eye(PROJECTION_MATRIX, VIEW);
  LightRay ray = light_ray(frame, LIGHT, lit_cover);
  float unshadowed = 1.0;
#if defined(SHADOW_HARD) || defined(SHADOW_SOFT)
  if (rise > 0.0 && ATTENUATION > 0.0) {
    unshadowed = self_shadow(frame, lit_point, ray, lamp.radius);
  }
#endif
  vec3 diffuse = vec3(unshadowed * max(dot(lit_ground_normal, ray.inside), 0.0));
  vec3 gloss = engine_gloss(ALBEDO, lit_finish, lit_ground_normal, view, lamp) *
               (unshadowed * (1.0 - lit_wet));
#ifdef LAYER
  /* ALBEDO has the loss of the sky's light in it, which this light's own replaces. */
  float entering = entering_light(frame, LIGHT);
  diffuse *= mix(1.0, entering / dot(ray.inside, frame.normal), lit_wet) *
             transmittance(ray.path, material.extinction) /
             max(sky_through_layer(lit_cover, lit_wet), 1e-6);
  diffuse = mix(diffuse, vec3(entering / (1.0 - material.outer_reflectance)), lit_murk_share);
  gloss += lit_wet * highlight(NORMAL, view, lamp, material.ior, material.layer_roughness, lit_variance);
#endif
  DIFFUSE_LIGHT += lamp.irradiance * diffuse / PI;
  SPECULAR_LIGHT += lamp.irradiance * min(gloss * SPECULAR_AMOUNT, 1e3);
}
