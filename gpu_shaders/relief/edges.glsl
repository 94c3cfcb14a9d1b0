/* Where a ray leaves its face: over an open border, or through the mitre under a hard edge.
 * `bake/edges.py` has the lines that a face knows. */

#include "relief/curved_path.glsl"

#ifdef OUTLINE_EDGES

struct EdgeCrossing {
  /* NO_HIT if there is none. */
  float distance;
  /* By how much the mesh turns there, or EDGE_BORDER. */
  float fold;
  /* Unit vector along the face, out over the edge. */
  vec3 outward;
  /* Where the ray is beside the face's other edges, less the ground's mean depth under them. */
  float beside;
};

EdgeCrossing first_edge(Surface s, MeshPatch m, vec3 ray)
{
  vec2 w = chart_step(m, ray);
  vec4 left = s.edge_distances;
  vec4 x = cos(s.edge_directions);
  vec4 y = sin(s.edge_directions);
  vec4 is_border = step(EDGE_BORDER - 0.5, s.edge_folds);
  vec4 folds = s.edge_folds;
  /* The mitre comes this much nearer for each world unit along the ray. */
  vec4 nearing = vec4(0.0);
  float inset = (material.midlevel - material.ground_mean) * material.depth;
  EdgeCrossing edge;
  edge.beside = NO_HIT;
#  ifdef OUTLINE_FOLDS
  nearing = tan(0.5 * folds) * (1.0 - is_border) * -dot(ray, m.normal);
#  endif
#  ifdef OUTLINE_DISCS
  if (s.edge_directions.x > EDGE_DISC - 0.5) {
    float shrink = nearing.x * length(m.grad_s);
    float room = max(left.z * left.z - dot(left.xy, left.xy), 0.0);
    float linear = dot(left.xy, w) + left.z * shrink;
    float root = sqrt(max(linear * linear + (dot(w, w) - shrink * shrink) * room, 0.0));
    vec2 rim = normalize(left.xy + w * (room / max(linear + root, 1e-9)) + 1e-12);
    float inner = left.z - inset * length(m.grad_s);
    linear = dot(left.xy, w);
    root = sqrt(max(linear * linear + dot(w, w) * (inner * inner - dot(left.xy, left.xy)), 0.0));
    edge.beside = (root - linear) / max(dot(w, w), 1e-12);
    x.x = rim.x;
    y.x = rim.y;
    left.x = left.z - dot(left.xy, rim);
  }
#  endif
  vec4 closing = x * w.x + y * w.y;
#  ifdef OUTLINE_FOLDS
  vec4 density = sqrt(x * x * dot(m.grad_s, m.grad_s) + y * y * dot(m.grad_t, m.grad_t) +
                      x * y * (2.0 * dot(m.grad_s, m.grad_t)));
  vec4 besides = max(left - density * (1.0 - is_border) * inset, 1e-6) / max(closing, 1e-20);
  closing += nearing * density;
#  endif
  vec4 distances = max(left, 0.0) / max(closing, 1e-12);

  edge.distance = NO_HIT;
  edge.fold = EDGE_BORDER;
  vec2 direction = vec2(1.0, 0.0);
  for (int index = 0; index < 4; index++) {
    if (folds[index] != 0.0 && closing[index] > 1e-9 && distances[index] < edge.distance) {
      edge.distance = distances[index];
      edge.fold = folds[index];
      direction = vec2(x[index], y[index]);
    }
  }
#  ifdef OUTLINE_FOLDS
  for (int index = 0; index < 4; index++) {
    bool counts = folds[index] > SQUARE_FOLD && distances[index] > edge.distance;
    edge.beside = counts ? min(edge.beside, besides[index]) : edge.beside;
  }
#  endif
  edge.outward = normalize(m.grad_s * direction.x + m.grad_t * direction.y + 1e-18);
  return edge;
}

bool is_fold(EdgeCrossing edge)
{
  return edge.fold < EDGE_BORDER - 0.5;
}

/* The normal of the face beyond a fold. */
vec3 folded_normal(EdgeCrossing edge, vec3 normal)
{
  return normal * cos(edge.fold) + edge.outward * sin(edge.fold);
}

#endif
