"""Buttons that fill the settings from textures that the user already has."""

import bpy

from .base import SubPanel, active_material


class THICK_SURFACES_PT_textures(SubPanel, bpy.types.Panel):
    bl_label = "Get Textures"
    bl_order = 85
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_material(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("thick_surfaces.load_texture_set", icon="FILEBROWSER")
        column.operator_menu_enum("thick_surfaces.convert", "kind", icon="NODE_MATERIAL")
        if len(context.selected_objects or ()) > 1:
            text = "Convert All Selected"
            column.operator(
                "thick_surfaces.convert", text=text, icon="RESTRICT_SELECT_OFF"
            ).selected = True


CLASSES = (THICK_SURFACES_PT_textures,)
