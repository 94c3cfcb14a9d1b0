/* A `Surface` from what any engine's fragment shader has. Call it outside any branch.
 *
 *   material.uv_from_u, uv_from_v   rows of the matrix that tiles, turns and shifts the UV */

#include "lib/surface.glsl"

/* `position` and the outward `normal` are in one space, in Blender's units. `view` points toward
 * the eye. `mesh_uv` has v = 0 at the bottom of the image. */
Surface thick_point(vec3 position, vec3 normal, vec3 view, vec2 mesh_uv)
{
  Surface s;
  s.position = position;
  s.view = normalize(view);
  s.mesh_uv = mesh_uv;
  vec3 uv = vec3(mesh_uv, 1.0);
  s.uv = vec2(dot(material.uv_from_u, uv), dot(material.uv_from_v, uv));
  s.uv_dx = dFdx(s.uv);
  s.uv_dy = dFdy(s.uv);

  vec3 step_x = dFdx(position);
  vec3 step_y = dFdy(position);
  vec3 face = cross(step_x, step_y);
  normal = normalize(normal);
  s.back = dot(face, s.view) * dot(face, normal) < 0.0;
  s.normal = s.back ? -normal : normal;

  /* The UV Jacobian, from the dual basis of the two steps. */
  vec3 dual_x = cross(step_y, normal);
  vec3 dual_y = cross(normal, step_x);
  float area = dot(step_x, dual_x);
  float scale = abs(area) > 1e-30 ? 1.0 / area : 0.0;
  s.grad_u = (dual_x * s.uv_dx.x + dual_y * s.uv_dy.x) * scale;
  s.grad_v = (dual_x * s.uv_dx.y + dual_y * s.uv_dy.y) * scale;
  return s;
}
