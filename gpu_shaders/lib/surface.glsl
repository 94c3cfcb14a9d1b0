/* The point of a mesh that a fragment shades. Everything is in world space and world units.
 *
 * One of VIEW_SHADED, VIEW_ALBEDO, VIEW_FRESNEL, VIEW_LOD and VIEW_STEPS is defined, and one of
 * EXTEND_REPEAT, EXTEND_MIRROR, EXTEND_CLIP and EXTEND_EXTEND. */

#define PI 3.14159265358979

struct Surface {
  vec3 position;
  /* Unit shading normal, turned to the viewer's side of the face. */
  vec3 normal;
  /* Unit vector toward the eye, or toward the light in a shadow map. On a smooth mesh,
   * dot(view, normal) can be 0 or a little less. */
  vec3 view;
  /* After tiling, rotation and offset, and not yet wrapped. */
  vec2 uv;
  /* Change of uv to the next pixel. */
  vec2 uv_dx;
  vec2 uv_dy;
  /* The UV Jacobian: a step d along the surface changes uv by (dot(grad_u, d), dot(grad_v, d)).
   * Both are at right angles to `normal`, and zero where the UVs are degenerate. */
  vec3 grad_u;
  vec3 grad_v;
  /* The mesh's own UV, before tiling. */
  vec2 mesh_uv;
  /* With MAP_NORMAL: the changes of that UV and of the position to the next pixel. */
  vec2 mesh_dx;
  vec2 mesh_dy;
  vec3 position_dx;
  vec3 position_dy;
  /* With SECOND_UV: the second UV map, and its change to the next pixel. */
  vec2 second_uv;
  vec2 second_dx;
  vec2 second_dy;
  /* With VERTEX_COLORS. */
  vec4 vertex_color;
  /* With PAINTED: the grey value of an attribute that shapes the surface. Else 0. */
  float painted;
  /* True when the viewer is behind the face. */
  bool back;
#ifdef OUTLINE
  /* The position's derivatives by the mesh's own UVs (`bake/curvature.py`), and the lines of
   * `bake/edges.py`. */
  vec3 along_s;
  vec3 along_t;
  vec3 by_ss;
  vec3 by_st;
  vec3 by_tt;
  vec4 edge_distances;
  vec4 edge_directions;
  vec4 edge_folds;
  /* The mesh is closed and the eye is outside it, so no back face is seen but through a miss. */
  bool from_outside;
  /* On an open mesh, the distance to the nearest hollow: a ray must leave the mesh before there. */
  float to_hollow;
  /* With FOLLOWS_MESH: where the view ray met the relief, in relief space and in the world. */
  vec3 met;
  vec3 met_position;
#endif
};
