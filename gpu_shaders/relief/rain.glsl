/* The shapes of rain, as functions of the world position and the time. `materials/relief/rain.py`
 * has the numbers.
 *
 *   material.rain        from 0 to 1
 *   material.rain_unit   world units in a metre of rain
 *   material.rain_time   from 0 to 1 over the loop
 *   material.rain_cycles lives of a ring, and periods of a slow drop, in one loop */

#ifdef RAIN

#  define TURN 6.2831853

/* Three numbers from 0 to 1 for whole numbers. It has no sine, so that nodes get the same ones. */
vec3 rain_lots(float x, float y, float z)
{
  vec3 q = fract(x * vec3(0.7549, 0.4142, 0.2361) + y * vec3(0.5698, 0.7321, 0.6458) +
                 z * vec3(0.3247, 0.6180, 0.8284) + 0.37);
  return fract((q + 1.0) * dot(q, vec3(23.3, 31.7, 19.1)));
}

float rain_ramp(float x, float start, float end)
{
  return clamp((x - start) / (end - start), 0.0, 1.0);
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
    float time =
        material.rain_time * material.rain_cycles.x + rain_lots(id.x, id.y, float(layer)).x;
    float life = floor(time) < material.rain_cycles.x ? floor(time) : 0.0;
    vec3 lots = rain_lots(id.x, id.y, float(layer) + (life + 1.0) * float(RING_LAYERS));
    vec2 offset = place - id - mix(vec2(RING_REACH), vec2(1.0 - RING_REACH), lots.xy);
    float age = fract(time);
    float behind = clamp((sqrt(age) * RING_REACH - length(offset)) / RING_WIDTH, 0.0, 1.0);
    float wave = sin(2.0 * TURN * behind) * sin(0.5 * TURN * behind) * (1.0 - age);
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
  vec3 lots = rain_lots(floor(place.x), 0.0, 5.0);
  float phase = material.rain_time * material.rain_cycles.y * (1.0 + step(0.5, lots.y)) + lots.x;
  phase += 0.9 / (3.0 * TURN) * sin(3.0 * TURN * phase);
  float uphill = fract(phase - place.y / RUN_PERIOD) * RUN_PERIOD - 1.0;
  float wander = place.y * 0.45 + lots.y * 40.0;
  float aside = fract(place.x) - 0.5 - 0.22 * sin(wander + 1.2 * sin(2.3 * wander));
  float radius = RUN_RADIUS * (0.75 + 0.5 * lots.x);
  vec2 head = vec2(aside, -uphill / (uphill > 0.0 ? 1.8 : 1.0)) / radius;
  float age = clamp(uphill / RUN_TRAIL, 0.0, 1.0);
  float bead = (fract(place.y * 1.6) - 0.5) / 1.6 * min(age * 4.0, 1.0);
  vec2 trail = vec2(aside, bead) / max(0.45 * radius * sqrt(1.0 - age), 1e-3);
  bool is_trail = uphill > 0.0 && age < 1.0 && dot(head, head) > 0.8;
  is_trail = is_trail && dot(trail, trail) < dot(head, head);
  float wiped = rain_ramp(abs(aside), 0.5, 0.25) * (1.0 - age) * min(uphill + 1.0, 1.0);
  return lots.z < material.rain ? vec3(is_trail ? trail : head, wiped) : vec3(9.0, 0.0, 0.0);
}

/* The offset in a bead that lands, stands and dries. */
vec2 standing_drop(vec2 place, float wiped)
{
  place /= BEAD_CELL;
  /* Each row slides by its own amount, and a small bead has more room, so no grid shows. */
  place.x += 0.618 * floor(place.y);
  vec3 lots = rain_lots(floor(place.x), floor(place.y), 7.0);
  float age = fract(material.rain_time * material.rain_cycles.y + lots.z * 11.0);
  float size = max(1.0 - lots.z / (0.25 + 0.65 * material.rain), 0.0);
  size = 0.32 * sqrt(size);
  float radius = size * sqrt(min(min(age * 30.0, 1.0), 4.0 - 4.0 * age)) * (1.0 - wiped);
  return (fract(place) - size - (1.0 - 2.0 * size) * lots.xy) / max(radius, 1e-3);
}

/* The nearest of a few unit vectors, so that a patch of a curved mesh has one frame. */
vec2 snapped(vec2 v)
{
  v = floor(v * (RUN_SNAP * inversesqrt(dot(v, v) + 1e-20)) + 0.5);
  return v * inversesqrt(max(dot(v, v), 1.0));
}

/* `front` is the normal of the mesh's front, so that both sides of a pane show the same drops. */
RainDrop rain_drop(vec3 position, vec3 normal, vec3 front, float pixel)
{
  vec2 heading = snapped(front.xy);
  vec2 tilt = snapped(vec2(length(front.xy), front.z));
  vec3 across = vec3(-heading.y, heading.x, 0.0);
  vec3 down = vec3(heading * tilt.y, -tilt.x);
  float lane = RUN_LANE * material.rain_unit;
  vec2 place = vec2(dot(position, across), dot(position, down)) / lane;
  vec3 runner = running_drop(place);
  vec2 bead = standing_drop(place, runner.z);

  RainDrop drop;
  drop.offset = length(runner.xy) < max(length(bead), 1.0) ? runner.xy : bead;
  float reach = length(drop.offset);
  drop.cover = rain_ramp(reach, 1.0, 0.85) * rain_ramp(abs(front.z), 0.985, 0.95) *
               rain_ramp(pixel / lane, 1.3 * RUN_RADIUS, 0.5 * RUN_RADIUS);
  drop.offset /= max(reach, 1.0);
  float rise = sqrt(1.0 - DROP_RIM * DROP_RIM * min(reach * reach, 1.0));
  drop.normal =
      normalize(normal * rise + (across * drop.offset.x + down * drop.offset.y) * DROP_RIM);
  return drop;
}
#  endif

#endif
