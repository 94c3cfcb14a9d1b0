"""The button that exports a material for other engines."""

import bpy

from ..materials import baking_status
from .base import SubPanel, active_material


class THICK_SURFACES_PT_export(SubPanel, bpy.types.Panel):
    bl_label = "Game Engines"
    bl_order = 95
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        row = self.layout.row()
        row.enabled = bool(material and baking_status.is_baked(material))
        row.operator("thick_surfaces.export", text="Export Maps and GLSL...", icon="EXPORT")


CLASSES = (THICK_SURFACES_PT_export,)
