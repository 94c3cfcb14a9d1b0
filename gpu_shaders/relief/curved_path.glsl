/* A straight ray as relief space sees it under a curved mesh: a cubic in the distance travelled.
 *
 * The mesh is known by its derivatives at the ray's entry (`bake/curvature.py`). The cubic is the
 * Taylor series of the foot of the normal through the ray's point, and of the depth under it. */

#include "lib/surface.glsl"
#include "relief/search.glsl"

#ifdef OUTLINE

/* The smooth surface that the mesh stands for, about one point. */
struct MeshPatch {
  vec3 normal;
  /* World gradients of the mesh's own UVs (s, t), and of the images' (u, v). */
  vec3 grad_s;
  vec3 grad_t;
  vec3 grad_u;
  vec3 grad_v;
  /* The position's second derivatives. */
  vec3 by_ss;
  vec3 by_st;
  vec3 by_tt;
};

/* origin + t * (rate + t * (second + t * third)), in relief space. */
struct CurvedPath {
  vec3 origin;
  vec3 rate;
  vec3 second;
  vec3 third;
  /* In world units: the ray sinks by `fall` and the mesh by bend * t per unit of t, while the
   * mesh's normal changes by `turn`. */
  float fall;
  float bend;
  vec3 turn;
};

MeshPatch mesh_patch(Surface s)
{
  MeshPatch m;
  vec3 across = cross(s.along_s, s.along_t);
  bool has_area = dot(across, across) > 1e-30;
  m.normal = has_area ? normalize(across) * (dot(across, s.normal) < 0.0 ? -1.0 : 1.0) : s.normal;
  float per_area = has_area ? 1.0 / dot(across, m.normal) : 0.0;
  m.grad_s = cross(s.along_t, m.normal) * per_area;
  m.grad_t = cross(m.normal, s.along_s) * per_area;
#  ifdef BOX_BLEND
  m.grad_u = s.grad_u;
  m.grad_v = s.grad_v;
#  else
  m.grad_u = m.grad_s * mapping.u.x + m.grad_t * mapping.u.y;
  m.grad_v = m.grad_s * mapping.v.x + m.grad_t * mapping.v.y;
#  endif
#  ifdef OUTLINE_CURVES
  m.by_ss = s.by_ss;
  m.by_st = s.by_st;
  m.by_tt = s.by_tt;
#  else
  m.by_ss = vec3(0.0);
  m.by_st = vec3(0.0);
  m.by_tt = vec3(0.0);
#  endif
  return m;
}

vec2 chart_step(MeshPatch m, vec3 direction)
{
  return vec2(dot(m.grad_s, direction), dot(m.grad_t, direction));
}

vec2 image_step(MeshPatch m, vec3 direction)
{
  return vec2(dot(m.grad_u, direction), dot(m.grad_v, direction));
}

/* A curve that is tight for the depth, as a bevel is, ends before a ray does. It counts as flat. */
vec3 faded_turn(vec3 turn, float depth)
{
  float tight = dot(turn, turn) * (depth * depth / (TIGHT_CURVE * TIGHT_CURVE));
  return turn / (1.0 + tight * tight);
}

/* The shape operator: how the normal changes along a unit or shorter `direction`. */
vec3 normal_turn(MeshPatch m, vec3 direction)
{
  vec2 w = chart_step(m, direction);
  vec3 form = -vec3(dot(m.normal, m.by_ss), dot(m.normal, m.by_st), dot(m.normal, m.by_tt));
  vec3 turn = m.grad_s * dot(form.xy, w) + m.grad_t * dot(form.yz, w);
  return faded_turn(turn, material.depth);
}

/* When a ray that sinks by `fall` is first `drop` under a mesh that bends away; else NO_HIT. */
float sinking_distance(float fall, float bend, float drop)
{
  float square = fall * fall - 2.0 * bend * drop;
  return square > 0.0 || drop <= 0.0 ? 2.0 * drop / (fall + sqrt(max(square, 0.0))) : NO_HIT;
}

/* The distance to that depth, or to the deepest point if the ray comes no further. */
float nearest_distance(float fall, float bend, float drop)
{
  return min(sinking_distance(fall, bend, drop), bend > 1e-12 ? fall / bend : NO_HIT);
}

/* `ray` goes in against the patch's normal. */
CurvedPath curved_path(MeshPatch m, vec2 uv, vec3 ray)
{
  CurvedPath path;
  path.fall = -dot(ray, m.normal);
  vec3 along = ray + m.normal * path.fall;
  path.turn = normal_turn(m, along);
  path.bend = dot(along, path.turn);
  float spread = path.fall * dot(path.turn, path.turn);

  vec3 second = path.turn * path.fall;
  vec3 third = along * (path.fall * spread / max(dot(along, along), 1e-6)) -
               path.turn * (path.bend / 3.0);
#  if defined(BOX_BLEND)
  /* The images are linear in space, and the foot follows the mesh down. */
  second -= m.normal * (0.5 * path.bend);
  third -= path.turn * (path.bend / 6.0) + m.normal * spread;
#  elif defined(OUTLINE_CURVES)
  /* The UVs' own lines curve, as latitudes do. Near a pole the series would run away. */
  vec2 w = chart_step(m, along);
  vec3 by_s = m.by_ss * w.x + m.by_st * w.y;
  vec3 by_t = m.by_st * w.x + m.by_tt * w.y;
  vec3 swerve = by_s * w.x + by_t * w.y;
  swerve -= m.normal * dot(swerve, m.normal);
  float far = nearest_distance(path.fall, path.bend, material.depth);
  float trust = 1.0 / max(length(swerve) * far, 1.0);
  vec2 later = chart_step(m, second - swerve * (trust / 3.0)) * trust;
  third -= by_s * later.x + by_t * later.y;
  second -= swerve * (0.5 * trust);
#  endif
  path.origin = vec3(uv, material.midlevel);
  path.rate = vec3(image_step(m, along), -path.fall / material.depth);
  path.second = vec3(image_step(m, second), 0.5 * path.bend / material.depth);
  path.third = vec3(image_step(m, third), 0.5 * spread / material.depth);
  return path;
}

vec3 path_point(CurvedPath path, float t)
{
  return path.origin + (path.rate + (path.second + path.third * t) * t) * t;
}

/* The distance at which the path first comes down to `height`, or NO_HIT. */
float path_level(CurvedPath path, float height)
{
  float drop = (material.midlevel - height) * material.depth;
  float about = max(nearest_distance(path.fall, path.bend, drop), 0.0);
  return sinking_distance(path.fall, path.bend + 2.0 * path.third.z * material.depth * about, drop);
}

/* The mesh's normal over the path's point. */
vec3 path_normal(CurvedPath path, vec3 normal, float t)
{
  float curvature = path.bend / max(1.0 - path.fall * path.fall, 1e-6);
  return normalize(normal * max(1.0 - curvature * path.fall * t, 0.1) + path.turn * t);
}

/* `vector` after the shortest rotation from one unit normal to another. */
vec3 turned(vec3 vector, vec3 before, vec3 after)
{
  vec3 halfway = before + after;
  return vector - halfway * (dot(vector, halfway) / (1.0 + dot(before, after))) +
         after * (2.0 * dot(vector, before));
}

#endif
