/* The order of fragments in a pixel. A layer's key is (depth, instance, triangle, light left).
 * Equal depths go in drawing order, so doubled faces and crossings are each one layer. */

bool is_behind(vec4 key)
{
  if (gl_FragCoord.z != key.x) {
    return gl_FragCoord.z > key.x;
  }
  return v_identity.x != key.y ? v_identity.x > key.y : v_identity.y > key.z;
}
