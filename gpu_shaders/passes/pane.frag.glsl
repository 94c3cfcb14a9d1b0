/* Glass and other see-through ordinary faces, over the picture of what lies behind them.
 * `viewport/passes/panes.py` runs it with each of PANE_BACK, PANE_BEND, PANE_TINT and PANE_LIGHT.
 *
 *   material.*      the shares of `materials/see_through.py`, and the body's albedo and emission
 *   behind          the picture so far
 *   opaque_depth    of what hides a pane; `our_depth`, of the nearest fabric or relief
 *   lens.rows       from clip space back into the world */

#include "passes/fragment_surface.glsl"
#include "relief/highlights.glsl"

#ifdef PANE_BEND
ivec2 pixel_of(vec3 position)
{
  vec4 p = vec4(position, 1.0);
  vec2 square = vec2(dot(camera.rows[0], p), dot(camera.rows[1], p)) /
                max(dot(camera.rows[3], p), 1e-6);
  vec2 size = vec2(textureSize(behind, 0));
  return ivec2(clamp((square * 0.5 + 0.5) * size, vec2(0.0), size - 1.0));
}

float scene_depth(ivec2 pixel)
{
  return min(texelFetch(opaque_depth, pixel, 0).r, texelFetch(our_depth, pixel, 0).r);
}

/* From this fragment to a window depth in its pixel. */
float distance_to(float depth)
{
  vec4 p = vec4(vec3(gl_FragCoord.xy / vec2(textureSize(behind, 0)), depth) * 2.0 - 1.0, 1.0);
  vec3 world = vec3(dot(lens.rows[0], p), dot(lens.rows[1], p), dot(lens.rows[2], p));
  return distance(world / dot(lens.rows[3], p), v_position);
}

/* Where a ray lands that is refracted at this face and at the back faces (Wyman 2005). A sheet has
 * no back, and bends nothing. */
ivec2 refracted_pixel(ivec2 pixel, vec3 normal, vec3 view)
{
  vec4 back = texelFetch(back_faces, pixel, 0);
  if (back.w <= gl_FragCoord.z) {
    return pixel;
  }
  float thickness = distance_to(back.w);
  vec3 inside = refract(-view, normal, 1.0 / material.ior);
  /* Toward a ball's rim the straight chord shrinks to nothing, and the refracted one does not. */
  float flatness = step(0.999, -dot(normal, back.xyz));
  float cosines = max(-dot(inside, normal), 0.05) / max(dot(view, normal), 0.05);
  vec3 leaving = v_position + inside * (thickness * mix(cosines, 1.0 / cosines, flatness));
  vec4 there = texelFetch(back_faces, pixel_of(leaving), 0);
  vec3 outside = refract(inside, -(there.w > 0.0 ? there.xyz : back.xyz), material.ior);
  outside = dot(outside, outside) > 0.0 ? outside : inside;
  float depth = scene_depth(pixel);
  float rest = depth < 1.0 ? max(distance_to(depth) - thickness, 0.0) : thickness;
  ivec2 landing = pixel_of(leaving + outside * (rest / max(-dot(outside, view), 0.3)));
  return scene_depth(landing) > gl_FragCoord.z ? landing : pixel;
}
#endif

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec3 view = toward_eye(v_position);
  vec3 outward = normalize(v_normal + vec3(0.0, 0.0, 1e-12));
  vec3 face = cross(dFdx(v_position), dFdy(v_position));
  bool is_back = dot(face, outward) * dot(face, view) < 0.0;
  vec3 normal = is_back ? -outward : outward;
#ifdef PANE_BACK
  if (!is_back) {
    discard;
  }
  result = vec4(outward, gl_FragCoord.z);
#else
  bool in_front = gl_FragCoord.z < texelFetch(our_depth, pixel, 0).r;
  if (gl_FragCoord.z >= texelFetch(opaque_depth, pixel, 0).r || in_front != (IN_FRONT != 0)) {
    discard;
  }
  float cosine = max(dot(normal, view), 0.0);
  float mirrored = material.coat * rough_fresnel(cosine, material.ior, material.roughness);
  vec3 passed = (material.clear + material.glass) * (1.0 - mirrored);
#  if defined(PANE_BEND)
  if (is_back) {
    discard;
  }
  float bent = dot(material.glass, vec3(1.0)) / dot(material.clear + material.glass, vec3(1.0));
  result = mix(texelFetch(behind, pixel, 0),
               texelFetch(behind, refracted_pixel(pixel, normal, view), 0),
               bent);
#  elif defined(PANE_TINT)
  result = vec4(passed, 1.0);
#  else
  vec3 lit = vec3(1.0);
  vec3 shine = vec3(0.0);
#    ifdef VIEW_SHADED
  lit = ambient(normal);
  shine = environment(reflect(-view, normal), material.roughness) * (mirrored + material.gloss);
  float glint = material.coat + material.gloss / max(fresnel(cosine, material.ior), 0.01);
  for (int i = 0; i < LIGHT_COUNT; i++) {
    Light light = light_at(i, v_position);
    vec3 irradiance = light.irradiance * light_shadow(i, v_position, normal);
    lit += irradiance * (max(dot(normal, light.direction), 0.0) / PI);
    shine += irradiance *
             (glint * highlight(normal, view, light, material.ior, material.roughness, 0.0));
  }
#    endif
  vec3 own = min(shine + material.body * (material.albedo * lit + material.emission), 6e4);
  float covered = texelFetch(behind, pixel, 0).a;
#    ifdef ALONE
  result = vec4(own, (1.0 - covered) * (1.0 - dot(passed, vec3(1.0 / 3.0))));
#    else
  /* Blender has drawn the pane, and our picture hides just this share of that. */
  result = vec4(own * covered, 0.0);
#    endif
#  endif
#endif
}
