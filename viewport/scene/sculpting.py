"""In Sculpt Mode Blender draws the brush's work at once, and leaves the evaluated mesh alone."""

from typing import Any


def own_mesh(obj: Any) -> Any:
    """The mesh that a brush is moving, if Blender draws that in place of the evaluated one."""
    if obj.type != "MESH" or obj.mode != "SCULPT" or obj.data.shape_keys or is_unreadable(obj):
        return None
    return None if any(modifier.show_viewport for modifier in obj.modifiers) else obj.data


def is_unreadable(obj: Any) -> bool:
    """Whether the shape being sculpted is in no mesh, as under Dyntopo and Multires."""
    if not obj or obj.type != "MESH" or obj.mode != "SCULPT":
        return False
    return bool(obj.use_dynamic_topology_sculpting) or any(
        it.type == "MULTIRES" and it.show_viewport and it.sculpt_levels for it in obj.modifiers
    )
