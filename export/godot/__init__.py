"""A material for Godot 4: a `.tres` file, its shader, its maps and their import settings."""

from collections.abc import Mapping

import bpy

from ...bake import steps
from ...gpu_shaders import source
from ...materials import kinds
from ...materials.errors import UserError
from ...materials.store import encoder
from ...viewport.shader_inputs import ShaderInputs
from .. import contents, technique
from . import by_kind, finish, resources
from .controls import MAPPING, Control
from .preprocessor import TranslationError, preprocess
from .translator import Translation, translate


def files(material: bpy.types.Material, scene: bpy.types.Scene, stem: str) -> dict[str, bytes]:
    """Every file of the export, by its name."""
    inputs, kind = technique.viewport_inputs(material, scene), by_kind.adapter(kinds.of(material))
    controls = {**kind.adapt(inputs, material, scene), **finish.adapt(inputs, material), **MAPPING}
    translation = _translated(material, inputs, controls)
    controls = {name: it for name, it in controls.items() if name in translation.controls}
    found, textures = {}, {}
    for name in sorted(translation.textures):
        # Godot's row 0 is the first in the file, and it would triple a channel named Y.
        array = contents.texels(inputs.textures[name])[::-1]
        file = textures[name] = f"{stem}_{name}{encoder.suffix(array)}"
        found[file] = steps.finish(encoder.encode(array, single_channel="R"))
        found[f"{file}.import"] = resources.import_settings(array.dtype.kind == "f").encode()
    shader = f"{stem}.gdshader"
    found[shader] = _shader(translation, kind.RENDER_MODES, controls).encode()
    found[f"{stem}.tres"] = resources.material(material.name, shader, textures, controls).encode()
    return found


def warnings(material: bpy.types.Material) -> list[str]:
    """What the material uses that does not go along."""
    labels = by_kind.adapter(kinds.of(material)).left_behind(material)
    without = [f"Godot's material is without {', '.join(labels)}."] if labels else []
    return without + finish.warnings(material)


def _translated(
    material: bpy.types.Material, inputs: ShaderInputs, controls: Mapping[str, Control]
) -> Translation:
    text, _ = source.expand([f"godot/{kinds.of(material).name}.gdshaderinc"])
    readings = {name: it.reading(name) for name, it in controls.items()}
    try:
        code = preprocess(text, inputs.defines)
        return translate(code, inputs.uniforms, readings, inputs.textures)
    except TranslationError as error:
        raise UserError(
            f'The shader of "{material.name}" cannot be put into Godot\'s language: {error}.'
        ) from error


def _shader(
    translation: Translation, modes: tuple[str, ...], controls: Mapping[str, Control]
) -> str:
    """Only our own identifiers and numbers go in; no name that a user chose."""
    samplers = (
        f"uniform sampler2D {name} : filter_linear, repeat_disable;\n"
        for name in sorted(translation.textures)
    )
    return "\n".join(
        [
            contents.notice(),
            f"shader_type spatial;\nrender_mode {', '.join(modes)};\n",
            "".join(control.declaration(name) for name, control in controls.items()),
            f"group_uniforms baked_maps;\n{''.join(samplers)}group_uniforms;\n",
            translation.code,
        ]
    )
