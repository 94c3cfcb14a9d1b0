"""The top of the sidebar tab: the active material and its kind."""

import bpy

from .base import Sidebar, active_material


class THICK_SURFACES_PT_material(Sidebar, bpy.types.Panel):
    bl_label = "Material"

    def draw(self, context: bpy.types.Context) -> None:
        if material := active_material(context):
            self.layout.row().prop(material.thick_surface, "kind", expand=True)


CLASSES = (THICK_SURFACES_PT_material,)
