/* Follows the exported text. SHOW is an expression of `found`, and `eye` is homogeneous. */

uniform vec4 eye;
in vec3 position;
in vec2 uv;
out vec4 result;

void main()
{
  ThickResult found = thick_surface(position, vec3(0.0, 0.0, 1.0), eye.xyz - position * eye.w, uv);
  result = SHOW;
}
