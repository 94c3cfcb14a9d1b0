"""A material without the viewport's lighting, around the entry for other engines."""

import math

import bpy

from ..materials import kinds
from ..materials.relief import optics
from ..viewport import context
from ..viewport.scene.placement import uv_mapping
from ..viewport.shader_inputs import ShaderInputs
from .slots import Slots


def inputs_of(material: bpy.types.Material, scene: bpy.types.Scene) -> ShaderInputs:
    """The viewport's own defines, textures and uniforms, at the scene's quality and frame."""
    kind, surface = kinds.of(material), material.thick_surface
    context.ensure()
    quality, frame = scene.thick_surfaces.quality, scene.frame_current_final
    inputs = kind.module("export").tracing_inputs(material, quality, frame)
    from_u, from_v = uv_mapping(surface).tolist()
    return ShaderInputs(
        f"export/{kind.name}.glsl",
        {**inputs.defines, f"EXTEND_{surface.extension}": 1},
        inputs.textures,
        {"uv_from_u": from_u, "uv_from_v": from_v, **inputs.uniforms},
    )


def slots_of(material: bpy.types.Material) -> Slots:
    """Where games find each of its uniforms."""
    own: Slots = kinds.of(material).module("export").SLOTS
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
    return [-math.tau * wave.cycles * _fps(scene) / relief.wave_loop for wave in waves]


def _fps(scene: bpy.types.Scene) -> float:
    return scene.render.fps / scene.render.fps_base
