"""A fabric whose mask is being painted: plain alpha, until the bake has caught up."""

import re

import bpy

from ..resources import mip_atlas, painted
from ..shader_inputs import ShaderInputs

_OF_THICKNESS = re.compile(r"MODEL_\w+|REACH_MAPS|\w+_THREADS|YARN_(LUSTER|FIBRES)")


def add_strokes(material: bpy.types.Material, inputs: ShaderInputs) -> None:
    """Swap the baked mask for the painted one."""
    if "fabric_opacity" not in inputs.textures:
        return
    mask = painted.values(material, "mask", "mask", tuple(inputs.uniforms["mask_size"]))
    if mask is None:
        return
    inputs.textures["fabric_opacity"] = mip_atlas.build(mask, "R16F").texture
    for name in [it for it in inputs.defines if _OF_THICKNESS.fullmatch(it)]:
        del inputs.defines[name]
    inputs.defines["MODEL_FLAT"] = 1
