"""The settings of a fabric: pattern, colour and thickness first, the rest folded away."""

from typing import Any

import bpy

from ..materials import store
from ..materials.fabric import loom
from ..materials.fabric.properties import LOOMS, FabricSettings
from . import fabric_plot
from .base import SubPanel, active_material, columns, group, image_picker, notice


class FabricPanel(SubPanel):
    kinds = ("FABRIC",)
    bl_options: Any = {"DEFAULT_CLOSED"}
    layout: Any

    def draw(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        assert material
        self.draw_settings(columns(self.layout), material, material.thick_surface.fabric)

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        raise NotImplementedError


class THICK_SURFACES_PT_fabric(FabricPanel, bpy.types.Panel):
    bl_label = "Fabric"
    bl_order = 0
    bl_options = {"HIDE_HEADER"}

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        layout.prop(fabric, "weave")
        if not loom.is_used(fabric):
            layout.row().prop(fabric, "profile", expand=True)
        if fabric.weave == "IMAGE":
            image_picker(layout, fabric, "opacity_image")
        else:
            count = ("threads_per_cm",) if fabric.weave in LOOMS else ()
            group(layout, fabric, "openness", *count, "thread_millimetres")
        image_picker(layout, fabric, "color_image")
        if fabric.color_image and material.thick_surface.is_real_size:
            group(layout, material.thick_surface, "repeat_centimetres")
        group(layout, fabric, "color")

        if store.record_of(material, "mask") is None:
            return
        row = layout.row(align=True)
        row.active = fabric.model != "FLAT"
        row.prop(fabric, "thickness_millimetres")
        row.operator("thick_surfaces.fabric_match_thickness", text="", icon="LOOP_BACK")
        layout.operator("thick_surfaces.fabric_compare", depress=fabric.model == "FLAT")


class THICK_SURFACES_PT_fabric_openness(FabricPanel, bpy.types.Panel):
    bl_label = "Openness by Angle"
    bl_order = 2

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        if mask := store.load(material, "mask"):
            fabric_plot.draw(layout, material, mask)
        else:
            layout.label(text="Bake to see the plot")


class THICK_SURFACES_PT_fabric_shading(FabricPanel, bpy.types.Panel):
    bl_label = "Shading"
    bl_order = 3

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        group(layout, fabric, "translucency", "sheen")
        group(
            layout, fabric, "roundness", active=fabric.model == "FULL" and not fabric.pattern_only
        )
        walls = () if _is_round(fabric) else ("wall_color", "wall_blend")
        group(layout, fabric, *walls, "occlusion", active=fabric.model != "FLAT")
        image_picker(layout, fabric, "normal_image")
        if fabric.normal_image:
            group(layout, fabric, "normal_format", "normal_strength")


class THICK_SURFACES_PT_fabric_yarn(FabricPanel, bpy.types.Panel):
    bl_label = "Yarn"
    bl_order = 3

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        if fabric.weave in LOOMS:
            group(layout, fabric, "weft_width", "weft_spacing")
        if not _is_round(fabric):
            layout.label(text=_why_not_round(fabric), icon="INFO")
            return
        is_woven = fabric.weave not in ("IMAGE", "PERFORATED", "SLATS")
        if is_woven:
            group(layout, fabric, "weft_color")
        elif fabric.weave == "IMAGE":
            image_picker(layout, fabric, "height_image")
        if not material.thick_surface.use_own_shader:
            group(layout, fabric, "luster")
        group(layout, fabric, "twist", "fibre")
        if is_woven:
            group(layout, fabric, "slubs", "heather")
            group(layout, fabric, "uneven_width", "uneven_spacing")
        if fabric.weave in LOOMS:
            group(layout, fabric, "moire")
            if fabric.moire and bpy.context.scene.render.engine.startswith("BLENDER_EEVEE"):
                notice(layout, bpy.context, "EEVEE shows no moiré from afar.", "INFO")


class THICK_SURFACES_PT_fabric_mask(FabricPanel, bpy.types.Panel):
    bl_label = "Mask"
    bl_order = 4

    def draw_settings(
        self, layout: Any, material: bpy.types.Material, fabric: FabricSettings
    ) -> None:
        if fabric.weave == "IMAGE":
            group(layout, fabric, "mask_channel", "mask_invert", "mask_denoise")
            group(layout, fabric, "mask_tiling", active=bool(fabric.opacity_image))
        group(layout, fabric, "pattern_only", "model", "filter")
        mask = store.load(material, "mask")
        _draw_stored_thickness(layout, fabric, is_baked=mask is not None)
        if mask and mask.meta.get("noise"):
            layout.label(text=f"Noise up to {mask.meta['noise']:.0%} was removed", icon="INFO")


def _draw_stored_thickness(layout: Any, fabric: FabricSettings, *, is_baked: bool) -> None:
    """This is the value that takes keyframes."""
    in_texels = fabric.thickness_unit == "TEXEL"
    column = layout.column(align=True)
    column.active = fabric.model != "FLAT"
    column.prop(fabric, "thickness" if in_texels else "thickness_length")
    if not is_baked:
        column.prop(fabric, "thickness_unit")
        return
    split = column.split(factor=0.4)
    label = split.row()
    label.alignment = "RIGHT"
    label.label(text="Unit")
    unit = "Texels" if in_texels else "Length"
    split.operator("thick_surfaces.fabric_convert_thickness", text=unit, icon="ARROW_LEFTRIGHT")


def _is_round(fabric: FabricSettings) -> bool:
    if loom.is_used(fabric):
        return True
    return fabric.profile == "ROUND" and fabric.model == "FULL" and not fabric.pattern_only


def _why_not_round(fabric: FabricSettings) -> str:
    if fabric.profile != "ROUND":
        return "Needs the Round profile"
    return "Needs the Full model" if fabric.model != "FULL" else "Needs Pattern Only off"


CLASSES = (
    THICK_SURFACES_PT_fabric,
    THICK_SURFACES_PT_fabric_openness,
    THICK_SURFACES_PT_fabric_shading,
    THICK_SURFACES_PT_fabric_yarn,
    THICK_SURFACES_PT_fabric_mask,
)
