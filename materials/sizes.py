"""How large one repeat of a material's images is in the world, and making it a chosen size."""

import math
from collections.abc import Iterator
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
    for obj in _candidates(material):
        if not (obj and obj.type == "MESH" and all(surface.tiling)):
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
        if span := slots and _spans[key]:
            (across, up), (u, v) = mapping.tile_span(material), surface.tiling
            return span[0] * across / abs(u), span[1] * up / abs(v)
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
        surface = material.thick_surface
        surface.tiling = [
            count * now / length for count, now in zip(surface.tiling, span, strict=True)
        ]
    return span is not None


def _measure(obj: Any, slots: list[int], projection: str, uv_map: str) -> Span | None:
    """Lengths of one unit of the mesh's own UVs. Their product is the ratio of the areas."""
    import numpy as np

    from .projection import project

    def read(items: Any, name: str, width: int, dtype: Any) -> Any:
        values = np.empty((len(items), width), dtype)
        items.foreach_get(name, values.ravel())
        return values

    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        mesh = evaluated.to_mesh()
        triangles, layers = mesh.loop_triangles, mesh.uv_layers
        used = np.isin(read(triangles, "material_index", 1, np.intc)[:, 0], slots)
        points = read(mesh.vertices, "co", 3, np.float32)
        points = points[read(triangles, "vertices", 3, np.intc)[used]]
        if projection != "UV":
            uvs = project(points, projection)
        elif layer := layers.get(uv_map) or next((it for it in layers if it.active_render), None):
            uvs = read(layer.uv, "vector", 2, np.float32)[
                read(triangles, "loops", 3, np.intc)[used]
            ]
        else:
            return None
    finally:
        evaluated.to_mesh_clear()
    edges = (points[:, 1:] - points[:, :1]) @ np.array(evaluated.matrix_world)[:3, :3].T
    steps = (uvs[:, 1:] - uvs[:, :1]).astype(float)
    area = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1).sum()
    uv_area = np.abs(np.linalg.det(steps)).sum()
    # Each triangle's tangents along u and along v, times its area in the UVs.
    along_u, along_v = (
        np.linalg.norm(
            edges[:, 0] * steps[:, 1, [i]] - edges[:, 1] * steps[:, 0, [i]], axis=1
        ).sum()
        for i in (1, 0)
    )
    if not (area > 0 and uv_area > 0 and along_u > 0 and along_v > 0):
        return None
    mean, stretch = math.sqrt(area / uv_area), math.sqrt(along_u / along_v)
    return mean * stretch, mean / stretch
