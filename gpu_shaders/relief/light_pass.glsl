/* What the passes that fill light maps share. They see the mesh as one plane.
 *
 *   material.plane[3]    its normal and UV Jacobian
 *   material.toward[4]   the direction to each light, and the light's radius */

#include "relief/shadow.glsl"

ReliefFrame plane_frame()
{
  ReliefFrame frame;
  frame.normal = material.plane[0].xyz;
  frame.grad_u = material.plane[1].xyz;
  frame.grad_v = material.plane[2].xyz;
  return frame;
}
