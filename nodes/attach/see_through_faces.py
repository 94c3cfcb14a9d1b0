"""Marks the faces that would open a hole in a traced relief, so that its rays pass them by.

The Raycast node takes every face for opaque. The relief sends the path on to that face, and a path
that goes through finds no ground, since that is no mesh. The node can read only a mesh's
attributes. So leaves, glass, fog and what the camera does not see get one, while they reach into
such a relief.
"""

from collections.abc import Mapping
from typing import Any

import bpy
from mathutils import Vector

from ...lighting.lamps import rendered_objects, world_matrix
from ...materials import kinds, node_state
from ...materials.errors import UserError
from ...materials.graphs import algebra, closures, reader
from ...materials.graphs.model import upstream
from ...materials.relief import beyond, displacement
from ..common import raycast
from ..common.raycast import SEE_THROUGH

Box = tuple[Vector, Vector]
_SURFACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


class _State:
    left_out: list[str] = []
    unmarked: list[str] = []


def casts_rays(material: bpy.types.Material) -> bool:
    """Whether Cycles looks for objects over a traced ground."""
    relief = material.thick_surface.relief
    is_traced = not (kinds.of(material).see_through or displacement.is_on(material))
    return is_traced and relief.use_ground and relief.show_submerged


def keep(grounds: Mapping[Any, list[tuple[Any, bpy.types.Material]]]) -> None:
    """By scene, `grounds` has the objects that cast such rays, each with the material that does."""
    if not raycast.is_available():
        return
    found = {
        obj: slots
        for scene, pairs in grounds.items()
        for obj in _near(scene, pairs)
        if (slots := _see_through_slots(obj))
    }
    can_mark = [obj for obj in found if obj.type == "MESH" and obj.data.is_editable]
    wanted = {obj.data: found[obj] for obj in can_mark if raycast.reads_attributes()}
    for mesh in bpy.data.meshes:
        if mesh.is_editable and not mesh.is_editmode:
            _mark(mesh, wanted.get(mesh))
    _State.left_out = sorted(obj.name for obj in found if obj.data in wanted)
    _State.unmarked = sorted(obj.name for obj in found if obj.data not in wanted)


def left_out() -> list[str]:
    """The names of the objects that had faces marked at the last look."""
    return _State.left_out


def unmarked() -> list[str]:
    """The same of those that should have, but are linked, are no meshes, or are in Blender 5.1."""
    return _State.unmarked


def _near(scene: Any, grounds: list[tuple[Any, bpy.types.Material]]) -> set[Any]:
    """The objects that reach into a ground, and all that are instanced, wherever that is."""
    slabs = {obj: _slab(obj, material) for obj, material in grounds}
    if not slabs:
        return set()
    own = (obj for obj in rendered_objects(scene.collection) if obj.type in _SURFACES)
    found = {obj for obj in own if any(_overlap(_box(obj), slab) for slab in slabs.values())}
    for graph in filter(None, (layer.depsgraph for layer in scene.view_layers)):
        found.update(it.object.original for it in graph.object_instances if it.is_instance)
    return {obj for obj in found if obj.type in _SURFACES} - slabs.keys()


def _mark(mesh: Any, slots: list[int] | None) -> None:
    """Writes only what differs, so that updates come to rest."""
    attribute = mesh.attributes.get(SEE_THROUGH)
    if slots is None:
        if attribute:
            mesh.attributes.remove(attribute)
        return
    import numpy as np

    indices, marks = np.empty(len(mesh.polygons), np.intc), np.empty(len(mesh.polygons), bool)
    mesh.polygons.foreach_get("material_index", indices)
    attribute = attribute or mesh.attributes.new(SEE_THROUGH, "BOOLEAN", "FACE")
    attribute.data.foreach_get("value", marks)
    if not np.array_equal(marks, wanted := np.isin(indices, slots)):
        attribute.data.foreach_set("value", wanted)
        mesh.update_tag()


def _box(obj: Any) -> Box:
    matrix = world_matrix(obj)
    axes = list(zip(*(matrix @ Vector(corner) for corner in obj.bound_box), strict=True))
    return Vector([min(axis) for axis in axes]), Vector([max(axis) for axis in axes])


def _slab(obj: Any, material: bpy.types.Material) -> Box:
    relief = material.thick_surface.relief
    low, high = _box(obj)
    margin = Vector((abs(beyond.midlevel(relief)) * relief.depth,) * 3)
    return low - margin, high + margin


def _overlap(first: Box, second: Box) -> bool:
    return all(first[0][i] <= second[1][i] and second[0][i] <= first[1][i] for i in range(3))


def _see_through_slots(obj: Any) -> list[int]:
    if not obj.visible_camera:
        return list(range(max(len(obj.material_slots), 1)))
    slots = enumerate(obj.material_slots)
    return [index for index, slot in slots if slot.material and _is_see_through(slot.material)]


def _is_see_through(material: Any) -> bool:
    if material.is_property_set("thick_surface") and node_state.group_nodes(material):
        return bool(kinds.find(material) and kinds.shows_scene(material))
    try:
        surface = reader.read(material).surface
    except UserError:
        return False
    closure = closures.describe(surface)
    has_glass = any(
        output.node.kind in ("BsdfGlass", "BsdfRefraction", "BsdfTransparent")
        for output in upstream(surface)
    )
    is_clear = surface is None or has_glass or "transmission" in closure.unshown
    return is_clear or not algebra.is_constant(closure.alpha, 1)
