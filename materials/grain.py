"""Evens out the UV islands of a material's meshes, into a UV map of their own."""

from typing import Any

import bpy
import numpy as np

from ..bake import islands
from . import sizes, triangles, wearers
from .errors import UserError

UV_MAP = "Even Grain"

_MOST_UV_MAPS = 8


def even_out(material: bpy.types.Material) -> None:
    """The artist's UV maps stay as they are, and stay active. Bad input changes nothing."""
    surface = material.thick_surface
    if surface.use_own_shader:
        raise UserError(
            f'The nodes of "{material.name}" lay their images by its UVs. Turn Own Shader off.'
        )
    by_mesh = {obj.data: obj for obj in wearers.of(material) if obj.type == "MESH"}
    if not by_mesh:
        raise UserError(f'No mesh wears "{material.name}". Assign it to one.')
    laid = {mesh: _evened(obj, surface.uv_map) for mesh, obj in by_mesh.items()}
    surface.use_real_size = True
    for mesh, uvs in laid.items():
        active = mesh.uv_layers.active_index
        layer = mesh.uv_layers.get(UV_MAP) or mesh.uv_layers.new(name=UV_MAP, do_init=False)
        layer.uv.foreach_set("vector", uvs.astype(np.float32).ravel())
        mesh.uv_layers.active_index = active
        mesh.update()
    surface.projection, surface.uv_map = "UV", UV_MAP


def _evened(obj: Any, uv_map: str) -> Any:
    mesh = obj.data
    if not mesh.is_editable:
        raise UserError(f'The mesh of "{obj.name}" is linked from a library. Make it local.')
    if mesh.is_editmode:
        raise UserError(f'"{obj.name}" is in Edit Mode. Switch to Object Mode.')
    if UV_MAP not in mesh.uv_layers and len(mesh.uv_layers) >= _MOST_UV_MAPS:
        raise UserError(f'"{obj.name}" has no room for another UV map. Remove one.')
    layer = triangles.uv_layer(mesh, "" if uv_map == UV_MAP else uv_map)
    if layer is None or not mesh.polygons:
        raise UserError(f'"{obj.name}" has no UV map. Unwrap it.')
    to_metres = np.array(obj.matrix_world)[:3, :3].T * sizes.metres_per_unit()
    return islands.evened(
        np.nan_to_num(triangles.read(mesh.vertices, "co", 3, np.float32)) @ to_metres,
        triangles.read(mesh.loops, "vertex_index", 1, np.intc)[:, 0],
        np.nan_to_num(triangles.read(layer.uv, "vector", 2, np.float32)).astype(float),
        triangles.read(mesh.loop_triangles, "loops", 3, np.intc),
    )
