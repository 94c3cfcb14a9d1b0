/* One colour everywhere, to scale a target by blending. */

void main()
{
  result = material.color;
}
