"""The add-on's preferences: what depends on the machine, and not on the file."""

from typing import Any

import bpy
from bpy.props import IntProperty

ADD_ON = str(__package__).rpartition(".")[0]
DEFAULT_GPU_MEMORY = 2048


def _draw_again(_preferences: Any, _context: Any) -> None:
    for material in bpy.data.materials:
        material.update_tag()


class Preferences(bpy.types.AddonPreferences):
    bl_idname = ADD_ON

    gpu_memory: IntProperty(
        name="GPU Memory (MB)",
        description=(
            "The most that the preview's baked maps, shadows and caustics may take. "
            "Past it they are drawn smaller. Renders and exports keep their full size"
        ),
        default=DEFAULT_GPU_MEMORY,
        min=32,
        max=1 << 17,
        soft_min=256,
        soft_max=16384,
        update=_draw_again,
    )

    def draw(self, _context: Any) -> None:
        row = self.layout.row()
        row.prop(self, "gpu_memory")
        row.operator("thick_surfaces.self_test", icon="SYSTEM")


def gpu_memory() -> int:
    """The budget in megabytes. Imported as a plain package, the add-on has no preferences."""
    entry: Any = bpy.context.preferences.addons.get(ADD_ON)
    return int(entry.preferences.gpu_memory if entry and entry.preferences else DEFAULT_GPU_MEMORY)


CLASSES = (Preferences,)
