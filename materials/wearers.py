"""The objects that wear a material."""

from typing import Any

import bpy


def of(material: bpy.types.Material) -> list[Any]:
    """Those that have it in a slot, by name."""
    # Blender's own search is far quicker than a loop over every object's slots.
    search: Any = bpy.data.user_map
    holders = search(subset=[material], value_types={"OBJECT", "MESH", "CURVE", "META"})[material]
    shapes = [holder for holder in holders if holder.id_type != "OBJECT"]
    found = holders.union(*search(subset=shapes, value_types={"OBJECT"}).values()) - set(shapes)
    worn = (obj for obj in found if any(slot.material == material for slot in obj.material_slots))
    return sorted(worn, key=lambda obj: obj.name_full)
