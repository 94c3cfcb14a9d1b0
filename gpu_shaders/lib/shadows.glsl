/* Deep shadow maps. `viewport/passes/shadows.py` fills the `shadows` block and the atlas.
 *
 * Each light has a row of two maps. A texel of the first holds the nearest opaque surface and three
 * layers of fabric; the second holds four more. A layer is one float: its depth (16 bits) in the
 * whole part, and the light left behind it (8 bits) in the fraction.
 * SHADOW_MAPS has a bit for each light that has maps. */

#ifdef SHADOW_MAPS

/* The light that is left behind the layers of four texels, where those are nearer than `depth`. */
vec4 light_behind(vec4 layers, float depth, vec4 before)
{
  return mix(before, fract(layers) * (256.0 / 255.0), vec4(lessThan(layers, vec4(depth))));
}

/* The light at `depth` in the square of four texels that starts at `first`. */
vec4 shadow_texels(ivec2 first, float depth)
{
  vec4 left = vec4(1.0);
  vec4 clear = vec4(1.0);
  /* The bound is too high to unroll: a software rasteriser would always read the second map. */
  for (int map = 0; map < 64; map++) {
    vec4 a = texelFetch(shadow_atlas, first, 0);
    vec4 b = texelFetch(shadow_atlas, first + ivec2(1, 0), 0);
    vec4 c = texelFetch(shadow_atlas, first + ivec2(0, 1), 0);
    vec4 d = texelFetch(shadow_atlas, first + 1, 0);
    vec4 nearest = vec4(a.x, b.x, c.x, d.x);
    vec4 farthest = vec4(a.w, b.w, c.w, d.w);
    clear = map == 0 ? step(depth, nearest) : clear;
    left = map == 0 ? left : light_behind(nearest, depth, left);
    left = light_behind(vec4(a.y, b.y, c.y, d.y), depth, left);
    left = light_behind(vec4(a.z, b.z, c.z, d.z), depth, left);
    left = light_behind(farthest, depth, left);
    first.x += int(shadows.size);
    if (map >= int(any(lessThan(farthest, vec4(depth))))) {
      break;
    }
  }
  return left * clear;
}

vec3 shadow_space(int index, vec3 position)
{
  vec4 p = vec4(position, 1.0);
  return vec3(dot(shadows.each[index].rows[0], p),
              dot(shadows.each[index].rows[1], p),
              dot(shadows.each[index].rows[2], p));
}

#  ifdef FOLD_PERIOD
/* From -1/2 to 1/2. It is even over any four samples in a row, and over any few pixels. */
float fold_lot()
{
  float pixel = dot(mod(floor(gl_FragCoord.xy), 1024.0), vec2(0.7548776662, 0.5698402910));
  float turn = camera.sample_index;
  return fract(pixel + 0.5 * turn + 0.25 * floor(0.5 * turn)) - 0.5;
}
#  endif

float light_shadow(int index, vec3 position, vec3 normal)
{
  if (((SHADOW_MAPS >> index) & 1) == 0) {
    return 1.0;
  }
  int projection = int(shadows.each[index].projection);
  /* Step off the surface by more than a texel, on the light's side, so it cannot shadow itself. */
  vec3 toward = lamps.each[index].place - position * lamps.each[index].is_local;
  float texel = shadows.each[index].offset * length(toward);
#  ifdef FOLD_PERIOD
  /* An upright edge has teeth in a map that is turned. The samples spread evenly over one tooth. */
  vec3 up = vec3(0.0, 0.0, 1.0) - normal * normal.z;
  float shown = max(length(cross(vec3(0.0, 0.0, 1.0), normalize(toward))), 0.4);
  position += up * (fold_lot() * texel * FOLD_PERIOD / shown);
#  endif
  vec3 p = shadow_space(index, position + normal * (dot(normal, toward) < 0.0 ? -texel : texel));

  vec2 size = vec2(shadows.size);
  vec2 origin = vec2(0.0, shadows.each[index].row * size.y);
  if (projection == PROJECTION_CUBE) {
    /* Faces lie three across (x, y, z) and two up (positive, negative). */
    vec3 a = abs(p);
    float axis = a.x >= max(a.y, a.z) ? 0.0 : (a.y >= a.z ? 1.0 : 2.0);
    p = axis < 0.5 ? p.yzx : (axis < 1.5 ? p.zxy : p);
    size = floor(size / vec2(3.0, 2.0));
    origin += size * vec2(axis, p.z < 0.0 ? 1.0 : 0.0);
    p.z = abs(p.z);
  }
  vec2 square = projection == PROJECTION_ORTHOGRAPHIC ? p.xy : p.xy / max(p.z, 1e-9);
  if (max(abs(square.x), abs(square.y)) > 1.0) {
    return 1.0;
  }
  /* Two steps of bias cover the rounding of the stored depth. */
  float depth = (p.z - shadows.each[index].near_depth) * shadows.each[index].per_depth;
  depth = clamp(depth, 0.0, 1.0) * 65534.0 - 2.0;
  vec2 at = clamp((square * 0.5 + 0.5) * size - 0.5, vec2(0.0), size - 1.001);
  vec4 left = shadow_texels(ivec2(origin + floor(at)), depth);
  vec2 f = fract(at);
  return mix(mix(left.x, left.y, f.x), mix(left.z, left.w, f.x), f.y);
}

#else

float light_shadow(int index, vec3 position, vec3 normal)
{
  return 1.0;
}

#endif
