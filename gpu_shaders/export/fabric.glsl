/* Fabric for another engine's lighting. */

#include "export/surface.glsl"
#include "fabric/yarn.glsl"

/* Define it as the mesh's density attribute, if the material has one. */
#ifndef THICK_PAINTED
#  define THICK_PAINTED 0.0
#endif

struct ThickResult {
  /* Scene-linear, not premultiplied. */
  vec3 color;
  float alpha;
  /* On the viewer's side; faces and walls together. */
  vec3 normal;
  /* The part of `alpha` that is the threads' sides. */
  float walls;
};

/* See `thick_point` for the arguments. */
ThickResult thick_surface(vec3 position, vec3 normal, vec3 view, vec2 mesh_uv)
{
  thick_prepare();
  Surface s = thick_point(position, normal, view, mesh_uv);
  vec2 pixel = gl_FragCoord.xy;
  Fabric fabric = fabric_trace(
      s.uv, s.uv_dx, s.uv_dy, s.grad_u, s.grad_v, s.normal, s.view, s.back, pixel, THICK_PAINTED);
  float share = fabric.walls / max(fabric.coverage, 1e-6);

  ThickResult found;
  found.color = mix(fabric.face_color, fabric.wall_color, share);
  found.alpha = fabric.coverage;
  found.walls = fabric.walls;
#ifdef ROUND_THREADS
  Yarns yarns = yarns_at(s, fabric);
  found.color *= yarns.shade;
  found.normal = normalize(yarns.normal + 1e-4 * s.normal);
#else
  Normals normals = fabric_normals(s, fabric);
  found.normal = normalize(mix(normals.face, normals.wall, share) + 1e-4 * s.normal);
#endif
  return found;
}
