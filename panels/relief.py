"""The settings of a relief: ground and layer first, the rest folded away."""

from typing import Any

import bpy

from ..materials.relief import beyond, layers, outline
from ..materials.relief.properties import ReliefSettings
from .base import SubPanel, active_material, columns, group, image_picker, notice


class _ReliefPanel(SubPanel):
    kinds = ("RELIEF",)
    layout: Any

    def draw(self, context: Any) -> None:
        material = active_material(context)
        assert material
        self.draw_settings(columns(self.layout), material.thick_surface.relief)

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        raise NotImplementedError


class _LayerPanel(_ReliefPanel):
    """Shown only for the layers that it names."""

    bl_options: Any = {"DEFAULT_CLOSED"}
    shown_for: tuple[str, ...] = tuple(layers.LAYERS)

    @classmethod
    def poll(cls, context: Any) -> bool:
        material: Any = active_material(context)
        return super().poll(context) and material.thick_surface.relief.layer in cls.shown_for


class THICK_SURFACES_PT_relief(_ReliefPanel, bpy.types.Panel):
    bl_label = "Relief"
    bl_order = 0
    bl_options = {"HIDE_HEADER"}

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        layout.prop(relief, "use_ground")
        if relief.use_ground:
            _draw_ground_source(layout, relief)
        layout.prop(relief, "depth")
        layout.separator()
        layout.prop(relief, "layer")
        if layer := layers.of(relief):
            shown = (it for it in layer.shown if relief.use_ground or it != "level")
            group(layout, relief, *shown, "tint", "half_distance")
        layout.prop(relief, "rain")
        if relief.rain > 0.0:
            group(layout, relief, "rain_size", "rain_loop")
        if not beyond.is_pane(relief):
            layout.separator()
            layout.row().prop(relief, "cycles_method", text="Cycles", expand=True)


def _draw_ground_source(layout: Any, relief: ReliefSettings) -> None:
    layout.prop(relief, "ground")
    if relief.ground == "IMAGE":
        image_picker(layout, relief, "height_image")
        if relief.height_image:
            layout.prop(relief, "height_invert")
        image_picker(layout, relief, "color_image")
    else:
        layout.prop(relief, "ground_centimetres")


class THICK_SURFACES_PT_relief_ground(_ReliefPanel, bpy.types.Panel):
    bl_label = "Ground"
    bl_order = 2
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        material: Any = active_material(context)
        return super().poll(context) and material.thick_surface.relief.use_ground

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        if relief.ground == "IMAGE":
            group(layout, relief, "height_channel", "height_normalize")
        else:
            group(layout, relief, "ground_count", "ground_unevenness")
            group(layout, relief, "ground_seed", "ground_resolution")
            image_picker(layout, relief, "color_image")
        group(layout, relief, "ground_scale", "midlevel", "use_object_scale", "color")
        image_picker(layout, relief, "normal_image")
        if relief.normal_image:
            group(layout, relief, "normal_format")


class THICK_SURFACES_PT_relief_waves(_LayerPanel, bpy.types.Panel):
    bl_label = "Waves"
    bl_order = 3
    shown_for = ("WAVES",)

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        group(layout, relief, "wave_count", "wave_detail", "wave_spread", "wave_direction")
        group(layout, relief, "wave_cycles", "wave_loop", "wave_seed")


class THICK_SURFACES_PT_relief_optics(_LayerPanel, bpy.types.Panel):
    bl_label = "Optics"
    bl_order = 4

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        group(layout, relief, "ior", "dispersion", "roughness", "scatter", "murk")
        group(layout, relief, "murk_color", active=relief.murk > 0.0)
        if relief.use_ground:
            group(layout, relief, "reabsorption")
            group(layout, relief, "wet_darkening")
            group(layout, relief, "damp_height", active=relief.wet_darkening > 0.0)
        is_uneven = layers.LAYERS[relief.layer].shape is not layers.Shape.LEVEL
        group(layout, relief, "use_caustics", active=is_uneven and not beyond.is_pane(relief))
        if relief.use_ground:
            group(layout, relief, "use_local_reflections", "show_submerged")


class THICK_SURFACES_PT_relief_tracing(_ReliefPanel, bpy.types.Panel):
    bl_label = "Detail and Shadows"
    bl_order = 5
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: Any, relief: ReliefSettings) -> None:
        layout.prop(relief, "search")
        if relief.search == "LINEAR":
            layout.prop(relief, "linear_steps")
        group(layout, relief, "shadows", "occlusion", active=relief.use_ground)
        can_miss = relief.use_ground and relief.search in outline.SEARCHES
        group(layout, relief, "use_curvature", active=can_miss)
        group(layout, relief, "clip_silhouette", active=relief.use_ground)
        if relief.use_curvature and relief.use_ground and not can_miss:
            notice(layout, bpy.context, "A true outline needs Exact, or Linear and Binary.", "INFO")
        elif relief.use_curvature and outline.is_paused(bpy.context.object):
            notice(layout, bpy.context, "This mesh shows its outline in Object Mode.", "INFO")


CLASSES = (
    THICK_SURFACES_PT_relief,
    THICK_SURFACES_PT_relief_ground,
    THICK_SURFACES_PT_relief_waves,
    THICK_SURFACES_PT_relief_optics,
    THICK_SURFACES_PT_relief_tracing,
)
