"""A material without the viewport's lighting, around the entry for other engines."""

import math
from typing import Any

import bpy

from ..materials import baking_status
from ..materials.relief import optics
from ..viewport import context, fabric
from ..viewport.relief import tracing
from ..viewport.shader_inputs import ShaderInputs


def inputs_of(material: bpy.types.Material, scene: bpy.types.Scene) -> ShaderInputs:
    """The viewport's own defines, textures and uniforms, at the scene's quality and frame."""
    baking_status.recipe_of(material)
    context.ensure()
    surface = material.thick_surface
    quality, frame = scene.thick_surfaces.quality, scene.frame_current_final
    cos, sin = math.cos(surface.rotation), math.sin(surface.rotation)
    (tile_u, tile_v), (shift_u, shift_v) = surface.tiling, surface.offset
    uniforms: dict[str, Any] = {
        "uv_from_u": (cos * tile_u, -sin * tile_v, shift_u),
        "uv_from_v": (sin * tile_u, cos * tile_v, shift_v),
    }
    if surface.kind == "FABRIC":
        inputs = fabric.tracing_inputs(material, quality)
    else:
        inputs = tracing.tracing_inputs(material, quality, frame)
        uniforms["absorption"] = optics.absorption(surface.relief)
    return ShaderInputs(
        f"export/{surface.kind.lower()}.glsl",
        {**inputs.defines, f"EXTEND_{surface.extension}": 1},
        inputs.textures,
        {**uniforms, **inputs.uniforms},
    )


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
