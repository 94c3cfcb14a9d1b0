"""A material without the viewport's lighting, around the entry for other engines."""

import math
from dataclasses import replace

import bpy

from ..materials import kinds, mapping
from ..materials.relief import optics
from ..viewport import context
from ..viewport.by_kind import drawing
from ..viewport.shader_inputs import Placement, SceneState, ShaderInputs
from .by_kind import technique
from .slots import Slots

_ANYWHERE = Placement((0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), flatness=0.0)


def inputs_of(material: bpy.types.Material, scene: bpy.types.Scene) -> ShaderInputs:
    """The viewport's own defines, textures and uniforms, at the scene's quality and frame."""
    kind = kinds.of(material)
    context.ensure()
    quality, frame = scene.thick_surfaces.quality, scene.frame_current_final
    inputs = technique(kind).tracing_inputs(material, quality, frame)
    return _mapped(replace(inputs, file=f"export/{kind.name}.glsl"), material)


def viewport_inputs(material: bpy.types.Material, scene: bpy.types.Scene) -> ShaderInputs:
    """The same, with all that the viewport's shading reads but for the lights and their maps."""
    context.ensure()
    state = SceneState("ALBEDO", scene.thick_surfaces.quality, scene.frame_current_final, ())
    inputs = drawing(kinds.of(material)).shader_inputs(material, state, _ANYWHERE)
    return _mapped(inputs, material)


def _mapped(inputs: ShaderInputs, material: bpy.types.Material) -> ShaderInputs:
    surface = material.thick_surface
    from_u, from_v = mapping.rows(material)
    return ShaderInputs(
        inputs.file,
        {**inputs.defines, f"EXTEND_{surface.extension}": 1},
        inputs.textures,
        {"uv_from_u": from_u, "uv_from_v": from_v, **inputs.uniforms},
    )


def slots_of(material: bpy.types.Material) -> Slots:
    """Where games find each of its uniforms."""
    own = technique(kinds.of(material)).SLOTS
    return {"uv_from_u": ("uv_from_u",), "uv_from_v": ("uv_from_v",), **own}


def wave_speeds(
    material: bpy.types.Material, inputs: ShaderInputs, scene: bpy.types.Scene
) -> list[float]:
    """Radians a second by which the phase of each of `material.waves` changes."""
    if "waves" not in inputs.uniforms:
        return []
    relief = material.thick_surface.relief
    columns, rows = inputs.uniforms["ground_size"][:2]
    waves = optics.sinusoids(relief, rows / columns)
    return [-math.tau * wave.cycles * fps(scene) / relief.wave_loop for wave in waves]


def fps(scene: bpy.types.Scene) -> float:
    """Frames a second."""
    return scene.render.fps / scene.render.fps_base
