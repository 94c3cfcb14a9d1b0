"""The scene's preview settings."""

from typing import Any

import bpy

from .base import Sidebar, columns


class THICK_SURFACES_PT_preview(Sidebar, bpy.types.Panel):
    bl_label = "Preview"
    bl_order = 1
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        settings, layout = context.scene.thick_surfaces, self.layout
        layout.row().prop(settings, "quality", expand=True)
        column = columns(layout.column())
        column.prop(settings, "view")
        column.prop(settings, "transparency")
        if settings.transparency == "PEEL":
            column.prop(settings, "peel_layers")
        row = layout.row(align=True)
        row.operator("thick_surfaces.render_preview", text="Save Image", icon="RENDER_STILL")
        frames = row.operator(
            "thick_surfaces.render_preview", text="Frames", icon="RENDER_ANIMATION"
        )
        frames.animation = True
        layout.operator_menu_enum("thick_surfaces.add_demo", "preset", icon="ADD")
        layout.operator("thick_surfaces.self_test", icon="SYSTEM")


class THICK_SURFACES_PT_light(Sidebar, bpy.types.Panel):
    bl_label = "Light"
    bl_parent_id = "THICK_SURFACES_PT_preview"

    def draw(self, context: Any) -> None:
        settings, layout = context.scene.thick_surfaces, self.layout
        column = layout.column(align=True)
        for name in ("use_scene_lights", "use_shadows", "use_planar_reflection"):
            column.prop(settings, name)
        column = columns(layout.column())
        column.prop(settings, "environment")
        if settings.environment == "CAPTURE":
            column.operator("thick_surfaces.capture_environment", icon="LIGHTPROBE_SPHERE")
        elif settings.environment != "WORLD":
            column.template_ID(settings, "environment_image", open="image.open")
        if settings.environment != "WORLD":
            column.prop(settings, "environment_strength")
            column.prop(settings, "environment_rotation")


CLASSES = (THICK_SURFACES_PT_preview, THICK_SURFACES_PT_light)
