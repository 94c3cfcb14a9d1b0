"""The top of the sidebar tab: the preview's switch, and the active material with its kind."""

from typing import Any

import bpy

from ..materials import baking_status, kinds, wearers
from ..viewport import status
from . import gallery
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
        if material:
            row = layout.row()
            row.scale_y = 1.2
            row.prop(material.thick_surface, "kind", expand=True)
        if not (material and kinds.find(material)):
            _draw_ways_to_start(layout, context, material)
            return
        _draw_chosen(layout, context, material)
        if baking_status.is_baked(material):
            _draw_notices(layout, context, material)


def _draw_ways_to_start(layout: Any, context: Any, material: Any) -> None:
    layout.label(text="Click a picture for presets", icon="INFO")
    row = layout.row()
    for kind in kinds.KINDS.values():
        column = row.column(align=True)
        column.label(text=kind.label)
        gallery.draw(column, context, kind, scale=5)
    column = layout.column()
    column.scale_y = 1.2
    if material:
        column.operator(
            "thick_surfaces.convert", text="Convert This Material", icon="NODE_MATERIAL"
        )
    is_generated = not material and wearers.worn_by(context.object)
    if len(context.selected_objects or ()) > 1 or is_generated:
        text, icon = "Convert All Selected", "RESTRICT_SELECT_OFF"
        column.operator("thick_surfaces.convert", text=text, icon=icon).selected = True
    column.operator_menu_enum("thick_surfaces.add_demo", "preset", icon="ADD")


def _draw_chosen(layout: Any, context: Any, material: Any) -> None:
    row = layout.row()
    gallery.draw(row.column(), context, kinds.of(material), scale=4)
    column = row.column()
    if baking_status.is_baked(material):
        column.label(text=gallery.label(material))
        column.operator("thick_surfaces.add_stage", icon="LIGHT_SUN")
    else:
        column.operator("thick_surfaces.convert", text="Convert").kind = material.thick_surface.kind
    column.operator_menu_enum("thick_surfaces.add_demo", "preset", text="Add Demo")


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
