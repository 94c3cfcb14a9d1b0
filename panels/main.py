"""The top of the sidebar tab: the preview's switch, and the active material with its kind."""

from typing import Any

import bpy

from ..materials import baking_status
from ..viewport import status
from .base import Sidebar, active_material, notice


class THICK_SURFACES_PT_material(Sidebar, bpy.types.Panel):
    bl_label = "Thick Surface"

    def draw_header_preset(self, context: Any) -> None:
        settings = context.scene.thick_surfaces
        icon: Any = "HIDE_OFF" if settings.preview else "HIDE_ON"
        self.layout.prop(settings, "preview", text="", icon=icon, emboss=False)

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, context.object
        assert layout
        if stopped := status.messages.get(status.EVERYTHING):
            notice(layout, context, stopped)
        if not obj or not hasattr(obj.data, "materials"):
            layout.label(text="Select a mesh, or start from a demo", icon="INFO")
            layout.operator_menu_enum("thick_surfaces.add_demo", "preset", icon="ADD")
            return
        if len(obj.material_slots) > 1:
            layout.template_list(
                "MATERIAL_UL_matslots",
                "",
                obj,
                "material_slots",
                obj,
                "active_material_index",
                rows=2,
            )
        layout.template_ID(obj, "active_material", new="thick_surfaces.new_material")
        material = active_material(context)
        if not material:
            return
        row = layout.row()
        row.scale_y = 1.2
        row.prop(material.thick_surface, "kind", expand=True)
        if baking_status.is_baked(material):
            _draw_notices(layout, context, material)


def _draw_notices(layout: Any, context: Any, material: Any) -> None:
    shading, settings = context.space_data.shading, context.scene.thick_surfaces
    if not settings.preview:
        notice(layout, context, "The preview is off. The eye above turns it on.", "HIDE_ON")
    elif shading.type == "SOLID" and shading.color_type not in ("MATERIAL", "TEXTURE"):
        notice(layout, context, "Solid mode is not showing materials.", "INFO")
        layout.prop_enum(shading, "color_type", "MATERIAL", text="Colour by Material")
    elif message := status.messages.get(material.session_uid):
        notice(layout, context, message, "INFO")


CLASSES = (THICK_SURFACES_PT_material,)
