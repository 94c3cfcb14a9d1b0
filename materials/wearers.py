"""The objects that wear a material: in a slot, or because their Geometry Nodes set it."""

from collections.abc import Iterator
from typing import Any

import bpy

from . import kinds

# Custom properties of our own modifiers' groups start like this.
_OURS = "thick_surfaces"


def of(material: bpy.types.Material) -> list[Any]:
    """By name."""
    holders = _users_of([material], "OBJECT", "MESH", "CURVE", "META")
    shapes = [holder for holder in holders if holder.id_type != "OBJECT"]
    found = (holders | _users_of(shapes, "OBJECT")) - set(shapes)
    if material.users - material.use_fake_user > len(holders):
        groups = (it for it in bpy.data.node_groups if it.type == "GEOMETRY" and not _is_ours(it))
        setters = [group for group in groups if material in _named_in(group, set())]
        found |= _users_of(setters, "OBJECT")
    return sorted((obj for obj in found if material in worn_by(obj)), key=lambda it: it.name_full)


def worn_by(obj: Any) -> list[Any]:
    """The materials of its slots, and then those of its Geometry Nodes."""
    found = [slot.material for slot in obj.material_slots]
    for modifier in generators(obj):
        found += [*_given_to(modifier), *_named_in(modifier.node_group, set())]
    return list(dict.fromkeys(filter(None, found)))


def generators(obj: Any) -> list[Any]:
    """The artist's own Geometry Nodes modifiers."""
    modifiers = (it for it in obj.modifiers if it.type == "NODES" and it.node_group)
    return [modifier for modifier in modifiers if not _is_ours(modifier.node_group)]


def lacks_uvs(obj: Any, uv_map: str) -> bool:
    """Whether a mesh object has no such UV map, and no modifier that may add one."""
    if obj.type != "MESH" or generators(obj):
        return False
    return bool(uv_map not in obj.data.attributes if uv_map else not obj.data.uv_layers)


def is_boxed_somewhere(material: bpy.types.Material) -> bool:
    """Whether it asks for a UV map that one of its meshes lacks, which then gets a box.

    The artist's own nodes read no box there, so a converted material gets none.
    """
    surface = material.thick_surface
    if surface.projection != "UV" or surface.use_own_shader or not kinds.find(material):
        return False
    return any(lacks_uvs(obj, surface.uv_map) for obj in of(material))


def _users_of(blocks: list[Any], *id_types: str) -> set[Any]:
    """Blender's own search is far quicker than a loop over every object's slots."""
    search: Any = bpy.data.user_map
    found = search(subset=blocks, value_types=set(id_types)) if blocks else {}
    return set().union(*found.values())


def _is_ours(group: Any) -> bool:
    return any(name.startswith(_OURS) for name in group.keys())  # noqa: SIM118


def _named_in(group: Any, seen: set[Any]) -> Iterator[Any]:
    seen.add(group)
    for node in group.nodes:
        if node.type == "INPUT_MATERIAL":
            yield node.material
        elif node.type in ("SET_MATERIAL", "REPLACE_MATERIAL", "GROUP", "SWITCH", "INDEX_SWITCH"):
            yield from (it.default_value for it in node.inputs if it.type == "MATERIAL")
        if node.type == "GROUP" and node.node_tree and node.node_tree not in seen:
            yield from _named_in(node.node_tree, seen)


def _given_to(modifier: Any) -> Iterator[Any]:
    """From Blender 5.2 on, a modifier's inputs are no longer custom properties."""
    for item in modifier.node_group.interface.items_tree:
        if getattr(item, "socket_type", "") == "NodeSocketMaterial" and item.in_out == "INPUT":
            if hasattr(modifier, "properties"):
                yield getattr(modifier.properties.inputs, item.identifier).value
            else:
                yield modifier.get(item.identifier)
