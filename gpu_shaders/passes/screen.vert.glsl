/* One triangle that covers the target. */

void main()
{
  screen_uv = corner * 0.5 + 0.5;
  gl_Position = vec4(corner, 0.0, 1.0);
}
