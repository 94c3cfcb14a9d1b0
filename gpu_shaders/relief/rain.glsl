/* The shapes of rain, as functions of the world position and the time. `materials/relief/rain.py`
 * has the numbers.
 *
 *   material.rain        from 0 to 1
 *   material.rain_unit   world units in a metre of rain
 *   material.rain_time   from 0 to 1 over the loop
 *   material.rain_cycles lives of a ring, and periods of a slow drop, in one loop */

#ifdef RAIN

#  define TURN 6.2831853

/* A number from 0 to 1 for a cell. Those of any few neighbours are spread evenly (Roberts 2018). */
float rain_turn(float x, float y, float z)
{
  return fract(x * RAIN_STEP_X + (y * RAIN_STEP_Y + z * RAIN_STEP_Z));
}

/* Three more from it, which show no order. It has no sine, so that nodes get the same ones. */
vec3 rain_lots(float turn)
{
  return fract((turn * turn + turn) * vec3(RAIN_RATE_A, RAIN_RATE_B, RAIN_RATE_C));
}

/* The sine of so many turns, within about 0.001, in fewer steps than a software driver's own. */
float rain_sine(float turns)
{
  float x = 0.5 - fract(turns);
  float parabola = x * (8.0 - 16.0 * abs(x));
  return parabola * (0.775 + 0.225 * abs(parabola));
}

float rain_ramp(float x, float start, float end)
{
  return clamp((x - start) * (1.0 / (end - start)), 0.0, 1.0);
}

/* How wet the ground is. What faces down is sheltered. */
float rain_soak(vec3 normal)
{
  return min(material.rain / RAIN_SOAKED_AT, 1.0) * rain_ramp(normal.z, -0.6, -0.2);
}

#  ifdef RAIN_RINGS
/* The world gradient of the rings on level water. Those that a `pixel` cannot resolve fade, and z
 * is their mean squared slope. */
vec3 rain_rings(vec3 position, vec3 normal, float pixel)
{
  float cell = RING_CELL * material.rain_unit;
  vec2 slope = vec2(0.0);
  for (int layer = 0; layer < RING_LAYERS; layer++) {
    vec2 place = position.xy / cell + float(layer) * vec2(0.37, 0.61);
    vec2 id = floor(place);
    float start = rain_lots(rain_turn(id.x, id.y, float(layer + 1))).x;
    float time = material.rain_time * material.rain_cycles.x + start;
    float life = floor(time) < material.rain_cycles.x ? floor(time) : 0.0;
    float number = float(layer + 1) + (life + 1.0) * float(RING_LAYERS);
    vec3 lots = rain_lots(rain_turn(id.x, id.y, number));
    vec2 offset = place - id - mix(vec2(RING_REACH), vec2(1.0 - RING_REACH), lots.xy);
    float age = fract(time);
    float behind = clamp((sqrt(age) * RING_REACH - length(offset)) / RING_WIDTH, 0.0, 1.0);
    float wave = rain_sine(2.0 * behind) * rain_sine(0.5 * behind) * (1.0 - age);
    slope += offset * (step(lots.z, material.rain) * wave / max(length(offset), 0.03));
  }
  float level = rain_ramp(abs(normal.z), 0.9, 0.97);
  float kept = rain_ramp(pixel / cell, 0.45 * RING_WIDTH, 0.15 * RING_WIDTH);
  float lost = (1.0 - kept * kept) * material.rain * RING_VARIANCE;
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
vec3 running_drop(vec2 place)
{
  float steps = floor(place.x) * RUN_STEP + RAIN_STEP_Z;
  vec3 lots = rain_lots(fract(steps));
  float phase = material.rain_time * material.rain_cycles.y * (1.0 + step(0.5, lots.y)) + lots.x;
  phase += 0.9 / (3.0 * TURN) * rain_sine(3.0 * phase);
  float uphill = fract(phase - place.y * (1.0 / RUN_PERIOD)) * RUN_PERIOD - 1.0;
  float wander = place.y * 0.45 + steps;
  float jog = abs(2.0 * fract(wander * (0.5 / RUN_JOG) - 0.5) - 1.0);
  wander = rain_sine((wander + jog * (RUN_JOG * RUN_JOG_RATE)) * (1.0 / TURN));
  /* A lane with no drop has it far aside. */
  float aside = fract(place.x) - 0.5 - 0.22 * wander + 9.0 * step(material.rain, fract(steps));
  float per_radius = 1.0 / (RUN_RADIUS * (0.75 + 0.5 * lots.x));
  vec2 head = vec2(aside, max(-uphill, uphill * (-1.0 / 1.8))) * per_radius;
  float age = clamp(uphill * (1.0 / RUN_TRAIL), 0.0, 1.0);
  float bead = (fract(place.y * 1.6) - 0.5) * min(age * 2.5, 1.0 / 1.6);
  vec2 trail = vec2(aside, bead) * (per_radius / 0.45 * inversesqrt(max(1.0 - age, 1e-12)));
  /* Ahead of the drop there is no trail. */
  bool is_trail = dot(head, head) * step(0.0, uphill) > max(dot(trail, trail), 0.8);
  float wiped = rain_ramp(abs(aside), 0.5, 0.25) * (1.0 - age) * min(uphill + 1.0, 1.0);
  return vec3(is_trail ? trail : head, wiped);
}

/* The offset in a bead that lands, stands and dries. */
vec2 standing_drop(vec2 place, float wiped)
{
  place *= 1.0 / BEAD_CELL;
  /* Each row slides by its own amount, and most beads are small and have room, so no grid shows. */
  float row = floor(place.y);
  place.x += RAIN_STEP_Y * row;
  vec3 lots = rain_lots(rain_turn(floor(place.x), row, 0.0));
  float age = fract(material.rain_time * material.rain_cycles.y + lots.z * 11.0);
  float width = BEAD_WIDTH * (1.0 - lots.z / (0.3 + 0.7 * material.rain));
  float radius = 0.5 * width * sqrt(min(min(age * 30.0, 1.0), 4.0 - 4.0 * age)) * (1.0 - wiped);
  return (fract(place) - mix(lots.xy, vec2(0.5), width)) * (1.0 / max(radius, 1e-6));
}

float rain_per_length(vec3 v)
{
  return inversesqrt(dot(v, v) + 1e-20);
}

/* A vector across the lanes. It is rounded, so that a patch of a curved mesh has just one. */
vec3 rain_across(vec3 normal)
{
  vec3 across = vec3(-normal.y, normal.x, 0.0);
  return vec3(floor(across.xy * RUN_SNAP * rain_per_length(across) + 0.5), 0.0);
}

/* The offsets in the nearest running drop and in the nearest bead. `normal` is the mesh's, on the
 * viewer's side: each side of a pane has its own drops. */
vec4 rain_offsets(vec3 position, vec3 normal)
{
  vec3 across = rain_across(normal);
  vec3 down = cross(across, floor(normal * TILT_SNAP + 0.5));
  /* In this order the two roots do not wait for each other. */
  vec2 place = vec2(dot(position, across), dot(position, down)) / (RUN_LANE * material.rain_unit);
  place *= vec2(rain_per_length(across), rain_per_length(down));
  vec3 runner = running_drop(place);
  return vec4(runner.xy, standing_drop(place, runner.z));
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
  bool runs = dot(offsets.xy, offsets.xy) < max(dot(offsets.zw, offsets.zw), 1.0);
  vec2 offset = runs ? offsets.xy : offsets.zw;
  float reach = length(offset);
  float radii = pixel / (RUN_RADIUS * RUN_LANE * material.rain_unit);
  RainDrop drop;
  drop.cover = rain_ramp(reach, 1.0, 0.85) * rain_ramp(abs(normal.z), RUN_LEVEL, RUN_STEEP) *
               rain_ramp(radii, DROPS_GONE_AT, DROPS_FADE_FROM);
  drop.offset = offset / max(reach, 1.0);
  float rise = sqrt(1.0 - DROP_RIM * DROP_RIM * min(reach * reach, 1.0));
  vec3 across = rain_across(normal);
  across *= rain_per_length(across);
  vec3 lean = across * drop.offset.x + cross(across, normal) * drop.offset.y;
  drop.normal = normalize(normal * rise + lean * DROP_RIM);
  return drop;
}
#  endif

#endif
