"""What another engine gets of a relief."""

import bpy

from ..materials.relief import optics
from ..viewport.relief import tracing
from ..viewport.shader_inputs import ShaderInputs
from .slots import Slots

SLOTS: Slots = {
    **{name: (name,) for name in ("absorption", "color", "midlevel", "swell", "waves")},
    **{name: (name,) for it in ("ground", "layer") for name in (f"{it}_size", f"{it}_radii")},
    "ground_range": ("ground_low", "ground_high", "ground_mean", "ground_scale"),
    "layer_range": ("layer_low", "layer_high", "layer_mean", "layer_scale"),
    "map_sizes": ("color_size", "normal_size"),
    "optics": ("ior", "dispersion", "layer_roughness", "scatter"),
    "slab": ("depth", "ground_scale", "level"),
    "tracing": ("top", "parallax_span", "linear_steps"),
}


def tracing_inputs(material: bpy.types.Material, quality: str, frame: float) -> ShaderInputs:
    """The viewport's own, and the layer's absorption."""
    inputs = tracing.tracing_inputs(material, quality, frame)
    inputs.uniforms["absorption"] = optics.absorption(material.thick_surface.relief)
    return inputs
