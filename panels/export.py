"""The buttons that export a material for other engines."""

import bpy

from ..materials import baking_status
from .base import SubPanel, active_material


class THICK_SURFACES_PT_export(SubPanel, bpy.types.Panel):
    bl_label = "Game Engines"
    bl_order = 95
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        column = self.layout.column()
        column.enabled = bool(material and baking_status.is_baked(material))
        for target, text in (("GODOT", "Export for Godot..."), ("GLSL", "Export Maps and GLSL...")):
            column.operator("thick_surfaces.export", text=text, icon="EXPORT").target = target


CLASSES = (THICK_SURFACES_PT_export,)
