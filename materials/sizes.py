"""How large one repeat of a material's images is in the world, and making it a chosen size."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import bpy

from ..host.caches import BoundedCache, of_file
from . import mapping, wearers

Span = tuple[float, float]

_spans: BoundedCache[tuple[Any, ...], Span | None] = of_file(BoundedCache(16))


def metres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else float(units.scale_length)


def repeat(material: bpy.types.Material, *, remembered: bool = False) -> Span | None:
    """World lengths of a repeat along u and v, on the active or else the first mesh that wears it.

    Measuring reads the whole mesh. With `remembered`, it is redone only when its size changes.
    """
    surface = material.thick_surface
    if surface.is_real_size:
        across, up = (it / metres_per_unit() for it in surface.repeat_metres)
        return across, up
    if span := all(surface.tiling) and _unit(material, remembered):
        (across, up), (u, v) = mapping.tile_span(material), surface.tiling
        return span[0] * across / abs(u), span[1] * up / abs(v)
    return None


def unit_metres(material: bpy.types.Material) -> Span:
    """The lengths of one unit of that mesh's UVs, in metres. With no mesh, they are 1."""
    across, up = (it * metres_per_unit() for it in _unit(material, False) or (1.0, 1.0))
    return across, up


def _unit(material: bpy.types.Material, remembered: bool) -> Span | None:
    surface = material.thick_surface
    for obj in _candidates(material):
        if not (obj and obj.type == "MESH"):
            continue
        worn = _shown_materials(obj)
        slots = [index for index, it in enumerate(worn) if it == material]
        key = (
            obj.session_uid,
            *obj.dimensions,
            obj.mode,
            surface.projection,
            surface.uv_map,
            *slots,
        )
        if slots and not (remembered and key in _spans):
            _spans[key] = _measure(obj, slots, surface.projection, surface.uv_map)
        if slots and (span := _spans[key]):
            return span
    return None


def _candidates(material: bpy.types.Material) -> Iterator[Any]:
    yield getattr(bpy.context, "object", None)
    yield from wearers.of(material)


def _shown_materials(obj: Any) -> list[Any]:
    """By the indices that its evaluated faces have."""
    if wearers.generators(obj):
        obj = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return [slot.material and slot.material.original for slot in obj.material_slots]


def side(material: bpy.types.Material, *, remembered: bool = False) -> float | None:
    """The side of a square as large as a repeat."""
    span = repeat(material, remembered=remembered)
    return span and math.sqrt(span[0] * span[1])


def make_square(material: bpy.types.Material, length: float | None = None) -> bool:
    """Tile so that a repeat is a square of this side, or else of its area. False with no mesh."""
    if span := repeat(material):
        length = length or math.sqrt(span[0] * span[1])
        scale_repeat(material, [length / it for it in span])
    return span is not None


def scale_repeat(material: bpy.types.Material, factors: Sequence[float]) -> None:
    """Make a repeat this many times as long, along u and v."""
    surface = material.thick_surface
    if surface.is_real_size:
        pairs = zip(surface.repeat_metres, factors, strict=True)
        surface.repeat_metres = [length * factor for length, factor in pairs]
    else:
        pairs = zip(surface.tiling, factors, strict=True)
        surface.tiling = [count / factor for count, factor in pairs]


def _measure(obj: Any, slots: list[int], projection: str, uv_map: str) -> Span | None:
    """Lengths of one unit of the mesh's own UVs. Their product is the ratio of the areas."""
    import numpy as np

    from . import triangles

    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        found = triangles.edges(evaluated.to_mesh(), slots, projection, uv_map)
    finally:
        evaluated.to_mesh_clear()
    if found is None:
        return None
    edges, steps = found[0] @ np.array(evaluated.matrix_world)[:3, :3].T, found[1]
    area = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1).sum()
    uv_area = np.abs(np.linalg.det(steps)).sum()
    along_u, along_v = np.linalg.norm(triangles.tangents(edges, steps), axis=2).sum(axis=1)
    if not (area > 0 and uv_area > 0 and along_u > 0 and along_v > 0):
        return None
    mean, stretch = math.sqrt(area / uv_area), math.sqrt(along_u / along_v)
    return mean * stretch, mean / stretch
