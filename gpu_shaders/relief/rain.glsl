/* The shapes of rain, as functions of the world position and the time. `materials/relief/rain.py`
 * has the numbers.
 *
 *   material.rain        from 0 to 1
 *   material.rain_unit   world units in a metre of rain
 *   material.rain_time   from 0 to 1 over the loop
 *   material.rain_cycles lives of a ring, and periods of a slow drop, in one loop
 *
 * A parameter `time` counts those lives or periods. */

#ifdef RAIN

#  define TURN 6.2831853

/* A number from 0 to 1 for a cell of the grid with this index. Those of any few neighbours are
 * spread evenly (Roberts 2018). */
float cell_seed(vec2 cell, float index)
{
  return fract(cell.x * SEED_STEP_X + (cell.y * SEED_STEP_Y + index * SEED_STEP_Z));
}

/* Three more from it, which show no order. It has no sine, so that nodes get the same ones. */
vec3 hash3(float seed)
{
  return fract((seed * seed + seed) * vec3(HASH_RATE_X, HASH_RATE_Y, HASH_RATE_Z));
}

/* The sine of so many turns, within about 0.001, in fewer steps than a software driver's own. */
float quick_sine(float turns)
{
  float x = 0.5 - fract(turns);
  float parabola = x * (8.0 - 16.0 * abs(x));
  return parabola * (0.775 + 0.225 * abs(parabola));
}

float ramp(float x, float start, float end)
{
  return clamp((x - start) * (1.0 / (end - start)), 0.0, 1.0);
}

/* How wet the ground is. What faces down is sheltered. */
float rain_soak(vec3 normal, float rain)
{
  return min(rain / RAIN_SOAKED_AT, 1.0) * ramp(normal.z, SHELTERED_Z, EXPOSED_Z);
}

#  ifdef RAIN_RINGS
/* The world gradient of the rings on level water. Those that a `pixel` cannot resolve fade, and z
 * is their mean squared slope. */
vec3 rain_rings(
    vec3 position, vec3 normal, float pixel, float rain, float unit, float time, float lives)
{
  float cell_width = RING_CELL * unit;
  vec2 slope = vec2(0.0);
  for (int layer = 0; layer < RING_LAYERS; layer++) {
    vec2 place = position.xy / cell_width + float(layer) * vec2(RING_SHIFT_X, RING_SHIFT_Y);
    vec2 cell = floor(place);
    float grid = float(layer + 1);
    float cell_time = time + hash3(cell_seed(cell, grid)).x;
    float life = floor(cell_time) < lives ? floor(cell_time) : 0.0;
    vec3 random = hash3(cell_seed(cell, grid + (life + 1.0) * float(RING_LAYERS)));
    vec2 offset = place - cell - mix(vec2(RING_REACH), vec2(1.0 - RING_REACH), random.xy);
    float age = fract(cell_time);
    float behind = clamp((sqrt(age) * RING_REACH - length(offset)) / RING_WIDTH, 0.0, 1.0);
    float wave = quick_sine(RING_WAVES * behind) * quick_sine(0.5 * behind) * (1.0 - age);
    slope += offset * (step(random.z, rain) * wave / max(length(offset), RING_CORE));
  }
  float level = ramp(abs(normal.z), RING_TILTED_Z, RING_LEVEL_Z);
  float kept = ramp(pixel / cell_width, RINGS_GONE_AT * RING_WIDTH, RINGS_FADE_FROM * RING_WIDTH);
  float lost = (1.0 - kept * kept) * rain * RING_VARIANCE;
  return vec3(slope * (RING_SLOPE * kept), lost) * level;
}
#  endif

#  ifdef RAIN_DROPS
struct RainDrop {
  float cover;
  /* From the drop's middle, 1 long at its rim. Its y is downhill. */
  vec2 offset;
  vec3 normal;
};

/* A drop runs down each lane by fits and starts. Its trail narrows and breaks into beads. The
 * result is the offset in the drop or its trail, and in z how much it has wiped the place. */
vec3 running_drop(vec2 place, float rain, float time)
{
  float steps = floor(place.x) * RUN_STEP + SEED_STEP_Z;
  vec3 random = hash3(fract(steps));
  float phase = time * (1.0 + step(0.5, random.y)) + random.x;
  phase += RUN_SURGE_DEPTH / (RUN_SURGES * TURN) * quick_sine(RUN_SURGES * phase);
  float uphill = fract(phase - place.y * (1.0 / RUN_PERIOD)) * RUN_PERIOD - 1.0;
  float wander = place.y * WANDER_RATE + steps;
  float modulation = abs(2.0 * fract(wander * (0.5 / WANDER_FM_HALF_PERIOD) - 0.5) - 1.0);
  wander += modulation * (WANDER_FM_HALF_PERIOD * WANDER_FM_DEPTH);
  float aside = fract(place.x) - 0.5 - WANDER_WIDTH * quick_sine(wander * (1.0 / TURN)) +
                FAR_ASIDE * step(rain, fract(steps));
  float per_radius = 1.0 / (RUN_RADIUS * (RUN_SMALLEST + RUN_SIZE_RANGE * random.x));
  vec2 head = vec2(aside, max(-uphill, uphill * (-1.0 / HEAD_TAIL))) * per_radius;
  float age = clamp(uphill * (1.0 / RUN_TRAIL), 0.0, 1.0);
  float bead = (fract(place.y * TRAIL_BEADS) - 0.5) * min(age * TRAIL_BREAKUP, 1.0 / TRAIL_BEADS);
  vec2 trail = vec2(aside, bead) * (per_radius / TRAIL_WIDTH * inversesqrt(max(1.0 - age, 1e-12)));
  /* Ahead of the drop there is no trail. */
  bool is_trail = dot(head, head) * step(0.0, uphill) > max(dot(trail, trail), HEAD_CORE);
  float wiped = ramp(abs(aside), WIPED_UP_TO, WIPED_WITHIN) * (1.0 - age) * min(uphill + 1.0, 1.0);
  return vec3(is_trail ? trail : head, wiped);
}

/* The offset in a bead that lands, stands and dries. */
vec2 standing_drop(vec2 place, float wiped, float rain, float time)
{
  place *= 1.0 / BEAD_CELL;
  /* Each row slides by its own amount, and most beads are small and have room, so no grid shows. */
  place.x += SEED_STEP_Y * floor(place.y);
  vec3 random = hash3(cell_seed(floor(place), 0.0));
  float age = fract(time + random.z * BEAD_STAGGER);
  float width = BEAD_WIDTH * (1.0 - random.z / (FEWEST_BEADS + (1.0 - FEWEST_BEADS) * rain));
  float grown = sqrt(min(min(age * BEAD_GROWTH, 1.0), BEAD_DRYING - BEAD_DRYING * age));
  float radius = 0.5 * width * grown * (1.0 - wiped);
  return (fract(place) - mix(random.xy, vec2(0.5), width)) * (1.0 / max(radius, 1e-6));
}

float inverse_length(vec3 v)
{
  return inversesqrt(dot(v, v) + 1e-20);
}

/* A vector across the lanes. It is rounded, so that a patch of a curved mesh has just one. */
vec3 across_lanes(vec3 normal)
{
  vec3 across = vec3(-normal.y, normal.x, 0.0);
  return vec3(floor(across.xy * RUN_SNAP * inverse_length(across) + 0.5), 0.0);
}

/* How far a point lies across the lanes and down them, in lanes. `normal` is the mesh's, on the
 * viewer's side: each side of a pane has its own drops. */
vec2 lane_place(vec3 position, vec3 normal, float unit)
{
  vec3 across = across_lanes(normal);
  vec3 down = cross(across, floor(normal * TILT_SNAP + 0.5));
  /* In this order the two roots do not wait for each other. */
  vec2 place = vec2(dot(position, across), dot(position, down)) / (RUN_LANE * unit);
  return place * vec2(inverse_length(across), inverse_length(down));
}

/* Of the offsets in both kinds of drop, the one that counts. A running drop lies on top. */
vec2 nearest_offset(vec2 running, vec2 standing)
{
  return dot(running, running) < max(dot(standing, standing), 1.0) ? running : standing;
}

/* The share of a point that a drop covers, `reach` radii from its middle. */
float drop_cover(float reach, vec3 normal, float pixel, float unit)
{
  float radii = pixel / (RUN_RADIUS * RUN_LANE * unit);
  return ramp(reach, 1.0, DROP_EDGE) * ramp(abs(normal.z), RUN_LEVEL, RUN_STEEP) *
         ramp(radii, DROPS_GONE_AT, DROPS_FADE_FROM);
}

/* The normal of a drop that lies on `normal`, at an offset no longer than 1. */
vec3 drop_normal(vec2 offset, vec3 normal)
{
  float rise = sqrt(1.0 - DROP_RIM * DROP_RIM * dot(offset, offset));
  vec3 across = across_lanes(normal);
  across *= inverse_length(across);
  vec3 lean = across * offset.x + cross(across, normal) * offset.y;
  return normalize(normal * rise + lean * DROP_RIM);
}

/* The share of its light that opaque ground loses under a drop. */
float drop_shade(vec2 offset)
{
  return DROP_SHADE * clamp(dot(offset, offset) * 0.5 - offset.y, 0.0, 1.0);
}

/* The offsets in the nearest running drop and in the nearest bead. */
vec4 rain_offsets(vec3 position, vec3 normal)
{
  vec2 place = lane_place(position, normal, material.rain_unit);
  float time = material.rain_time * material.rain_cycles.y;
  vec3 running = running_drop(place, material.rain, time);
  return vec4(running.xy, standing_drop(place, running.z, material.rain, time));
}

/* Whether `rain_drop` covers any of the pixel, in fewer steps. */
bool has_rain_drop(vec3 position, vec3 normal, float pixel_squared)
{
  vec4 offsets = rain_offsets(position, normal);
  float widest = DROPS_GONE_AT * RUN_RADIUS * RUN_LANE * material.rain_unit;
  vec3 reasons = vec3(min(dot(offsets.xy, offsets.xy), dot(offsets.zw, offsets.zw)) - 1.0,
                      abs(normal.z) - RUN_LEVEL,
                      pixel_squared - widest * widest);
  return max(max(reasons.x, reasons.y), reasons.z) < 0.0;
}

RainDrop rain_drop(vec3 position, vec3 normal, float pixel)
{
  vec4 offsets = rain_offsets(position, normal);
  vec2 offset = nearest_offset(offsets.xy, offsets.zw);
  float reach = length(offset);
  RainDrop drop;
  drop.cover = drop_cover(reach, normal, pixel, material.rain_unit);
  drop.offset = offset / max(reach, 1.0);
  drop.normal = drop_normal(drop.offset, normal);
  return drop;
}
#  endif

#endif
