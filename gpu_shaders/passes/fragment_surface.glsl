/* Makes a `Surface` of what `mesh.vert.glsl` hands on. Call it outside any branch. */

#include "lib/surface.glsl"

/* `camera.eye` is a point (w = 1), or the direction toward an orthographic camera (w = 0). */
vec3 toward_eye(vec3 position)
{
  return normalize(camera.eye.xyz - position * camera.eye.w);
}

#ifdef WITH_UV
Surface fragment_surface()
{
  Surface s;
  s.position = v_position;
  s.view = toward_eye(v_position);
  s.back = dot(v_face, camera.eye.xyz - v_position * camera.eye.w) < 0.0;
  vec3 normal = dot(v_normal, v_normal) > 1e-12 ? normalize(v_normal) : v_face;
  float agreement = dot(normal, v_face);
  normal = agreement < 0.0 ? -normal : normal;
  /* Turn the face's gradients with the normal, by the shortest rotation: their lengths stay. */
  vec3 halfway = (normal + v_face) / (1.0 + abs(agreement));
  s.grad_u = v_grad_u - halfway * dot(v_grad_u, normal);
  s.grad_v = v_grad_v - halfway * dot(v_grad_v, normal);
  s.normal = s.back ? -normal : normal;
  s.mesh_uv = v_mesh_uv;
  vec3 uv = vec3(v_mesh_uv, 1.0);
  s.uv = vec2(dot(mapping.u, uv), dot(mapping.v, uv));
  s.uv_dx = dFdx(s.uv);
  s.uv_dy = dFdy(s.uv);
#  ifdef MAP_NORMAL
  s.mesh_dx = dFdx(v_mesh_uv);
  s.mesh_dy = dFdy(v_mesh_uv);
  s.position_dx = dFdx(v_position);
  s.position_dy = dFdy(v_position);
#  endif
#  ifdef SECOND_UV
  s.second_uv = v_second_uv;
  s.second_dx = dFdx(v_second_uv);
  s.second_dy = dFdy(v_second_uv);
#  endif
#  ifdef VERTEX_COLORS
  s.vertex_color = v_vertex_color;
#  endif
#  ifdef PAINTED
  s.painted = v_painted;
#  else
  s.painted = 0.0;
#  endif
#  ifdef OUTLINE
  s.along_s = v_along_s.xyz;
  s.along_t = v_along_t.xyz;
  bool is_far = camera.eye.w == 0.0 || distance(camera.eye.xyz, v_position) > v_along_s.w;
  s.from_outside = v_along_s.w > 0.0 && is_far;
  s.to_hollow = v_along_s.w > 0.0 ? 1e30 : -v_along_s.w;
#  endif
#  ifdef OUTLINE_CURVES
  s.by_ss = v_by_ss;
  s.by_st = v_by_st;
  s.by_tt = v_by_tt;
#  endif
#  ifdef OUTLINE_EDGES
  s.edge_distances = v_edge_distances;
  s.edge_directions = v_edge_directions;
  s.edge_folds = v_edge_folds;
#  endif
  return s;
}
#endif
