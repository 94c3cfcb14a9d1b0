/* Places one corner of a triangle. Positions and normals come from the `points` texture, so a mesh
 * that deforms keeps its vertex buffers, and each corner can see its whole triangle.
 *
 * `corner` indexes `points`: this corner, the next, the one before, and this corner's normal.
 * `instances` has six texels for each instance: rows of its matrix, then of its normal matrix. */

vec4 fetch_point(int index)
{
  return texelFetch(points, ivec2(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

vec4 fetch_row(int instance, int row)
{
  int index = instance * 6 + row;
  return texelFetch(instances, ivec2(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

vec3 transformed(vec4 x, vec4 y, vec4 z, vec4 p)
{
  return vec3(dot(x, p), dot(y, p), dot(z, p));
}

void main()
{
  int instance = first_instance + gl_InstanceID;
  vec4 x = fetch_row(instance, 0);
  vec4 y = fetch_row(instance, 1);
  vec4 z = fetch_row(instance, 2);
  vec3 local = fetch_point(corner.x).xyz;
  vec4 world = vec4(transformed(x, y, z, vec4(local, 1.0)), 1.0);
  gl_Position = vec4(dot(camera.rows[0], world),
                     dot(camera.rows[1], world),
                     dot(camera.rows[2], world),
                     dot(camera.rows[3], world));
  v_identity = vec2(float(instance), float(gl_VertexID / 3));

#ifdef WITH_NORMAL
  vec4 normal_x = fetch_row(instance, 3);
  vec4 normal = vec4(fetch_point(corner.w).xyz, 0.0);
  v_position = world.xyz;
  v_normal = transformed(normal_x, fetch_row(instance, 4), fetch_row(instance, 5), normal);
  v_normal *= inversesqrt(max(dot(v_normal, v_normal), 1e-36));
#endif

#ifdef SECOND_UV
  v_second_uv = second_uv;
#endif
#ifdef VERTEX_COLORS
  v_vertex_color = vertex_color;
#endif
#ifdef PAINTED
  v_painted = painted;
#endif
#ifdef OUTLINE
  float stretch = sqrt(max(max(dot(x.xyz, x.xyz), dot(y.xyz, y.xyz)), dot(z.xyz, z.xyz)));
  v_along_s = vec4(transformed(x, y, z, vec4(along_s.xyz, 0.0)), along_s.w * stretch);
  v_along_t = vec4(transformed(x, y, z, vec4(along_t.xyz, 0.0)), 0.0);
#endif
#ifdef OUTLINE_CURVES
  v_by_ss = transformed(x, y, z, vec4(by_ss, 0.0));
  v_by_st = transformed(x, y, z, vec4(by_st, 0.0));
  v_by_tt = transformed(x, y, z, vec4(by_tt, 0.0));
#endif
#ifdef OUTLINE_EDGES
  v_edge_distances = edge_distances;
  v_edge_directions = edge_directions;
  v_edge_folds = edge_folds;
#endif
#ifdef BOX_BLEND
  /* The world gradients of the object's own coordinates. */
  v_local = local;
  vec3 axis_x = vec3(x.x, y.x, z.x);
  vec3 axis_y = vec3(x.y, y.y, z.y);
  vec3 axis_z = vec3(x.z, y.z, z.z);
  float volume = dot(axis_x, cross(axis_y, axis_z));
  v_local_x = cross(axis_y, axis_z) / volume;
  v_local_y = cross(axis_z, axis_x) / volume;
  v_local_z = cross(axis_x, axis_y) / volume;
#endif
#ifdef WITH_UV
  v_mesh_uv = mesh_uv;
  vec3 a = transformed(x, y, z, vec4(fetch_point(corner.y).xyz - local, 0.0));
  vec3 b = transformed(x, y, z, vec4(fetch_point(corner.z).xyz - local, 0.0));
  vec3 across = cross(a, b);
  float inverse_area = inversesqrt(max(dot(across, across), 1e-36));
  across *= inverse_area;
  /* The gradients of the two barycentric coordinates give the UV Jacobian exactly, which screen
   * derivatives do not close up. */
  vec3 grad_a = cross(b, across) * inverse_area;
  vec3 grad_b = cross(across, a) * inverse_area;
  vec3 grad_s = grad_a * uv_edges.x + grad_b * uv_edges.z;
  vec3 grad_t = grad_a * uv_edges.y + grad_b * uv_edges.w;
  v_grad_u = grad_s * mapping.u.x + grad_t * mapping.u.y;
  v_grad_v = grad_s * mapping.v.x + grad_t * mapping.v.y;
  /* normal_x.w is -1 under a negative scale, which reverses the winding. */
  v_face = across * normal_x.w;
#endif
}
