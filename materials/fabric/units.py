"""From a fabric's settings and its baked facts to the numbers that shaders and nodes use."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from .. import mapping
from .properties import FabricSettings

Meta = Mapping[str, Any]


def mask_repeats(fabric: FabricSettings, meta: Meta) -> tuple[float, float]:
    """Repeats of the mask in one repeat of the colour image."""
    if "weave" in meta:
        texels = meta["thread_width"] / (fabric.thread_size / 100)
        return texels / meta["size"][0], texels / meta["size"][1]
    if fabric.opacity_image:
        return fabric.mask_tiling[0], fabric.mask_tiling[1]
    return 1.0, 1.0


def texels_per_uv(fabric: FabricSettings, meta: Meta) -> tuple[float, float]:
    """Mask texels in one repeat of the colour image, along u and v."""
    repeats = mask_repeats(fabric, meta)
    return repeats[0] * meta["size"][0], repeats[1] * meta["size"][1]


def repeat_length(material: bpy.types.Material) -> float | None:
    """World length of one repeat, on the active or else the first mesh that wears the material.

    Where repeats are not square, it is the side of a square of equal area.
    """
    import numpy as np

    surface = material.thick_surface
    repeats = abs(surface.tiling[0] * surface.tiling[1]) / math.prod(mapping.tile_span(material))
    for item in (bpy.context.object, *bpy.data.objects):
        if not (item and item.type == "MESH" and repeats):
            continue
        slots = [i for i, slot in enumerate(item.material_slots) if slot.material == material]
        if not slots:
            continue
        if surface.projection != "UV":
            return float(item.matrix_world.median_scale / math.sqrt(repeats))
        evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
        try:
            matrix = np.array(evaluated.matrix_world)[:3, :3]
            area, uv_area = _areas(evaluated.to_mesh(), matrix, slots, surface.uv_map)
        finally:
            evaluated.to_mesh_clear()
        if area > 0 and uv_area > 0:
            return math.sqrt(area / (uv_area * repeats))
    return None


def texel_length(material: bpy.types.Material, meta: Meta) -> float | None:
    """World length of a mask texel, as `repeat_length` measures it."""
    length = repeat_length(material)
    across, up = texels_per_uv(material.thick_surface.fabric, meta)
    return length and length / math.sqrt(across * up)


def _areas(mesh: Any, matrix: Any, slots: list[int], uv_map: str) -> tuple[float, float]:
    """Twice the world area and twice the UV area of the faces in these material slots."""
    import numpy as np

    def read(items: Any, name: str, width: int, dtype: Any) -> Any:
        values = np.empty((len(items), width), dtype)
        items.foreach_get(name, values.ravel())
        return values

    layer = mesh.uv_layers.get(uv_map) or next((x for x in mesh.uv_layers if x.active_render), None)
    if layer is None:
        return 0.0, 0.0
    triangles = mesh.loop_triangles
    used = np.isin(read(triangles, "material_index", 1, np.int32)[:, 0], slots)
    points = read(mesh.vertices, "co", 3, np.float32) @ matrix.T
    p = points[read(triangles, "vertices", 3, np.int32)[used]]
    uv = read(layer.uv, "vector", 2, np.float32)[read(triangles, "loops", 3, np.int32)[used]]
    area = np.linalg.norm(np.cross(p[:, 1] - p[:, 0], p[:, 2] - p[:, 0]), axis=1).sum()
    return float(area), float(np.abs(np.linalg.det(uv[:, 1:] - uv[:, :1])).sum())
