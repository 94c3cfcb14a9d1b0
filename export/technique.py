"""A material's `Look` without the viewport's lighting, around the entry for other engines."""

import math
from typing import Any

import bpy

from ..materials import baking_status
from ..materials.relief import optics
from ..viewport import context, fabric
from ..viewport.relief import tracing
from ..viewport.shader_inputs import Look


def look_of(material: bpy.types.Material, scene: bpy.types.Scene) -> Look:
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
        look = fabric.technique(material, quality)
    else:
        look = tracing.technique(material, quality, frame)
        uniforms["absorption"] = optics.absorption(surface.relief)
    return Look(
        f"export/{surface.kind.lower()}.glsl",
        {**look.defines, f"EXTEND_{surface.extension}": 1},
        look.textures,
        {**uniforms, **look.uniforms},
    )


def wave_speeds(material: bpy.types.Material, look: Look, scene: bpy.types.Scene) -> list[float]:
    """Radians a second by which the phase of each of `material.waves` changes."""
    if "waves" not in look.uniforms:
        return []
    relief = material.thick_surface.relief
    columns, rows = look.uniforms["ground_size"][:2]
    waves = optics.sinusoids(relief, rows / columns)
    return [-math.tau * wave.cycles * _fps(scene) / relief.wave_loop for wave in waves]


def _fps(scene: bpy.types.Scene) -> float:
    return scene.render.fps / scene.render.fps_base
