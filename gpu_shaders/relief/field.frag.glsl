/* Level 0 of a height field's atlas, with its border: the height, its rise per texel along u and v,
 * and the horizon's. `heights` and `horizon` have a border of one texel too.
 *
 *   material.tiles   1 along each axis on which the heights run on across their edge */

vec2 repeated(vec2 texel)
{
  return texel + material.size * (vec2(lessThan(texel, vec2(0.0))) - step(material.size, texel));
}

float height_of(float x, float y)
{
  return texelFetch(heights, ivec2(repeated(vec2(x, y))) + 1, 0).r;
}

void main()
{
  vec2 texel = repeated(floor(gl_FragCoord.xy) - 1.0);
  vec2 before = max(texel - 1.0, -material.tiles);
  vec2 after = min(texel + 1.0, material.size - 1.0 + material.tiles);
  vec2 rise = vec2(height_of(after.x, texel.y) - height_of(before.x, texel.y),
                   height_of(texel.x, after.y) - height_of(texel.x, before.y));
  vec2 coarse = ((texel + 0.5) / material.size * material.horizon_size + 1.0) /
                (material.horizon_size + 2.0);
  result = vec4(height_of(texel.x, texel.y),
                rise / max(after - before, 1.0),
                textureLod(horizon, coarse, 0.0).r);
}
