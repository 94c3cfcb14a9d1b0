"""Shaders as another GPU would run them, or with a fault put in."""

from contextlib import contextmanager
from unittest import mock

from thick_surfaces.gpu_shaders import loader, source
from thick_surfaces.host import caches

EIGHT_BIT_WEIGHTS = """
vec4 coarse_bilinear(sampler2D map, vec2 uv, float lod)
{
  ivec2 last = textureSize(map, 0) - 1;
  vec2 at = uv * vec2(last + 1) - 0.5;
  vec2 f = floor(fract(at) * 256.0) / 256.0;
  ivec2 a = clamp(ivec2(floor(at)), ivec2(0), last);
  ivec2 b = clamp(ivec2(floor(at)) + 1, ivec2(0), last);
  return mix(mix(texelFetch(map, a, 0), texelFetch(map, ivec2(b.x, a.y), 0), f.x),
             mix(texelFetch(map, ivec2(a.x, b.y), 0), texelFetch(map, b, 0), f.x),
             f.y);
}
"""


def with_eight_bit_weights(text):
    """Graphics cards cut a bilinear filter's weights to 8 bits. Mesa's software driver does not."""
    return EIGHT_BIT_WEIGHTS + text.replace("textureLod(", "coarse_bilinear(")


@contextmanager
def altered(change):
    """Every shader's source goes through `change`."""
    expand = source.expand

    def changed(*arguments, **options):
        text, files = expand(*arguments, **options)
        return change(text), files

    caches.clear()
    with mock.patch.object(source, "expand", changed), mock.patch.object(loader, "_shaders", {}):
        try:
            yield
        finally:
            caches.clear()
