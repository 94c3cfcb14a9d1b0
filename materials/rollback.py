"""Puts a material's settings back when a change to them cannot be finished."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy

from . import size_fields
from .finish import lookups

Snapshot = dict[str, Any]

# The other collections are records, which a failed change leaves as they were.
_LISTS = ("warp", "weft")
_NOTED = "images of the lookups"

_held: list[Snapshot] = []


def snapshot(group: Any) -> Snapshot:
    """A copy of the settings that have been set in a property group, and in those under it."""
    found: Snapshot = {}
    for item in group.bl_rna.properties:
        if _is_group(item):
            found[item.identifier] = snapshot(getattr(group, item.identifier))
        elif item.identifier in _LISTS:
            found[item.identifier] = [snapshot(it) for it in getattr(group, item.identifier)]
        elif _is_setting(item) and group.is_property_set(item.identifier):
            value = getattr(group, item.identifier)
            found[item.identifier] = tuple(value) if getattr(item, "is_array", False) else value
    return found


def restore(group: Any, before: Snapshot) -> None:
    """Make the group as it was at the snapshot, set and unset alike."""
    # Setting a value clears the hidden flag that calls it automatic, so those come last.
    for item in sorted(group.bl_rna.properties, key=lambda item: item.is_hidden):
        name = item.identifier
        if _is_group(item):
            restore(getattr(group, name), before[name])
        elif name in _LISTS:
            getattr(group, name).clear()
            for entry in before[name]:
                restore(getattr(group, name).add(), entry)
        elif name in before:
            setattr(group, name, before[name])
        elif _is_setting(item):
            group.property_unset(name)


@contextmanager
def on_failure(material: bpy.types.Material) -> Iterator[None]:
    """Undo the block's changes to the settings if it raises, or is closed half way."""
    before = snapshot(material.thick_surface)
    before[_NOTED] = lookups.pointers(material.thick_surface.finish)
    _held.append(before)
    try:
        yield
    except BaseException:
        with suppress(ReferenceError):  # It was deleted meanwhile.
            restore(material.thick_surface, before)
            lookups.point(material.thick_surface.finish, before[_NOTED])
        raise
    finally:
        _held[:] = [it for it in _held if it is not before]


def holds(image: bpy.types.Image) -> bool:
    """Whether a change that may yet be undone has this image among the settings to put back."""

    def is_in(values: Snapshot) -> bool:
        return any(is_in(it) if isinstance(it, dict) else it is image for it in values.values())

    return any(map(is_in, _held))


def _is_group(item: Any) -> bool:
    return item.type == "POINTER" and isinstance(item.fixed_type, bpy.types.PropertyGroup)


def _is_setting(item: Any) -> bool:
    """Some properties store nothing: they show another one in other units."""
    stores = item.identifier not in ("name", "thickness_length", *size_fields.NAMES)
    return stores and not item.is_readonly and item.type != "COLLECTION"
