"""Notices a modifier that doubles the cloth."""

from typing import Any

import bpy

from . import kinds


def warning(item: bpy.types.Object, material: bpy.types.Material) -> str | None:
    """A warning, if a Solidify modifier lays a see-through material over itself."""
    kind = kinds.find(material)
    modifiers: Any = item.modifiers if kind and kind.see_through else ()
    for modifier in modifiers:
        is_on = modifier.show_viewport or modifier.show_render
        if (
            modifier.type == "SOLIDIFY"
            and is_on
            and not (modifier.use_rim_only or modifier.material_offset)
        ):
            return (
                f'"{modifier.name}" makes two layers of "{item.name}", so it is less open than its '
                "mask. Turn that modifier off: the threads have a thickness of their own."
            )
    return None
