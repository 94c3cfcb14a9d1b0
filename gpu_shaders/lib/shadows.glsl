/* Deep shadow maps. `viewport/passes/shadows.py` fills the `shadows` block and the atlas.
 *
 * Each light has a row of two maps. A texel of the first holds the nearest opaque surface and three
 * layers of fabric; the second holds four more. A layer is one float: its depth (16 bits) in the
 * whole part, and the light left behind it (8 bits) in the fraction. */

#ifdef SHADOW_MAPS

float light_behind(float layer, float depth, float before)
{
  return layer < depth ? fract(layer) * (256.0 / 255.0) : before;
}

float shadow_texel(ivec2 texel, float depth)
{
  vec4 nearer = texelFetch(shadow_atlas, texel, 0);
  float left = light_behind(nearer.y, depth, 1.0);
  left = light_behind(nearer.z, depth, left);
  left = light_behind(nearer.w, depth, left);
  if (nearer.w < depth) {
    vec4 deeper = texelFetch(shadow_atlas, texel + ivec2(int(shadows.size), 0), 0);
    left = light_behind(deeper.x, depth, left);
    left = light_behind(deeper.y, depth, left);
    left = light_behind(deeper.z, depth, left);
    left = light_behind(deeper.w, depth, left);
  }
  return nearer.x < depth ? 0.0 : left;
}

vec3 shadow_space(int index, vec3 position)
{
  vec4 p = vec4(position, 1.0);
  return vec3(dot(shadows.each[index].rows[0], p),
              dot(shadows.each[index].rows[1], p),
              dot(shadows.each[index].rows[2], p));
}

float light_shadow(int index, vec3 position, vec3 normal)
{
  int projection = int(shadows.each[index].projection);
  if (projection == PROJECTION_NONE) {
    return 1.0;
  }
  /* Step off the surface by more than a texel, on the light's side, so it cannot shadow itself. */
  vec3 toward = lamps.each[index].place - position * lamps.each[index].is_local;
  float texel = shadows.each[index].offset * length(toward);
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
  ivec2 first = ivec2(origin + floor(at));
  vec2 f = fract(at);
  return mix(mix(shadow_texel(first, depth), shadow_texel(first + ivec2(1, 0), depth), f.x),
             mix(shadow_texel(first + ivec2(0, 1), depth), shadow_texel(first + 1, depth), f.x),
             f.y);
}

#else

float light_shadow(int index, vec3 position, vec3 normal)
{
  return 1.0;
}

#endif
