/* What the passes that fill light maps share. They see the mesh as one plane.
 *
 *   material.plane_*     its normal and UV Jacobian
 *   material.lights[i]   the direction `toward` each light, and its `radius` */

#include "relief/shadow.glsl"

ReliefFrame plane_frame()
{
  ReliefFrame frame;
  frame.normal = material.plane_normal;
  frame.grad_u = material.plane_grad_u;
  frame.grad_v = material.plane_grad_v;
  return frame;
}
