/* For passes that write depth only, or count fragments. */

void main()
{
  result = vec4(1.0);
}
