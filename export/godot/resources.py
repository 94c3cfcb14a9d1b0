"""Godot's text formats: a material, and a texture's import settings."""

from collections.abc import Mapping

import numpy as np

from .controls import Control

_LOSSLESS, _UNCOMPRESSED = 0, 3
# Maps are data. Left to itself, Godot would compress them and add MIP levels once it saw them in
# 3D, and repaint the texels whose fourth channel is near 0.
_IMPORT = """[remap]

importer="texture"
type="CompressedTexture2D"

[params]

compress/mode={mode}
compress/normal_map=2
compress/channel_pack=0
mipmaps/generate=false
roughness/mode=1
process/fix_alpha_border=false
process/premult_alpha=false
process/normal_map_invert_y=false
process/hdr_as_srgb=false
process/hdr_clamp_exposure=false
process/size_limit=0
detect_3d/compress_to=0
"""


def import_settings(is_float: bool) -> str:
    """The `.import` file of a map. Godot's lossless mode holds only bytes."""
    return _IMPORT.format(mode=_UNCOMPRESSED if is_float else _LOSSLESS)


def material(
    name: str, shader: str, textures: Mapping[str, str], controls: Mapping[str, Control]
) -> str:
    """A `.tres` file. It names the shader's and each sampler's file relative to itself."""
    lines = ['[gd_resource type="ShaderMaterial" format=3]', ""]
    lines.append(f'[ext_resource type="Shader" path={quoted(shader)} id="shader"]')
    for sampler, file in textures.items():
        lines.append(f'[ext_resource type="Texture2D" path={quoted(file)} id="{sampler}"]')
    lines += ["", "[resource]", f"resource_name = {quoted(name)}", 'shader = ExtResource("shader")']
    lines += [f"shader_parameter/{key} = {_value(it)}" for key, it in controls.items()]
    lines += [f'shader_parameter/{it} = ExtResource("{it}")' for it in textures]
    return "\n".join(lines) + "\n"


def quoted(text: str) -> str:
    """Any text as a string on one line."""
    escaped = (f"\\u{ord(it):04x}" if it < " " else "\\" * (it in '\\"') + it for it in text)
    return f'"{"".join(escaped)}"'


def _value(control: Control) -> str:
    numbers = ", ".join(str(it) for it in np.array(control.stored, np.float32).ravel())
    if control.is_color:
        return f"Color({numbers}, 1)"
    return f"Vector2({numbers})" if np.size(control.value) == 2 else numbers
