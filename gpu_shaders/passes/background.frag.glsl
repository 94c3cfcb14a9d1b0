/* The environment behind everything. */

#include "lib/environment.glsl"

void main()
{
  vec3 point = vec3(screen_uv * 2.0 - 1.0, 1.0);
  vec3 ray = vec3(dot(material.rays[0].xyz, point),
                  dot(material.rays[1].xyz, point),
                  dot(material.rays[2].xyz, point));
  result = vec4(environment(normalize(ray), 0.0), 1.0);
}
