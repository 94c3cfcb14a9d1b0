"""From a mesh's texture coordinates to those of a material's images."""

import math

import bpy

from . import by_kind, kinds
from .images import tiles


def tile_span(material: bpy.types.Material) -> tuple[int, int]:
    """The UV units that one repeat covers: more than one where the mask or heights are UDIM."""
    kind = kinds.find(material)
    return tiles.span(by_kind.recipe(kind).shape_image(material) if kind else None)


def rows(material: bpy.types.Material) -> list[list[float]]:
    """The two rows that take (mesh u, mesh v, 1) to the images' UV."""
    surface = material.thick_surface
    cos, sin = math.cos(surface.rotation), math.sin(surface.rotation)
    (across, up), (right, above) = surface.tiling, surface.offset
    mapped = (cos * across, -sin * up, right), (sin * across, cos * up, above)
    return [
        [it / span for it in row] for row, span in zip(mapped, tile_span(material), strict=True)
    ]
