"""What an evaluation of the dependency graph has changed, sorted by who needs to know."""

from dataclasses import dataclass, field
from typing import Any

import bpy


@dataclass
class Changes:
    """The data-blocks are the originals. Reading them costs as much as the edit, not the file."""

    materials: list[Any] = field(default_factory=list)
    """Edited, or animated by an action that was edited."""
    reshaped: list[Any] = field(default_factory=list)
    """Objects whose geometry, modifiers or material slots may be others now."""
    images: list[Any] = field(default_factory=list)
    has_objects: bool = False
    """Some object has changed in some way."""
    has_lighting: bool = False
    """A lamp or the world has changed, or an object has come or gone."""
    meshes: set[Any] = field(default_factory=set)
    """Meshes and curves that were edited themselves."""


def of_update(depsgraph: Any) -> Changes:
    """Of the evaluation that has just ended."""
    changes = Changes(has_objects=depsgraph.id_type_updated("OBJECT"))
    for update in depsgraph.updates:
        data = update.id.original
        if isinstance(data, bpy.types.Material):
            changes.materials.append(data)
        elif isinstance(data, bpy.types.Object):
            changes.has_lighting |= data.type == "LIGHT"
            if update.is_updated_geometry:
                changes.reshaped.append(data)
        elif isinstance(data, bpy.types.Mesh | bpy.types.Curve):
            changes.meshes.add(data)
        elif isinstance(data, bpy.types.Image):
            changes.images.append(data)
        elif isinstance(data, bpy.types.Action):
            changes.materials += _materials_animated_by(data)
        elif isinstance(data, bpy.types.Light | bpy.types.World | bpy.types.Collection):
            changes.has_lighting = True
    changes.materials = list(dict.fromkeys(changes.materials))
    return changes


def of_unknown_edits() -> Changes:
    """For when anything may have changed."""
    data: Any = bpy.data
    lists = list(data.materials), list(data.objects), list(data.images)
    return Changes(*lists, has_objects=True, has_lighting=True, meshes={*data.meshes, *data.curves})


def _materials_animated_by(action: Any) -> list[Any]:
    slots = (slot for slot in action.slots if slot.target_id_type in ("MATERIAL", "NODETREE"))
    users = {user for slot in slots for user in slot.users()}
    if not users:
        return []
    return [material for material in bpy.data.materials if users & {material, material.node_tree}]
