/* A texture that is drawn into has one MIP level, so an image's levels lie side by side in it: level
 * 0 on the left, and the others in a column beside it. `viewport/resources/uploads.py` lays them out. */

/* The first texel of a level of an image of `size` texels. */
ivec2 level_corner(ivec2 size, int level)
{
  return level == 0 ? ivec2(0) : ivec2(size.x, size.y - (size.y >> max(level - 1, 0)) + level - 1);
}
