/* A square of side `side.x` in the XY plane, laid out as `scenes.sheet`. */

uniform vec4 camera[4];
uniform vec4 side;
out vec3 position;
out vec2 uv;

void main()
{
  uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  position = vec3((uv - 0.5) * side.x, 0.0);
  gl_Position = vec4(position, 1.0) * mat4(camera[0], camera[1], camera[2], camera[3]);
}
