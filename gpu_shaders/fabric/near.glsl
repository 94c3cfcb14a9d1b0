/* Transmittance by walking rays through the mask's texels; `bake/cells.py` describes the data.
 *
 * Rays that lie one behind the other along the reach cross nearly the same texels, so one walk
 * serves four of them: each keeps the greatest opacity within its own stretch of the line. A pixel
 * takes up to MAX_LINES such lines side by side. Lengths are in texels. */

#ifdef FABRIC_WALKS

struct Walk {
  /* Sums over the rays. */
  float blocked;
  float by_walls;
  /* The wall that stops most: its share, its place, and its depth from 0 (front) to 1 (back). */
  float wall_share;
  vec2 wall_point;
  float wall_depth;
  float steps;
  bool unfinished;
};

/* Opacity and clearance of the texel that has `centre`. */
vec2 cell_at(vec2 centre)
{
  vec2 size = material.mask_shape.xy;
#if defined(MASK_MIRROR)
  vec2 p = size - abs(centre - 2.0 * size * floor(centre * (0.5 / size)) - size);
#elif defined(MASK_CLIP)
  vec2 p = clamp(centre, vec2(0.5), size - 0.5);
#else
  vec2 p = centre - size * floor(centre * (1.0 / size));
#endif
  vec2 cell = texelFetch(fabric_cells, ivec2(p), 0).xy;
  cell.y = floor(cell.y * 255.0 + 0.5);
#ifdef MASK_CLIP
  float outside = max(abs(centre.x - p.x), abs(centre.y - p.y));
  cell = outside > 0.5 ? vec2(0.0, outside - 1.0) : cell;
#endif
  return cell;
}

/* Walks from `corner + origin` along the unit `direction`. Ray k spans starts[k] to that plus
 * `span`. `corner` is whole, and kept apart so that small steps survive on a large mask. */
void walk_line(inout Walk walk, vec2 corner, vec2 origin, vec2 direction, vec4 starts, float span)
{
  vec2 way = vec2(direction.x < 0.0 ? -1.0 : 1.0, direction.y < 0.0 ? -1.0 : 1.0);
  vec2 pace = 1.0 / max(abs(direction), 1e-9);
  /* Nudged, so that a point on a texel's edge counts as past it. */
  vec2 nudged = origin + way * 3e-4;
  vec4 ends = starts + span;
  vec4 greatest = vec4(0.0);
  float t = starts.x;
  for (int i = 1; i <= MAX_STEPS; i++) {
    vec2 centre = floor(nudged + direction * t) + 0.5;
    vec2 cell = cell_at(corner + centre);
    vec2 exits = (way * (centre - origin) + 0.5) * pace;
    vec2 clear_exits = exits + cell.y * pace;
    float leave = min(clear_exits.x, clear_exits.y);
    if (cell.x > 0.0) {
      /* A ray that starts inside the clearance has not met this texel, and must see its own. */
      vec4 later = mix(vec4(1e9), starts, greaterThan(starts, vec4(t)));
      float next_start = min(min(later.x, later.y), min(later.z, later.w));
      leave = max(min(exits.x, exits.y), min(leave, next_start));
    }
    vec4 crossing = vec4(lessThan(starts, vec4(leave))) * step(vec4(t), ends);
    vec4 gained = max(cell.x * crossing - greatest, 0.0);
    greatest += gained;
    float by_wall = dot(gained, vec4(lessThan(starts, vec4(t))));
    walk.by_walls += by_wall;
    if (by_wall > walk.wall_share) {
      walk.wall_share = by_wall;
      walk.wall_point = origin + direction * (t + 0.05);
      walk.wall_depth = t / span + 0.5;
    }
    walk.steps += 1.0;
    t = leave;
    if (t > ends.w || dot(greatest, vec4(1.0)) > 3.999) {
      break;
    }
    walk.unfinished = walk.unfinished || i == MAX_STEPS;
  }
  walk.blocked += dot(greatest, vec4(1.0));
}

/* The mean of `lines` x 4 rays over a pixel at `point`, which is `along` texels long in the
 * direction of `travel` and whose other side is `across`. The rays are evenly spaced and shifted
 * together by `jitter`, so that no pattern can line up with them. */
Walk walk_pixel(vec2 point, vec2 travel, float along, vec2 across, float lines, vec2 jitter)
{
  float span = max(length(travel), 1e-9);
  vec2 corner = floor(point);
  Walk walk;
  walk.blocked = walk.by_walls = walk.wall_share = walk.wall_depth = walk.steps = 0.0;
  walk.wall_point = point - corner;
  walk.unfinished = false;
  for (int i = 0; i < MAX_LINES; i++) {
    float place = (float(i) + jitter.x) / lines;
    float stagger = fract(jitter.y + float(i) / lines);
    vec4 starts = (vec4(-2.0, -1.0, 0.0, 1.0) + stagger) * (0.25 * along) - 0.5 * span;
    walk_line(walk, corner, point - corner + across * (place - 0.5), travel / span, starts, span);
    if (float(i + 1) >= lines) {
      break;
    }
  }
  walk.blocked /= 4.0 * lines;
  walk.by_walls /= 4.0 * lines;
  walk.wall_point += corner;
  return walk;
}

#endif
