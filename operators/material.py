"""`new_material`: Blender's own New button works only in the Properties editor."""

from typing import Any

import bpy


class THICK_SURFACES_OT_new_material(bpy.types.Operator):
    """Give the active slot a new material, or a copy of the one it has"""

    bl_idname = "thick_surfaces.new_material"
    bl_label = "New Material"
    bl_options = {"REGISTER", "UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        data = context.object and context.object.data
        return hasattr(data, "materials") and data.is_editable

    def execute(self, context: Any) -> Any:
        old = context.object.active_material
        material = old.copy() if old else bpy.data.materials.new("Material")
        if material.node_tree is None:
            material.use_nodes = True
        context.object.active_material = material
        return {"FINISHED"}


CLASSES = (THICK_SURFACES_OT_new_material,)
