"""Metal, gloss and glow, for a material that its settings shade."""

from typing import Any

import bpy

from ..materials.finish import maps
from .base import SubPanel, active_material, columns, group, image_picker


class THICK_SURFACES_PT_finish(SubPanel, bpy.types.Panel):
    bl_label = "Finish"
    bl_order = 6
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return super().poll(context) and not active_material(context).thick_surface.use_own_shader

    def draw(self, context: Any) -> None:
        material, layout = active_material(context), columns(self.layout)
        assert material
        for role in ("metallic", "roughness", "specular"):
            layout.prop(*maps.factor_setting(material, role))
        if material.thick_surface.kind == "RELIEF":
            group(layout, material.thick_surface.relief, "sheen_color", "sheen_roughness")
        finish = material.thick_surface.finish
        group(layout, finish, "emission_color", "emission_strength")
        group(layout, finish, "use_vertex_colors", "use_vertex_alpha")
        if (finish.use_vertex_colors or finish.use_vertex_alpha) and context.object.type == "MESH":
            layout.prop_search(finish, "color_attribute", context.object.data, "color_attributes")


class THICK_SURFACES_PT_finish_maps(SubPanel, bpy.types.Panel):
    bl_label = "Maps"
    bl_parent_id = "THICK_SURFACES_PT_finish"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        finish, layout = active_material(context).thick_surface.finish, columns(self.layout)
        for role, details in (
            ("metallic", ("metallic_channel",)),
            ("roughness", ("roughness_channel", "roughness_invert")),
            ("specular", ()),
            ("emission", ()),
            ("alpha", ("alpha_channel",)),
            ("tint", ()),
        ):
            image_picker(layout, finish, f"{role}_image")
            if getattr(finish, f"{role}_image"):
                group(layout, finish, *details)
        if finish.tint_image and context.object.type == "MESH":
            layout.prop_search(
                finish, "second_uv_map", context.object.data, "uv_layers", icon="GROUP_UVS"
            )


CLASSES = (THICK_SURFACES_PT_finish, THICK_SURFACES_PT_finish_maps)
