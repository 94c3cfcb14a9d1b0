"""From a mesh's texture coordinates to those of a material's images."""

import math
from collections.abc import Sequence

import bpy

from . import by_kind, kinds
from .images import tiles


def tile_span(material: bpy.types.Material) -> tuple[int, int]:
    """The UV units that one repeat covers: more than one where the mask or heights are UDIM."""
    kind = kinds.find(material)
    return tiles.span(by_kind.recipe(kind).shape_image(material) if kind else None)


def rows(
    material: bpy.types.Material, unit_metres: Sequence[float] | None = None
) -> list[list[float]]:
    """The two rows that take (mesh u, mesh v, 1) to the images' UV.

    Real Size needs the lengths of a unit of the mesh's UVs. By default they are the active mesh's.
    """
    surface, spans = material.thick_surface, tile_span(material)
    cos, sin = math.cos(surface.rotation), math.sin(surface.rotation)
    (across, up), (right, above) = surface.tiling, surface.offset
    if surface.is_real_size:
        from . import real_size

        u, v = unit_metres or (*real_size.on_each_object(material), (1.0, 1.0))[0]
        # Turning comes first here, so that it shears no thread under an oblong repeat.
        turned = (cos * u, -sin * v), (sin * u, cos * v)
        triples = zip(turned, surface.repeat_metres, surface.offset, strict=True)
        return [[a / length, b / length, shift] for (a, b), length, shift in triples]
    mapped = (cos * across, -sin * up, right), (sin * across, cos * up, above)
    return [[it / span for it in row] for row, span in zip(mapped, spans, strict=True)]
