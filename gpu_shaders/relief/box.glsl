/* Box projection with soft seams: near one, the relief of each side is traced, and they are
 * mixed. */

#ifdef BOX_BLEND

vec4 box_shade(Surface s, out vec3 hit)
{
  vec3 normal = mesh_patch(s).normal;
  vec3 facing = abs(normalize(
      vec3(dot(v_local_x, normal) / dot(v_local_x, v_local_x),
           dot(v_local_y, normal) / dot(v_local_y, v_local_y),
           dot(v_local_z, normal) / dot(v_local_z, v_local_z))));
  vec3 weights = max(facing - max(facing.x, max(facing.y, facing.z)) + BOX_SEAM, 0.0);
  weights /= weights.x + weights.y + weights.z;
  vec3 local_dx = dFdx(v_local);
  vec3 local_dy = dFdy(v_local);
  vec4 sum = vec4(0.0);
  vec3 place = vec3(0.0);
  /* The heaviest is first, so that most pixels make one round whatever their side. */
  for (int count = 0; count < 3 && weights.x + weights.y + weights.z > 0.0; count++) {
    float weight = max(weights.x, max(weights.y, weights.z));
    int axis = weights.x == weight ? 0 : (weights.y == weight ? 1 : 2);
    weights *= vec3(notEqual(ivec3(axis), ivec3(0, 1, 2)));
    vec3 s_row = axis == 0 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0);
    vec3 t_row = axis == 2 ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
    vec3 u = s_row * mapping.u.x + t_row * mapping.u.y;
    vec3 v = s_row * mapping.v.x + t_row * mapping.v.y;
    Surface side = s;
    side.mesh_uv = vec2(dot(s_row, v_local), dot(t_row, v_local));
    side.uv = vec2(dot(u, v_local) + mapping.u.z, dot(v, v_local) + mapping.v.z);
    side.uv_dx = vec2(dot(u, local_dx), dot(v, local_dx));
    side.uv_dy = vec2(dot(u, local_dy), dot(v, local_dy));
#  ifdef MAP_NORMAL
    side.mesh_dx = vec2(dot(s_row, local_dx), dot(t_row, local_dx));
    side.mesh_dy = vec2(dot(s_row, local_dy), dot(t_row, local_dy));
#  endif
    side.grad_u = v_local_x * u.x + v_local_y * u.y + v_local_z * u.z;
    side.grad_v = v_local_x * v.x + v_local_y * v.y + v_local_z * v.z;
    vec3 found = s.position;
    vec4 color = surface_shade(side, found);
    sum += color * weight;
    place += found * (color.a * weight);
  }
  hit = place / max(sum.a, 1e-6);
  return sum.a >= 0.5 ? sum / sum.a : vec4(0.0);
}

#endif
