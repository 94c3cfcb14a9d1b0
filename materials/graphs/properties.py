"""A node's own settings, ramps and curves included, as plain values and back."""

from functools import cache
from typing import Any

import bpy

# Neither engine reads a texture's colour mapping, and the rest is how a node is shown.
_UNREAD = {"rna_type", "color_mapping", "select", "projection_edit", "node_tree"}
_UNMAPPED = {"translation": (0.0, 0.0, 0.0), "rotation": (0.0, 0.0, 0.0), "scale": (1.0, 1.0, 1.0)}


def read(node: Any) -> dict[str, Any]:
    """All that is not a socket. A texture's own mapping and frames come only where they count."""
    skipped = set(_common())
    mapping = getattr(node, "texture_mapping", None)
    if mapping and all(getattr(mapping, name)[:] == value for name, value in _UNMAPPED.items()):
        skipped.add("texture_mapping")
    image = getattr(node, "image", None)
    if not (image and image.source in ("SEQUENCE", "MOVIE")):
        skipped.add("image_user")
    return _read(node, skipped)


def write(struct: Any, values: dict[str, Any]) -> None:
    """The reverse of `read`."""
    for name, value in values.items():
        if isinstance(value, dict):
            write(getattr(struct, name), value)
        elif isinstance(value, list):
            _write_items(getattr(struct, name), value)
        elif getattr(struct, name) != value:
            setattr(struct, name, value)
    if isinstance(struct, bpy.types.CurveMapping):
        struct.update()


@cache
def _common() -> frozenset[str]:
    node: Any = bpy.types.ShaderNode
    return frozenset(it.identifier for it in node.bl_rna.properties)


def _read(struct: Any, skipped: set[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for prop in struct.bl_rna.properties:
        name = prop.identifier
        if name in skipped or name in _UNREAD:
            continue
        value = getattr(struct, name)
        if prop.type == "COLLECTION":
            found[name] = [_read(item, {"alpha"}) for item in value]
        elif prop.type == "POINTER" and value is not None and not isinstance(value, bpy.types.ID):
            found[name] = _read(value, {"frame_current"})
        elif prop.type == "ENUM" and value == "":
            # A later Blender has stored a choice that this one lacks.
            continue
        elif not prop.is_readonly:
            found[name] = tuple(value) if getattr(prop, "is_array", False) else value
    return found


def _write_items(items: Any, values: list[dict[str, Any]]) -> None:
    """A ramp's stops and a curve's points stay sorted, so the new ones are made in their places."""
    if values and "position" in values[0]:
        items.remove(items[-1])
        items[0].position = values[0]["position"]
        for value in values[1:]:
            items.new(value["position"])
    elif values and "location" in values[0]:
        for _ in values[len(items) :]:
            items.new(0.5, 0.5)
    for item, value in zip(items, values, strict=True):
        write(item, {name: it for name, it in value.items() if name != "position"})
