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

/* Opacity, clearance and outward normal (up to 127 long) of the texel that has `centre`, in a mask
 * of `size`. */
vec4 cell_at(vec2 centre, vec2 size)
{
#  if defined(MASK_MIRROR)
  vec2 p = size - abs(centre - 2.0 * size * floor(centre * (0.5 / size)) - size);
#  elif defined(MASK_CLIP)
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

#  ifdef WIDE_THREADS
  /* Up close there are no strides: walks are short there, and a missed tip would show. */
  float longest_stride = min(2.0 * (length(across) - 2.0), 0.25 * material.mask_sizes.x);
#  endif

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
      vec4 cell = cell_at(corner + centre, size);
      vec2 exits = (way * (centre - origin) + 0.5) * pace;
      vec2 clear_exits = exits + cell.y * pace;
      /* A ray that starts within a thread's clearance must first see its own texel. */
      float next_start = t < starts.y ? starts.y : (t < starts.z ? starts.z : starts.w);
      next_start = cell.x > 0.0 && t < next_start ? next_start : 1e9;
      float skipped_to = min(clear_exits.x, clear_exits.y);
#  ifdef WIDE_THREADS
      /* A ray is most often stopped near its end, so no stride passes one. */
      float stride = min(stride_from(cell, direction), longest_stride);
      skipped_to = max(skipped_to, min(t + stride, first_after(starts + (span - 0.01), t)));
#  endif
      float leave = max(min(exits.x, exits.y), min(skipped_to, next_start));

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
