"""How the images lie on the mesh."""

from typing import Any

import bpy

from .base import SubPanel, columns


class THICK_SURFACES_PT_mapping(SubPanel, bpy.types.Panel):
    bl_label = "Mapping"
    bl_order = 60
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        obj = context.object
        settings = obj.active_material.thick_surface
        layout = columns(self.layout)
        layout.prop(settings, "projection")
        if settings.projection == "UV" and obj.type == "MESH":
            layout.prop_search(settings, "uv_map", obj.data, "uv_layers", icon="GROUP_UVS")
        size = "repeat_centimetres" if settings.is_real_size else "tiling"
        for name in ("use_real_size", size, "offset", "rotation", "extension"):
            layout.prop(settings, name)
        if not settings.use_own_shader:
            layout.operator("thick_surfaces.even_out_uvs", icon="UV")


CLASSES = (THICK_SURFACES_PT_mapping,)
