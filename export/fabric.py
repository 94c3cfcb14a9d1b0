"""What another engine gets of a fabric."""

import bpy

from ..viewport import fabric
from ..viewport.shader_inputs import ShaderInputs
from .slots import Slots

SLOTS: Slots = {
    "mask_repeats": ("mask_repeats", "thickness_texels", "thickness_length"),
    "mask_shape": ("mask_size", "mask_texel"),
    "mask_sizes": ("thread_width", "hole_width", "widest_walked", "table_row_scale"),
    "mask_openness": ("openness",),
    "wall_axes": ("wall_axes",),
    "color": ("color", "roundness"),
    "wall_color": ("wall_color", "wall_replaces"),
    "cloth": ("translucency", "sheen", "occlusion", "normal_strength"),
    "mean_color": ("mean_color",),
    **{f"{it}_shape": (f"{it}_size", f"{it}_texel") for it in ("reach", "color", "normal")},
}


def tracing_inputs(material: bpy.types.Material, quality: str, _frame: float) -> ShaderInputs:
    """The viewport's own, which do not change with time."""
    return fabric.tracing_inputs(material, quality)
