/* Transmittance by walking rays through the mask's texels; `bake/cells.py` describes the data.
 *
 * Rays that lie one behind the other along the reach cross nearly the same texels, so one walk
 * serves four of them: each keeps the greatest opacity within its own stretch of the line. A pixel
 * takes up to MAX_LINES such lines side by side. Lengths are in texels. */

#ifdef FABRIC_WALKS

struct Walk {
  /* Shares of the pixel. */
  float blocked;
  float by_walls;
  /* From the pixel's centre to the wall that stops most. */
  vec2 to_wall;
  float steps;
  bool unfinished;
};

/* Opacity and clearance of the texel that has `centre`, in a mask of `size`. */
vec2 cell_at(vec2 centre, vec2 size)
{
#  if defined(MASK_MIRROR)
  vec2 p = size - abs(centre - 2.0 * size * floor(centre * (0.5 / size)) - size);
#  elif defined(MASK_CLIP)
  vec2 p = clamp(centre, vec2(0.5), size - 0.5);
#  else
  vec2 p = centre - size * floor(centre * (1.0 / size));
#  endif
  vec2 cell = texelFetch(fabric_cells, ivec2(p), 0).xy * vec2(1.0, 255.0);
#  ifdef MASK_CLIP
  float outside = max(abs(centre.x - p.x), abs(centre.y - p.y));
  cell = outside > 0.5 ? vec2(0.0, outside - 1.0) : cell;
#  endif
  return cell;
}

/* The mean of `lines` x 4 rays over a pixel at `point`, which is `along` texels long in the
 * direction of `travel` and whose other side is `across`. The rays are evenly spaced and shifted
 * together by `jitter`, so that no pattern can line up with them. */
Walk walk_pixel(
    vec2 point, vec2 size, vec2 travel, float along, vec2 across, float lines, vec2 jitter)
{
  float span = max(length(travel), 1e-9);
  vec2 direction = travel / span;
  vec2 way = step(0.0, direction) * 2.0 - 1.0;
  vec2 pace = 1.0 / max(abs(direction), 1e-9);
  /* The whole texels are kept apart, so that small steps survive on a large mask. */
  vec2 corner = floor(point);

  Walk walk;
  walk.blocked = walk.by_walls = walk.steps = 0.0;
  walk.unfinished = false;
  float wall_share = 0.0;
  float wall_at = 0.0;
  for (int line = 0; line < MAX_LINES; line++) {
    vec2 origin = point - corner + across * ((float(line) + jitter.x) / lines - 0.5);
    float stagger = fract(jitter.y + float(line) / lines);
    /* Ray k spans starts[k] to that plus `span`. */
    vec4 starts = (vec4(-2.0, -1.0, 0.0, 1.0) + stagger) * (0.25 * along) - 0.5 * span;
    vec4 greatest = vec4(0.0);
    float t = starts.x;
    for (int i = 0; i < MAX_STEPS; i++) {
      /* Nudged, so that a point on a texel's edge counts as past it. */
      vec2 centre = floor(origin + way * 3e-4 + direction * t) + 0.5;
      vec2 cell = cell_at(corner + centre, size);
      vec2 exits = (way * (centre - origin) + 0.5) * pace;
      vec2 clear_exits = exits + cell.y * pace;
      /* A ray that starts within a thread's clearance must first see its own texel. */
      float next_start = t < starts.y ? starts.y : (t < starts.z ? starts.z : starts.w);
      next_start = cell.x > 0.0 && t < next_start ? next_start : 1e9;
      float leave = max(min(exits.x, exits.y), min(min(clear_exits.x, clear_exits.y), next_start));

      vec4 crossing = vec4(lessThan(starts, vec4(leave))) * step(t - span, starts);
      vec4 gained = max(cell.x * crossing - greatest, 0.0);
      float by_wall = dot(gained, vec4(lessThan(starts, vec4(t))));
      greatest += gained;
      walk.by_walls += by_wall;
      wall_at = by_wall > wall_share ? t : wall_at;
      wall_share = max(wall_share, by_wall);
      walk.steps += 1.0;
      t = dot(greatest, vec4(1.0)) > 3.999 ? 1e9 : leave;
      if (t - span > starts.w) {
        break;
      }
    }
    walk.blocked += dot(greatest, vec4(1.0));
    walk.unfinished = walk.unfinished || t - span <= starts.w;
    if (float(line + 1) >= lines) {
      break;
    }
  }
  walk.blocked *= 0.25 / lines;
  walk.by_walls *= 0.25 / lines;
  walk.to_wall = direction * wall_at;
  return walk;
}

#endif
