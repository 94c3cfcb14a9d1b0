"""Reads an evaluated mesh into arrays."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.intc]


@dataclass(frozen=True)
class Topology:
    """What stays the same while a mesh deforms. Triangles are rows of three face corners."""

    corner_vertices: Ints
    triangles: Ints
    triangle_faces: Ints
    face_slots: Ints
    normal_domain: str
    vertex_count: int

    def equals(self, other: "Topology") -> bool:
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


def _get(collection: Any, name: str, dtype: Any, width: int = 1) -> NDArray[Any]:
    values = np.empty(len(collection) * width, dtype)
    collection.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def _corner_vertices(mesh: Any) -> Ints:
    return _get(mesh.attributes[".corner_vert"].data, "value", np.intc)


def topology(mesh: bpy.types.Mesh, before: Topology | None) -> Topology:
    """The mesh's topology; `before` itself if that has not changed.

    Quads keep their first split, as a deforming mesh's would otherwise flip from frame to frame.
    """
    corner_vertices = _corner_vertices(mesh)
    slots: Any = mesh.attributes.get("material_index")
    face_slots = np.zeros(len(mesh.polygons), np.intc)
    if slots and slots.domain == "FACE" and slots.data_type == "INT":
        face_slots = _get(slots.data, "value", np.intc)
    if (
        before
        and before.normal_domain == mesh.normals_domain
        and before.vertex_count == len(mesh.vertices)
        and np.array_equal(before.corner_vertices, corner_vertices)
        and np.array_equal(before.face_slots, face_slots)
        and not _has_ngons(before)
    ):
        return before
    result = Topology(
        corner_vertices,
        _get(mesh.loop_triangles, "loops", np.intc, 3),
        _get(mesh.loop_triangle_polygons, "value", np.intc),
        face_slots,
        mesh.normals_domain,
        len(mesh.vertices),
    )
    return before if before and before.equals(result) else result


def _has_ngons(shape: Topology) -> bool:
    return bool((shape.triangle_faces[2:] == shape.triangle_faces[:-2]).any())


def positions(mesh: Any) -> Floats:
    """(vertices, 3), in object space."""
    return _get(mesh.attributes["position"].data, "vector", np.float32, 3)


def normals(mesh: bpy.types.Mesh) -> Floats:
    """One for each vertex, face or face corner, as `normals_domain` says."""
    source = {"POINT": "vertex_normals", "FACE": "polygon_normals", "CORNER": "corner_normals"}
    return _get(getattr(mesh, source[mesh.normals_domain]), "vector", np.float32, 3)


def normal_indices(shape: Topology, chosen: Ints) -> Ints:
    """Rows of `normals` for the corners of the chosen triangles, (n, 3)."""
    if shape.normal_domain == "FACE":
        return np.repeat(shape.triangle_faces[chosen, None], 3, axis=1)
    corners = shape.triangles[chosen]
    return corners if shape.normal_domain == "CORNER" else shape.corner_vertices[corners]


def uvs(mesh: bpy.types.Mesh, name: str) -> Floats | None:
    """(face corners, 2) of the named UV map, or with no name of the one that renders.

    Geometry Nodes can store UVs as any vector attribute, so a named one of those serves too.
    """
    if not name:
        layers = sorted(mesh.uv_layers, key=lambda layer: not layer.active_render)
        name = layers[0].name if layers else "UVMap"
    attribute: Any = mesh.attributes.get(name)
    widths = {"FLOAT2": 2, "FLOAT_VECTOR": 3}
    if not attribute or attribute.data_type not in widths:
        return None
    values = _get(attribute.data, "vector", np.float32, widths[attribute.data_type])[:, :2]
    if attribute.domain == "POINT":
        return values[_corner_vertices(mesh)]
    return values if attribute.domain == "CORNER" else None


def colors(mesh: bpy.types.Mesh, name: str) -> Floats | None:
    """(face corners, 4) of the named colour attribute, or with no name of the one that renders."""
    attribute: Any = mesh.color_attributes.get(name or mesh.attributes.default_color_name)
    attribute = attribute or (None if name else next(iter(mesh.color_attributes), None))
    if not attribute:
        return None
    values = _get(attribute.data, "color", np.float32, 4)
    return values[_corner_vertices(mesh)] if attribute.domain == "POINT" else values


def greys(mesh: bpy.types.Mesh, name: str) -> Floats | None:
    """(face corners, 1) of a float attribute, or the mean of a colour's red, green and blue."""
    attribute: Any = mesh.attributes.get(name)
    if attribute and attribute.data_type == "FLOAT":
        values = _get(attribute.data, "value", np.float32)
    elif attribute and attribute.data_type in ("FLOAT_COLOR", "BYTE_COLOR"):
        values = _get(attribute.data, "color", np.float32, 4)[:, :3].mean(axis=1)
    else:
        return None
    if attribute.domain == "POINT":
        return values[_corner_vertices(mesh), None]
    if attribute.domain == "FACE":
        return np.repeat(values, _get(mesh.polygons, "loop_total", np.intc))[:, None]
    return values[:, None] if attribute.domain == "CORNER" else None
