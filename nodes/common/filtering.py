"""Groups that read an image between its texels. Each takes a Place, and gives Color and Alpha."""

import bpy

from ..language.graph import Graph
from ..language.plan import Plan

BY_TEXELS = "Texels"
"""An interpolation: bilinear, from four Closest readings.

EEVEE filters any other by the screen's derivatives, which mean nothing along a ray. It would read
MIP levels, where features shrink, and a software driver takes minutes over the anisotropy.
"""


def reader(
    image: bpy.types.Image, size: tuple[float, ...], extension: str, interpolation: str
) -> Plan:
    """`size` is (columns, rows, 0)."""
    graph = Graph(".Reading", "An image's values between its texels")
    place = graph.input("Place", "Vector")
    if interpolation != BY_TEXELS:
        texture = graph.image(image, place, extension, interpolation)
        for name in ("Color", "Alpha"):
            graph.output(name, texture[name])
        return graph.finish()
    texel = (1 / size[0], 1 / size[1], 0.0)
    point = place.madd(size, -0.5)
    corner = graph.math("FLOOR", point)
    right, up, _ = (point - corner).parts()
    texels = [
        graph.image(
            image, corner.madd(texel, (x * texel[0], y * texel[1], 0.0)), extension, "Closest"
        )
        for y in (0.5, 1.5)
        for x in (0.5, 1.5)
    ]
    rows = texels[:2], texels[2:]
    for name in ("Color", "Alpha"):
        graph.output(name, graph.mix(up, *(graph.mix(right, a[name], b[name]) for a, b in rows)))
    return graph.finish()
