"""Whether the meshes that wear a material give its images a place to lie."""

from typing import Any

import bpy
import numpy as np

from ...bake.steps import Steps
from .. import solidify, wearers
from ..errors import UserError
from ..properties import ThickSurface


def check(material: bpy.types.Material) -> Steps[list[str]]:
    """What is wrong with each such mesh. Raises `UserError` when none of them is fit."""
    users = {
        (item.data, item if item.modifiers else None): item
        for item in wearers.of(material)
        if item.type == "MESH"
    }
    faults = []
    for item in users.values():
        if fault := _fault(item, material):
            faults.append(fault)
        yield 0.0
    if faults and len(faults) == len(users):
        raise UserError(faults[0])
    return [*faults, *filter(None, (solidify.warning(item, material) for item in users.values()))]


def _fault(item: bpy.types.Object, material: bpy.types.Material) -> str | None:
    if not item.modifiers and item.mode != "EDIT":
        return _mesh_fault(item.name, item.data, material.thick_surface)
    evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        mesh = evaluated.to_mesh()
        # Geometry Nodes may put all the faces in instances, which this mesh does not show.
        if not mesh.polygons and any(modifier.type == "NODES" for modifier in item.modifiers):
            return None
        return _mesh_fault(item.name, mesh, material.thick_surface)
    finally:
        evaluated.to_mesh_clear()


def _mesh_fault(name: str, mesh: Any, surface: ThickSurface) -> str | None:
    if not mesh.polygons:
        return f'"{name}" is an empty mesh: it has no faces. Add some, or pick another object.'
    if surface.projection != "UV":
        return None
    stored = mesh.attributes.get(surface.uv_map or "UVMap")
    if stored and stored.name not in mesh.uv_layers and stored.data_type.startswith("FLOAT"):
        # Geometry Nodes can store UVs as any vector.
        return None
    if not mesh.uv_layers:
        return f'"{name}" has no UV map. Unwrap it, or choose another Projection.'
    if surface.uv_map and surface.uv_map not in mesh.uv_layers:
        return f'"{name}" has no UV map named "{surface.uv_map}". Pick one that it has.'
    for_render = next((layer for layer in mesh.uv_layers if layer.active_render), mesh.uv_layers[0])
    layer = mesh.uv_layers[surface.uv_map] if surface.uv_map else for_render
    if not _has_area(mesh, layer):
        return (
            f'The UV map "{layer.name}" of "{name}" is degenerate: its faces have no area. '
            "Unwrap the mesh again, or choose another Projection."
        )
    return None


def _has_area(mesh: Any, layer: Any) -> bool:
    """Whether any face's UVs are more than a point or a line."""
    uv = np.empty((len(mesh.loops), 2), np.float32)
    layer.uv.foreach_get("vector", uv.ravel())
    corners = np.empty((len(mesh.loop_triangles), 3), np.intc)
    mesh.loop_triangles.foreach_get("loops", corners.ravel())
    first, second = (uv[corners[:, index]] - uv[corners[:, 0]] for index in (1, 2))
    with np.errstate(invalid="ignore"):
        forward, backward = first[:, 0] * second[:, 1], first[:, 1] * second[:, 0]
        return bool((np.abs(forward - backward) > 1e-5 * np.abs(forward)).any())
