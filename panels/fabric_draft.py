"""A woven cloth's draft, the colours of its threads, and its figures."""

from typing import Any

import bpy

from ..materials.fabric.properties import LOOMS, FabricSettings
from .base import group, image_picker, notice
from .fabric import FabricPanel

_NUMBERS = {
    "BASKET": ("draft_floats",),
    "RIB": ("draft_floats",),
    "TWILL": ("draft_floats", "draft_step"),
    "HERRINGBONE": ("draft_floats", "draft_step", "draft_run"),
    "SATIN": ("draft_shafts", "draft_step"),
}
_NO_LOOM = "This needs a warp and a weft. Set Pattern to Draft, Plain Weave, Twill or Satin."
_ACTIONS = {"ADD": "ADD", "REMOVE": "REMOVE", "UP": "TRIA_UP", "DOWN": "TRIA_DOWN"}


class THICK_SURFACES_UL_stripes(bpy.types.UIList):
    def draw_item(
        self,
        _context: Any,
        layout: Any,
        _owner: Any,
        stripe: Any,
        _icon: int,
        _data: Any,
        _name: str,
    ) -> None:
        row = layout.row(align=True)
        row.use_property_split = False
        row.label(text="", icon="DOT")
        row.prop(stripe, "color", text="")
        row.prop(stripe, "count", text="")


class THICK_SURFACES_PT_fabric_draft(FabricPanel, bpy.types.Panel):
    bl_label = "Draft and Colors"
    bl_order = 1

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        if fabric.weave not in LOOMS:
            notice(layout, bpy.context, _NO_LOOM, "INFO")
            layout.operator("thick_surfaces.load_draft", icon="IMPORT")
            return
        if fabric.weave == "DRAFT":
            group(layout, fabric, "draft", *_NUMBERS.get(fabric.draft, ()))
            if fabric.draft == "IMAGE":
                image_picker(layout, fabric, "draft_image")
        row = layout.row(align=True)
        row.operator("thick_surfaces.paint_draft", text="Paint", icon="BRUSH_DATA")
        row.operator("thick_surfaces.load_draft", text="Load", icon="IMPORT")
        row.operator("thick_surfaces.save_draft", text="Save", icon="EXPORT")
        layout.operator("thick_surfaces.set_thread_count", text="Type a Thread Count...")
        for name in ("warp", "weft"):
            _draw_order(layout, fabric, name)


def _draw_order(layout: Any, fabric: FabricSettings, name: str) -> None:
    order, index = getattr(fabric, name), getattr(fabric, f"{name}_index")
    layout.label(text=name.title())
    row = layout.row()
    row.template_list(
        "THICK_SURFACES_UL_stripes", name, fabric, name, fabric, f"{name}_index", rows=3
    )
    buttons = row.column(align=True)
    for action, icon in _ACTIONS.items():
        button = buttons.operator("thick_surfaces.edit_stripes", text="", icon=icon)
        button.threads, button.action = name.upper(), action
    if len(order) > 1 and 0 <= index < len(order):
        column = layout.column(align=True)
        column.prop(order[index], "width")
        column.prop(order[index], "spacing")


class THICK_SURFACES_PT_fabric_figures(FabricPanel, bpy.types.Panel):
    bl_label = "Figures"
    bl_order = 1

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        if fabric.weave not in LOOMS:
            notice(layout, bpy.context, _NO_LOOM, "INFO")
            return
        image_picker(layout, fabric, "density_image")
        data = bpy.context.object.data
        if hasattr(data, "color_attributes"):
            layout.prop_search(
                fabric, "density_attribute", data, "color_attributes", text="Or Paint"
            )
        if fabric.density_image or fabric.density_attribute:
            group(layout, fabric, "painted_openness")
            if abs(fabric.painted_openness - fabric.openness) < 0.03:
                notice(layout, bpy.context, "That is the cloth's own openness. Change it.", "INFO")
        image_picker(layout, fabric, "figure_image")
        if fabric.figure_image:
            group(layout, fabric, "figure_draft", "figure_ends")


CLASSES = (
    THICK_SURFACES_UL_stripes,
    THICK_SURFACES_PT_fabric_draft,
    THICK_SURFACES_PT_fabric_figures,
)
