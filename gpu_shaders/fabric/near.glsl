/* Transmittance by walking rays through the mask's texels; `bake/cells.py` describes the data.
 *
 * Rays that lie one behind the other along the reach cross nearly the same texels, so one walk
 * serves four of them: each keeps the greatest opacity within its own stretch of the line. A pixel
 * takes up to MAX_LINES such lines side by side. Lengths are in texels. */

#ifdef SQUARE_WALKS

/* On a large mask most steps wait for memory, and two lines can wait together. */
#  if defined(WIDE_THREADS) && MAX_LINES > 1
#    define LINES_AT_ONCE 2
#  else
#    define LINES_AT_ONCE 1
#  endif

struct Walk {
  /* Shares of the pixel. */
  float blocked;
  float by_walls;
  /* From the pixel's centre to the wall that stops most. */
  vec2 to_wall;
  float steps;
  bool unfinished;
};

/* Opacity, clearance and outward normal (up to 127 long) of the texel that has `centre`, in a mask
 * of `size`. */
vec4 cell_at(vec2 centre, vec2 size)
{
#  if defined(MASK_MIRROR)
  vec2 p = size - abs(centre - 2.0 * size * floor(centre * (0.5 / size)) - size);
#  elif defined(MASK_CLIP) || defined(MASK_EXTEND)
  vec2 p = clamp(centre, vec2(0.5), size - 0.5);
#  else
  vec2 p = centre - size * floor(centre * (1.0 / size));
#  endif
  vec4 cell = texelFetch(fabric_cells, ivec2(p), 0);
  cell.yzw = cell.yzw * 255.0 - vec3(0.0, 128.0, 128.0);
#  ifdef MASK_CLIP
  float outside = max(abs(centre.x - p.x), abs(centre.y - p.y));
  cell = outside > 0.5 ? vec4(0.0, outside - 1.0, 0.0, 0.0) : cell;
#  endif
  return cell;
}

#  ifdef WIDE_THREADS
/* The first of four rising places that lies past `t`. */
float first_after(vec4 places, float t)
{
  return t < places.y ? (t < places.x ? places.x : places.y) : (t < places.z ? places.z : places.w);
}

/* Clearance alone makes a ray creep where it skims an edge. This is how far it goes before it has
 * come one texel past its clearance, if the edge is straight. Head-on that is no further than the
 * clearance allows, so a thin wire among wide threads is still met. Inside a thread that is all
 * but opaque there is little left to find. */
float stride_from(vec4 cell, vec2 direction)
{
  float closing = abs(dot(cell.zw, direction)) + 0.5;
  return cell.x > 0.9 ? 1e9 : (cell.y + 1.0) * max(abs(cell.z), abs(cell.w)) / closing;
}
#  endif

/* What a pixel's lines share. */
struct RayConstants {
  vec2 size;
  /* The whole texels are kept apart, so that small steps survive on a large mask. */
  vec2 corner;
  vec2 direction;
  vec2 step_sign;
  vec2 t_delta;
  float span;
  float longest_stride;
};

/* Four rays: ray k spans starts[k] to that plus the rays' span. The walk has come to `t`. */
struct Line {
  vec2 origin;
  vec4 starts;
  vec4 greatest;
  float t;
};

/* Line `index` of `lines`. Past the last one, it is finished before it starts. */
Line line_at(
    RayConstants c, vec2 point, float along, vec2 across, float index, float lines, vec2 jitter)
{
  Line line;
  line.origin = point - c.corner + across * ((index + jitter.x) / lines - 0.5);
  float stagger = fract(jitter.y + index / lines);
  line.starts = (vec4(-2.0, -1.0, 0.0, 1.0) + stagger) * (0.25 * along) - 0.5 * c.span;
  line.greatest = vec4(0.0);
  line.t = index < lines ? line.starts.x : 1e9;
  return line;
}

bool line_finished(RayConstants c, Line line)
{
  return line.t - c.span > line.starts.w;
}

/* Reads one texel and moves on as far as is safe. A finished line stays as it is. */
void line_advance(RayConstants c, inout Line line, inout Walk walk, inout vec2 wall)
{
  float t = line.t;
  vec4 starts = line.starts;
  float live = line_finished(c, line) ? 0.0 : 1.0;
  /* Nudged, so that a point on a texel's edge counts as past it. */
  vec2 centre = floor(line.origin + c.step_sign * 3e-4 + c.direction * t) + 0.5;
#  if LINES_AT_ONCE == 2
  vec4 cell = cell_at(live > 0.0 ? c.corner + centre : vec2(0.5), c.size);
#  else
  vec4 cell = cell_at(c.corner + centre, c.size);
#  endif
  vec2 exits = (c.step_sign * (centre - line.origin) + 0.5) * c.t_delta;
  vec2 clear_exits = exits + cell.y * c.t_delta;
  /* A ray that starts within a thread's clearance must first see its own texel. */
  float next_start = t < starts.y ? starts.y : (t < starts.z ? starts.z : starts.w);
  next_start = cell.x > 0.0 && t < next_start ? next_start : 1e9;
  float skipped_to = min(clear_exits.x, clear_exits.y);
#  ifdef WIDE_THREADS
  /* A ray is most often stopped near its end, so no stride passes one. */
  float stride = min(stride_from(cell, c.direction), c.longest_stride);
  skipped_to = max(skipped_to, min(t + stride, first_after(starts + (c.span - 0.01), t)));
#  endif
  float leave = max(min(exits.x, exits.y), min(skipped_to, next_start));

  vec4 crossing = vec4(lessThan(starts, vec4(leave))) * step(t - c.span, starts);
  vec4 gained = max(cell.x * crossing - line.greatest, 0.0);
  float by_wall = dot(gained, vec4(lessThan(starts, vec4(t))));
  line.greatest += gained;
  walk.by_walls += by_wall;
  wall = by_wall > wall.x ? vec2(by_wall, t) : wall;
  walk.steps += live;
  line.t = dot(line.greatest, vec4(1.0)) > 3.999 || live == 0.0 ? 1e9 : leave;
}

/* The mean of `lines` x 4 rays over a pixel at `point`, which is `along` texels long in the
 * direction of `travel` and whose other side is `across`. The rays are evenly spaced and shifted
 * together by `jitter`, so that no pattern can line up with them. */
Walk walk_pixel(
    vec2 point, vec2 size, vec2 travel, float along, vec2 across, float lines, vec2 jitter)
{
  RayConstants c;
  c.size = size;
  c.corner = floor(point);
  c.span = max(length(travel), 1e-9);
  c.direction = travel / c.span;
  c.step_sign = step(0.0, c.direction) * 2.0 - 1.0;
  c.t_delta = 1.0 / max(abs(c.direction), 1e-9);
  /* Up close there are no strides: walks are short there, and a missed tip would show. */
  c.longest_stride = min(2.0 * (length(across) - 2.0), 0.25 * material.thread_width);

  Walk walk;
  walk.blocked = walk.by_walls = walk.steps = 0.0;
  walk.unfinished = false;
  /* The most that one wall stops, and where that is along the lines. */
  vec2 wall = vec2(0.0);
  for (int index = 0; index < MAX_LINES; index += LINES_AT_ONCE) {
    Line line = line_at(c, point, along, across, float(index), lines, jitter);
#  if LINES_AT_ONCE == 2
    Line other = line_at(c, point, along, across, float(index + 1), lines, jitter);
#  endif
    bool finished = false;
    for (int i = 0; i < MAX_STEPS; i++) {
      line_advance(c, line, walk, wall);
      finished = line_finished(c, line);
#  if LINES_AT_ONCE == 2
      line_advance(c, other, walk, wall);
      finished = finished && line_finished(c, other);
#  endif
      if (finished) {
        break;
      }
    }
    walk.blocked += dot(line.greatest, vec4(1.0));
#  if LINES_AT_ONCE == 2
    walk.blocked += dot(other.greatest, vec4(1.0));
#  endif
    walk.unfinished = walk.unfinished || !finished;
    if (float(index + LINES_AT_ONCE) >= lines) {
      break;
    }
  }
  walk.blocked *= 0.25 / lines;
  walk.by_walls *= 0.25 / lines;
  walk.to_wall = c.direction * wall.y;
  return walk;
}

#endif
