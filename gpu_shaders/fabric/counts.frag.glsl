/* The counts of the Walls model from the atlas `opacity`, as `bake/walls.py` defines them: the
 * walls, or with CORNERS half the corner counts. */

/* Level 0 lies inside a border that repeats it. */
float opacity_at(int x, int y)
{
  float value = texelFetch(opacity, ivec2(gl_FragCoord.xy) + ivec2(x + 1, y + 1), 0).r;
  return round(value * 255.0);
}

void main()
{
  float own = opacity_at(0, 0);
  vec4 sides = vec4(opacity_at(1, 0), opacity_at(-1, 0), opacity_at(0, 1), opacity_at(0, -1));
  vec4 past = max(sides, own);
#ifdef CORNERS
  vec4 diagonals = vec4(opacity_at(1, 1), opacity_at(-1, 1), opacity_at(1, -1), opacity_at(-1, -1));
  vec4 added = max(diagonals - past.xyxy, 0.0) + max(diagonals - past.zzww, 0.0);
  result = ceil(0.5 * added) / 255.0;
#else
  result = (past - own) / 255.0;
#endif
}
