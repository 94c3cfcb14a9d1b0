/* A view ray's whole way under a mesh that curves or folds, and the search along it.
 *
 * It follows a `CurvedPath`. Past a fold it goes straight on under the next face, which is taken
 * to be flat and to continue this one's UVs. From behind a face, only curves count. */

#include "relief/edges.glsl"

#ifdef FOLLOWS_MESH

struct Route {
  CurvedPath path;
  float fold_at;
  /* Past the fold, the point is fold_origin + fold_rate * t. */
  vec3 fold_origin;
  vec3 fold_rate;
  vec3 fold_normal;
  /* Where it is under all the ground, if it `lands`; else where it has left the relief. */
  float end;
  bool lands;
};

Route mesh_route(Surface s, MeshPatch m, vec2 uv, vec3 ray)
{
  Route route;
  CurvedPath path = curved_path(m, uv, ray);
  route.path = path;
  float bottom = material.ground_low - ROUTE_MARGIN;
  float landing = path_level(path, bottom);
  float leaving = path.bend > 1e-12 ? 2.0 * path.fall / path.bend : NO_HIT;
  float trusted = LONGEST_TURN / max(length(path.turn), 1e-12);
  route.end = min(min(landing, leaving), trusted);
  route.lands = route.end == landing || path.bend * route.end < path.fall;
  float way_out = leaving;
  route.fold_at = NO_HIT;
  route.fold_origin = vec3(0.0);
  route.fold_rate = vec3(0.0);
  route.fold_normal = m.normal;
#  ifdef OUTLINE_EDGES
  EdgeCrossing edge = first_edge(s, m, ray);
  if (!s.back && edge.distance < route.end) {
    route.end = edge.distance;
    route.lands = false;
    way_out = 0.0;
#    ifdef OUTLINE_FOLDS
    if (is_fold(edge)) {
      vec3 point = path_point(path, edge.distance);
      /* The mitre lies this far from the edge on either face. */
      float inset = (material.midlevel - point.z) * material.depth * tan(0.5 * edge.fold);
      point.xy += image_step(m, edge.outward) * (2.0 * inset);
      route.fold_at = edge.distance;
      route.fold_normal = folded_normal(edge, m.normal);
      vec3 unfolded = turned(ray, route.fold_normal, m.normal);
      float rise = dot(unfolded, m.normal);
      route.fold_rate = vec3(image_step(m, unfolded - m.normal * rise), rise / material.depth);
      route.fold_origin = point - route.fold_rate * edge.distance;
      route.lands = rise < -FLATTEST;
      float height = route.lands ? point.z - bottom : material.midlevel - point.z;
      float rest = max(height, 0.0) / max(abs(rise), 1e-6);
      route.end += material.depth * min(rest, LONGEST_FOLD);
      /* The next face is as wide as this one's ground, at a box's corner or on a column's cap. */
      float drop = (material.midlevel - material.ground_mean) * material.depth;
      float root = sqrt(max(path.fall * path.fall - 2.0 * path.bend * drop, 0.0));
      float beside = min(edge.beside, (path.fall + root) / max(path.bend, 1e-12));
      route.lands = route.lands && route.end < beside;
      route.end = min(route.end, max(beside, edge.distance));
      way_out = edge.fold < 0.0 ? edge.beside : min(rest * material.depth, beside);
      way_out += edge.distance;
    }
#    endif
  }
#  endif
  route.lands = route.lands || way_out > s.to_hollow;
  return route;
}

vec3 route_point(Route route, float t)
{
#  ifdef OUTLINE_FOLDS
  return t < route.fold_at ? path_point(route.path, t) : route.fold_origin + route.fold_rate * t;
#  else
  return path_point(route.path, t);
#  endif
}

vec3 route_rate(Route route, float t)
{
  vec3 rate = route.path.rate + (2.0 * route.path.second + route.path.third * (3.0 * t)) * t;
#  ifdef OUTLINE_FOLDS
  rate = t < route.fold_at ? rate : route.fold_rate;
#  endif
  return rate;
}

/* The distance at which the route first comes down to `height`, or NO_HIT. */
float route_level(Route route, float height)
{
  float t = path_level(route.path, height);
#  ifdef OUTLINE_FOLDS
  if (t > route.fold_at) {
    t = route.fold_rate.z < 0.0 ? (height - route.fold_origin.z) / route.fold_rate.z : NO_HIT;
  }
#  endif
  return t <= route.end ? t : NO_HIT;
}

/* `search` along a route, up to `limit`. */
float search_route(sampler2D heights,
                   sampler2D peaks,
                   HeightField field,
                   Route route,
                   float limit,
                   inout float steps)
{
  float drop = (material.midlevel - field.high) * material.depth;
  float t = min(sinking_distance(route.path.fall, route.path.bend, drop), route.fold_at);
  float end = min(route.end, limit);
#  ifdef SEARCH_LINEAR
  float stride = (end - t) / material.linear_steps;
  bool is_under = false;
  for (int count = 0; count < MOST_LINEAR_STEPS && t < end && !is_under; count++) {
    t += stride;
    vec3 p = route_point(route, t);
    is_under = p.z <= height_at(heights, field, p.xy);
    steps += 1.0;
  }
  for (int count = 0; count <= HALVINGS; count++) {
    stride *= 0.5;
    vec3 p = route_point(route, t);
    t += p.z <= height_at(heights, field, p.xy) ? -stride : stride;
  }
  return is_under ? t : NO_HIT;
#  else
  /* Each round is one of `search_exact`, along the tangent. Under a hollow the path sinks ever
   * faster, so leaps allow for its last rate. */
  vec3 scale = vec3(field.size, 1.0);
  float steepest = route.path.bend < 0.0 ? route_rate(route, end).z : NO_HIT;
  vec3 p = route_point(route, t) * scale;
  vec3 speed = route_rate(route, t) * scale;
  float gap = 0.0;
  float hit = NO_HIT;
  for (int count = 0; count < SEARCH_STEPS && t < end; count++) {
    RayConstants ray = ray_constants(field, vec3(speed.xy * 1.2, min(speed.z, steepest)));
    float stop = t < route.fold_at ? min(end, route.fold_at) : end;
    t = min(t + safe_leap(peaks, field, ray, p.xy, p.z, gap), stop);
    p = route_point(route, t) * scale;
    speed = route_rate(route, t) * scale;
    vec2 heading = 1.0 - 2.0 * vec2(lessThan(speed.xy, vec2(0.0)));
    vec2 centre = floor(p.xy + 0.5 + heading * (1e-2 + 4e-7 * abs(p.xy)));
    vec2 inside = p.xy - centre;
    vec2 exits = (0.5 - heading * inside) / max(abs(speed.xy), 1e-12);
    float across = min(min(exits.x, exits.y), end - t);
    vec4 corners = cell_corners(heights, field, centre);
    float found = patch_distance(corners, vec3(inside + 0.5, p.z), speed);
    p += speed * across;
    inside = p.xy - centre + 0.5;
    vec2 rows = mix(corners.xz, corners.yw, inside.x);
    gap = p.z - mix(rows.x, rows.y, inside.y);
#    ifdef OUTLINE_FOLDS
    /* The next face's heights start anew. */
    bool folds = t < route.fold_at && t + min(across, found) >= route.fold_at;
    across = folds ? 0.0 : across;
    found = folds ? NO_HIT : found;
    t = folds ? route.fold_at : t;
    p.z = folds ? -NO_HIT : p.z;
    gap = folds ? 0.0 : gap;
#    endif
    hit = found <= across ? t + found : NO_HIT;
    t = found <= across ? NO_HIT : t + across * 1.0001;
    steps += 1.0;
  }
  return t < end ? t : hit;
#  endif
}

#endif
