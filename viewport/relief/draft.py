"""A relief whose heights are being painted: even steps, which need no baked peaks."""

import bpy
import numpy as np

from ...bake.steps import finish
from ..resources import painted
from ..shader_inputs import ShaderInputs
from . import baked_maps

_FIELDS = {"ground": "height", "layer": "layer"}
"""Each part that is a height field, and its source."""
_NEED_PEAKS = {"SEARCH_EXACT": "SEARCH_LINEAR", "SHADOW_HARD": "SHADOW_SOFT"}


def add_strokes(material: bpy.types.Material, inputs: ShaderInputs) -> None:
    """Swap baked heights for painted ones. Occlusion and the light maps wait for the bake."""
    uniforms = inputs.uniforms
    for part, source in _FIELDS.items():
        size = uniforms.get(f"{part}_size")
        heights = size and painted.values(material, part, source, size, border=1)
        if not heights:
            continue
        field = finish(baked_maps.field_of(heights, np.zeros((1, 1)), (False, False)))
        inputs.textures |= {f"{part}_heights": heights, f"{part}_field": field}
        # A stroke may reach any height.
        high = uniforms[f"{part}_high"] = uniforms[f"{part}_scale"]
        uniforms[f"{part}_low"] = 0.0
        uniforms.update({name: max(uniforms[name], high) for name in ("top", "parallax_span")})
        inputs.defines.pop("SUBMERGED", None)
        for exact, stepped in _NEED_PEAKS.items():
            if inputs.defines.pop(exact, None):
                inputs.defines[stepped] = 1
