"""Whether a relief's outline is cut, and what renders need on its objects for that."""

import math
import zlib
from typing import Any, NamedTuple

import bpy

from ...host.caches import ByMesh
from .. import node_state, wearers
from ..adopt import record
from . import displacement

SEARCHES = ("EXACT", "LINEAR")
"""The methods that can tell a miss."""

DERIVATIVES = ("along_s", "along_t", "by_ss", "by_st", "by_tt")
LINES = ("edge_distances", "edge_directions", "edge_folds")
"""The attributes of `bake/curvature.py` and `bake/edges.py`."""
DISTANCES, TURNS, REST = "distances", "turns", "rest"
"""EEVEE has few attributes, so the modifier packs the lines into three vectors: three distances,
three turns, and the fourth line's distance and turn with the mesh's room: a closed one's
width, or else minus the distance to a hollow."""
FOLD_STEP, DIRECTION_SPAN, LEAST_DIRECTION = math.pi / 360, 16.0, -4.0
"""A turn's whole part is the fold in such steps, and its fraction is the direction in this span."""
PACKED = "thick_surfaces_packed_outline"
"""Custom property on a material's group that reads those. Those of 1.1 read `Chart.unpacked`."""
PREFIX = ".thick_outline_"
"""The dot keeps them out of exports."""

MOST_FACES_WHILE_SHAPED = 4000

CURVES, DISCS, EDGES, FOLDS = "CURVES", "DISCS", "EDGES", "FOLDS"
_MOST_SIDES = 32

# Modifiers that add no border and no hard edge.
_SMOOTH_MODIFIERS = {
    *("ARMATURE", "CAST", "CLOTH", "CORRECTIVE_SMOOTH", "CURVE", "DISPLACE", "HOOK", "LATTICE"),
    *("MESH_DEFORM", "MULTIRES", "SHRINKWRAP", "SIMPLE_DEFORM", "SMOOTH", "SOFT_BODY", "SUBSURF"),
    *("SURFACE_DEFORM", "WARP", "WAVE"),
}
MARK = "thick_surfaces_outline"
"""Custom property on our modifiers' groups: the chart and the UV map that each is for."""


class Chart(NamedTuple):
    """The texture coordinates that the attributes go by. Materials that agree share them."""

    projection: str
    uv_map: str
    is_packed: bool = True

    @property
    def modifier(self) -> str:
        """The name that the user sees."""
        which = self.uv_map or (self.projection.title() if self.projection != "UV" else "")
        return f"Thick Surfaces Outline {which}".strip()

    def unpacked(self, name: str) -> str:
        """An attribute's name in release 1.1. A UV map's own name might not fit."""
        which = f"_{zlib.crc32(self.uv_map.encode()):08x}" if self.uv_map else ""
        return f"{PREFIX}{self.projection.lower()}_{name}{which}"


def attribute(name: str) -> str:
    """A face has one material, so all charts share the attributes."""
    return f"{PREFIX}{name}"


def is_cut(material: bpy.types.Material) -> bool:
    """Whether its rays follow the mesh, and let the background through where they miss."""
    surface = material.thick_surface
    relief = surface.relief
    can_miss = relief.use_ground and relief.search in SEARCHES
    is_chosen = surface.kind == "RELIEF" and relief.use_curvature and can_miss
    return bool(is_chosen and not record.findings(material).is_clear)


def is_stored_on(obj: Any, material: bpy.types.Material) -> bool:
    """Whether the mesh object needs our modifier. With one, Cycles would dice each duplicate."""
    return is_cut(material) and not (displacement.is_on(material) and displacement.is_shared(obj))


def is_paused(obj: Any) -> bool:
    """Whether a mesh is being shaped, and is too dense to measure again at every stroke."""
    is_shaped = obj.type == "MESH" and obj.mode in ("EDIT", "SCULPT")
    return bool(is_shaped and len(obj.data.polygons) > MOST_FACES_WHILE_SHAPED)


def chart_of(material: bpy.types.Material) -> Chart:
    """The chart that a material's nodes read."""
    surface = material.thick_surface
    is_packed = all(PACKED in it.node_tree for it in node_state.group_nodes(material))
    return Chart(
        surface.projection, surface.uv_map if surface.projection == "UV" else "", is_packed
    )


def is_ours(modifier: Any) -> bool:
    """Whether a modifier is one that stores the attributes."""
    return bool(modifier.type == "NODES" and modifier.node_group and MARK in modifier.node_group)


def warning(material: bpy.types.Material) -> str | None:
    """Where renders cannot cut the outline that the preview shows."""
    if material.thick_surface.relief.use_curvature and record.findings(material).is_clear:
        return "Light passes through this material, so it keeps a smooth outline."
    for obj in wearers.of(material) if is_cut(material) else ():
        if obj.type == "MESH" and not is_stored_on(obj, material):
            return f'"{obj.name}" is a linked duplicate, so it keeps a smooth outline in EEVEE.'
        if obj.type != "MESH":
            return f'"{obj.name}" keeps a smooth outline in renders. Convert it to a mesh.'
        if not any(is_ours(it) and it.show_render for it in obj.modifiers):
            cure = "Press Update." if obj.is_editable else "Build the nodes in its own file."
            if any(map(is_ours, obj.modifiers)):
                cure = "Turn its outline modifier on for renders."
            return f'"{obj.name}" keeps a smooth outline in renders. {cure}'
    return None


def features(material: bpy.types.Material) -> list[str]:
    """What its meshes have, or may come to have. Nodes for the rest would cost time for nothing."""
    meshes = [it for it in wearers.of(material) if it.type == "MESH"] if is_cut(material) else []
    found = set()
    for mesh in {it.data for it in meshes}:
        found |= _of_meshes[mesh]
    for obj in meshes:
        kinds = {it.type for it in obj.modifiers if not (is_ours(it) or displacement.is_ours(it))}
        if kinds or obj.data.shape_keys:
            found |= {CURVES} | ({EDGES, FOLDS} if obj.data.normals_domain != "POINT" else set())
        if kinds - _SMOOTH_MODIFIERS:
            found |= {DISCS, EDGES, FOLDS}
    return sorted(found)


def _own_features(mesh: Any) -> set[str]:
    import numpy as np

    from ...bake.curvature import HARD_ANGLE
    from ...bake.edges import DISC_SIDES

    normals, sides = (
        np.empty((len(mesh.polygons), 3), np.float32),
        np.empty(len(mesh.polygons), np.intc),
    )
    mesh.polygon_normals.foreach_get("vector", normals.ravel())
    mesh.polygons.foreach_get("loop_total", sides)
    edges = {EDGES, DISCS} if sides.max(initial=0) >= DISC_SIDES else {EDGES}
    if np.abs(normals - normals[:1]).max(initial=0.0) < 1e-4:
        return edges
    if mesh.normals_domain == "POINT":
        return {CURVES} if _is_closed(mesh, normals, sides) else {CURVES} | edges
    # Flat faces that all lie in line or at a hard angle, as a building's do, have no curves.
    ways = normals[np.unique(normals.round(3) @ (1.0, 2e3, 4e6), return_index=True)[1]]
    if mesh.normals_domain == "FACE" and len(ways) <= _MOST_SIDES:
        cosines = ways @ ways.T
        if ((cosines > 1 - 1e-6) | (cosines < np.cos(HARD_ANGLE))).all():
            return {FOLDS} | edges
    return {CURVES, FOLDS} | edges


def _is_closed(mesh: Any, normals: Any, sides: Any) -> bool:
    """Whether it has no border, and no hard edge where an importer has split its points."""
    import numpy as np

    from ...bake.corners import Corners, dots
    from ...bake.curvature import HARD_ANGLE

    if len(mesh.loops) == 2 * len(mesh.edges):
        return True
    points, vertices = np.empty((len(mesh.vertices), 3), np.float32), np.empty(sides.sum(), np.intc)
    mesh.vertices.foreach_get("co", points.ravel())
    mesh.loops.foreach_get("vertex_index", vertices)
    faces = np.repeat(np.arange(len(sides)), sides)
    corners = Corners(np.nan_to_num(points, posinf=0, neginf=0), vertices, faces)
    is_split = (corners.across >= 0) & (vertices[corners.across] != vertices[corners.after])
    cosines = dots(normals[faces[is_split]], normals[faces[corners.across[is_split]]])
    return not corners.is_open.any() and bool((cosines >= np.cos(HARD_ANGLE)).all())


_of_meshes = ByMesh(_own_features)
