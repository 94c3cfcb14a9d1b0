"""What Godot gets of a fabric."""

from dataclasses import replace

import bpy

from ...materials.fabric.properties import LOOMS
from ...viewport.shader_inputs import ShaderInputs
from .controls import Control, of_setting

# Without a depth pre-pass, Godot lets no blended material cast a shadow.
RENDER_MODES = ("cull_disabled", "depth_prepass_alpha")

_SETTINGS = ("color", "wall_color", "translucency", "sheen", "roundness", "occlusion")
# The shader reads each of these only if it was in use at the export.
_YARN_SETTINGS = (
    "weft_color",
    "luster",
    "twist",
    "fibre",
    "painted_openness",
    "slubs",
    "heather",
    "uneven_width",
    "uneven_spacing",
)


def adapt(
    inputs: ShaderInputs, material: bpy.types.Material, _scene: bpy.types.Scene
) -> dict[str, Control]:
    """Add what `godot/fabric.gdshaderinc` reads to the viewport's inputs; return its controls."""
    fabric = material.thick_surface.fabric
    in_texels = fabric.thickness_unit == "TEXEL"
    inputs.uniforms["in_texels"] = float(in_texels)
    thickness = replace(
        of_setting(fabric, "thickness"),
        description=f"Depth of the threads, in {'texels of the mask' if in_texels else 'metres'}",
        limits=(0.0, 8 * fabric.thickness or (16.0 if in_texels else 0.01)),
    )
    others = {name: of_setting(fabric, name) for name in (*_SETTINGS, *_YARN_SETTINGS)}
    return {"thickness": thickness, **others}


def left_behind(material: bpy.types.Material) -> list[str]:
    """The labels of the settings in use that have no effect in Godot."""
    fabric = material.thick_surface.fabric
    return ["Moiré"] if fabric.moire > 0 and fabric.weave in LOOMS else []
