/* True outlines: which rays pass a relief by, and where the others meet it.
 *
 * OUTLINE_CURVES, OUTLINE_EDGES, OUTLINE_FOLDS and OUTLINE_DISCS say what the mesh has. With
 * curves or folds there is FOLLOWS_MESH; a flat mesh is traced as ever, and cut at its borders. */

#include "relief/route.glsl"
#include "relief/trace.glsl"

#ifdef FOLLOWS_MESH

/* A ray that passed the relief by leaves the mesh through a back face, which must let it out.
 * Followed backward, such a ray comes up again before it is under all the ground. */
bool lets_out(Surface s, MeshPatch m, vec3 ray, CurvedPath path)
{
  float bend = -path.bend;
  float drop = (material.midlevel - material.ground_low + ROUTE_MARGIN) * material.depth;
  float landing = sinking_distance(path.fall, bend, drop);
#  ifdef OUTLINE_EDGES
  m.normal = -m.normal;
  EdgeCrossing edge = first_edge(s, m, -ray);
  if (edge.distance < landing && bend * edge.distance < 2.0 * path.fall) {
    /* One that came in by an open end has met no front face. A smooth ground decides for it. */
    drop = (material.midlevel - material.ground_mean) * material.depth;
    bool is_over = bend * material.depth > LEAST_CURVE &&
                   sinking_distance(path.fall, bend, drop) > edge.distance;
    float rise = -dot(ray, folded_normal(edge, m.normal));
    float way_in = edge.distance * (1.0 + path.fall / max(rise, 1e-3));
    bool came_in = rise > -FLATTEST && way_in < s.to_hollow * HOLLOW_SLACK;
    return is_fold(edge) ? came_in : is_over;
  }
#  endif
  return landing >= NO_HIT && 2.0 * path.fall < bend * s.to_hollow * HOLLOW_SLACK;
}

/* The first thing that the view ray meets. `s` becomes the flat mesh that lies over that point, so
 * that refraction and light need know nothing of curves. `origin` is `search_origin(s.uv)`. */
FirstHit follow_mesh(inout Surface s, vec2 origin)
{
  /* A ray can go deeper than the curve at its entry foretold. So where it leaves a closed mesh, it
   * is traced backward as well, and what it meets there stands in for what it missed. */
  bool is_reversed = s.back && s.from_outside;
  vec3 view = is_reversed ? -s.view : s.view;
  s.normal = is_reversed ? -s.normal : s.normal;
  s.back = s.back && !is_reversed;
  MeshPatch m = mesh_patch(s);
  vec3 ray = -clamp_to_hemisphere(view, m.normal, FLATTEST);
  Route route = mesh_route(s, m, origin, ray);
  ReliefFrame frame;
  frame.grad_u = m.grad_u;
  frame.grad_v = m.grad_v;
  float fade = relief_pixel(frame, s.uv_dx, s.uv_dy).fade;

  FirstHit met;
  met.steps = 0.0;
  met.end = route.end;
  met.to_layer = NO_HIT;
#  if defined(LAYER_FIELD)
  met.to_layer = search_route(layer_heights, layer_peaks, layer_shape(), route, NO_HIT, met.steps);
#  elif defined(LAYER)
  met.to_layer = route_level(route, material.level);
#  endif
  float traced = search_route(ground_heights,
                              ground_peaks,
                              ground_shape(),
                              route,
                              fade < 1.0 ? met.to_layer : -NO_HIT,
                              met.steps);
  /* Far away the ground is smooth, at its mean height. */
  float smoothed = route_level(route, material.ground_mean);
  bool has_both = max(traced, smoothed) < NO_HIT;
  met.to_ground = fade < 1.0 ? (has_both ? mix(traced, smoothed, fade) : traced) : smoothed;
  met.misses = min(met.to_ground, met.to_layer) >= NO_HIT && !route.lands;
  met.to_ground = met.to_layer < NO_HIT ? met.to_ground : min(met.to_ground, route.end);
  if (s.back) {
    met.misses = met.misses || lets_out(s, m, ray, route.path);
  }
  float t = min(met.to_ground, met.to_layer);
  met.point = route_point(route, t);

  /* Under a convex mesh the images crowd together. */
  float halfway = 0.5 * (met.point.z + min(met.point.z, material.ground_mean));
  float under = (material.midlevel - halfway) * material.depth;
  vec3 grad_u = m.grad_u - m.normal * dot(m.grad_u, m.normal);
  vec3 grad_v = m.grad_v - m.normal * dot(m.grad_v, m.normal);
#  ifdef OUTLINE_CURVES
  grad_u += normal_turn(m, grad_u / max(length(grad_u), 1e-12)) * (length(grad_u) * under);
  grad_v += normal_turn(m, grad_v / max(length(grad_v), 1e-12)) * (length(grad_v) * under);
#  endif
  vec3 normal = t < route.fold_at ? path_normal(route.path, m.normal, t) : route.fold_normal;
  s.normal = turned(s.normal, m.normal, normal);
  s.grad_u = turned(grad_u, m.normal, s.normal);
  s.grad_v = turned(grad_v, m.normal, s.normal);
#  ifdef MAP_NORMAL
  s.position_dx = turned(s.position_dx, m.normal, normal);
  s.position_dy = turned(s.position_dy, m.normal, normal);
#  endif
  s.met = met.point;
  s.met_position = s.position - view * t;
  if (is_reversed) {
    /* It is turned to face the eye, but keeps the back face's depth, behind any true hit. */
    s.normal = reflect(s.normal, view);
    s.grad_u = reflect(s.grad_u, view);
    s.grad_v = reflect(s.grad_v, view);
    s.position = s.met_position;
    s.met_position -= view * t;
  }
  return met;
}

#elif defined(OUTLINE_EDGES)

/* Whether the view ray has passed an open border before it has gone this far. */
bool passes_border(Surface s, float far)
{
  vec3 ray = -clamp_to_hemisphere(s.view, s.normal, FLATTEST);
  return first_edge(s, mesh_patch(s), ray).distance < far;
}

#endif
