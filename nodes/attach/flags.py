"""The properties of a material that our nodes need. The artist's values are kept to put back."""

from typing import Any

import bpy

Before = dict[str, Any]
"""What each property that we have set was at first."""

_CORRECTION, _METHOD = "use_bump_map_correction", "displacement_method"
DISPLACING = "BOTH" if bpy.app.version >= (5, 0) else "DISPLACEMENT"
"""Cycles 4.5 would add the bump to faces that are displaced already, and so double every slope."""


def make_see_through(material: bpy.types.Material, before: Before) -> None:
    """Once, when the nodes are added. After that it is the artist's to choose."""
    _set(material, "use_transparent_shadow", True, before)


def set_render_method(material: bpy.types.Material, method: str, before: Before) -> None:
    _set(material, "surface_render_method", method, before)


def suit(material: Any, before: Before, *, has_free_normals: bool, displaces: bool) -> None:
    """Whenever the group is built. `displaces` is for heights that are not the artist's nodes."""
    if bpy.app.version < (5, 0):
        _set(material, "use_nodes", True, before)
    if hasattr(material, "cycles"):
        _set(material.cycles, _CORRECTION, False if has_free_normals else None, before)
    _set(material, _METHOD, DISPLACING if displaces else None, before)


def restore(material: Any, before: Before) -> None:
    """Put all back."""
    for name, value in before.items():
        owner = getattr(material, "cycles", None) if name == _CORRECTION else material
        if owner:
            setattr(owner, name, value)


def _set(owner: Any, name: str, value: Any, before: Before) -> None:
    """None puts the artist's value back."""
    if value is None:
        if name in before:
            setattr(owner, name, before.pop(name))
    elif getattr(owner, name) != value:
        before.setdefault(name, getattr(owner, name))
        setattr(owner, name, value)
