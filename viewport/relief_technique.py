"""A relief material as the defines, textures and uniforms of `gpu_shaders/relief/trace.glsl`.

Nothing here depends on lights or on the mesh, so other engines can use the same values.
"""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import gpu
import numpy as np

from ..bake import heights
from ..materials import relief_layers, store
from ..materials.errors import UserError
from . import textures
from .look import Look

# Shaders divide by the depth.
LEAST_DEPTH = 1e-6


@dataclass(frozen=True)
class Effort:
    """What a quality setting allows. llvmpipe ends a fragment's loops after 65535 rounds in all."""

    search_steps: int
    halvings: int
    linear_share: float
    wave_steps: int
    inner_bounces: int
    shadow_steps: int
    map_shadow_steps: int
    map_size: int
    rays_per_wave: int
    """Rays of the caustics pass across the shortest wave."""


EFFORTS = {
    "DRAFT": Effort(48, 3, 0.5, 3, 0, 12, 24, 512, 6),
    "NORMAL": Effort(512, 5, 1.0, 12, 2, 24, 56, 1024, 12),
    "HIGH": Effort(1024, 8, 2.0, 32, 4, 48, 128, 2048, 20),
}

_uploads: dict[tuple[str, str], gpu.types.GPUTexture] = {}


def technique(material: bpy.types.Material, quality: str = "NORMAL", frame: float = 0.0) -> Look:
    """What tracing a ray and reading the ground's colour and normal take."""
    relief = material.thick_surface.relief
    effort = EFFORTS[quality]
    defines: dict[str, Any] = {
        f"SEARCH_{relief.search}": 1,
        "SEARCH_STEPS": effort.search_steps,
        "HALVINGS": effort.halvings,
        "MOST_LINEAR_STEPS": 4096,
    }
    maps: dict[str, gpu.types.GPUTexture] = {}
    uniforms: dict[str, Any] = {"color": tuple(relief.color)}
    look = Look("relief/trace.glsl", defines, maps, uniforms)

    ground = part(material, "ground")
    low, high = _add_field(look, material, "ground", relief.ground_scale)
    color = part(material, "color") if relief.color_image else ground
    sizes = [1, 1, 1, 1]
    if "color" in color.images:
        defines["COLOR_MAP"] = 1
        maps["color_map"] = texture = textures.from_image(color.images["color"])
        sizes[:2] = texture.width, texture.height
    if relief.normal_image:
        defines["NORMAL_MAP"] = 1
        maps["normal_map"] = texture = textures.from_image(
            part(material, "normal").images["normal"]
        )
        sizes[2:] = texture.width, texture.height
    uniforms["map_sizes"] = sizes

    depth = max(relief.depth, LEAST_DEPTH)
    level, top, span = relief.level, high, high - low
    if relief.layer != "NONE":
        defines["LAYER"] = 1
        uniforms["optics"] = (relief.ior, relief.dispersion, relief.roughness, relief.scatter)
    if relief.layer in ("IMAGE", "DROPS"):
        defines["LAYER_FIELD"] = 1
        if effort.inner_bounces and relief.search in ("EXACT", "LINEAR"):
            defines["INNER_BOUNCES"] = effort.inner_bounces
        scale = relief.ground_scale if relief.layer == "DROPS" else 1.0
        _, level = _add_field(look, material, "layer", scale)
        top = max(top, level)
        span = top - low
    elif relief.layer != "NONE":
        defines[f"LAYER_{relief.layer}"] = 1
        swell = 0.0
        if relief.layer == "WAVES":
            uniforms["waves"] = _waves(relief, uniforms["ground_size"], depth, frame)
            swell = sum(wave[2] for wave in uniforms["waves"])
            uniforms["swell"] = (swell,)
            defines.update(WAVE_COUNT=len(uniforms["waves"]), WAVE_STEPS=effort.wave_steps)
        top = max(top, level + swell)
    uniforms["slab"] = (depth, relief.ground_scale, level)
    uniforms["tracing"] = (top, span, relief.linear_steps * effort.linear_share)
    return look


def part(material: bpy.types.Material, name: str) -> store.Stored:
    """A baked part that drawing cannot do without."""
    stored = store.load(material, name)
    if stored is None:
        what = {"color": "colour map", "normal": "normal map"}.get(name, name)
        unbaked = f'The {what} of "{material.name}" is not baked. Press Bake.'
        raise UserError(store.problem(material) or unbaked)
    return stored


def prune(bakes: set[str]) -> None:
    """Forget the textures of bakes other than these."""
    for upload in [upload for upload in _uploads if upload[0] not in bakes]:
        del _uploads[upload]


def clear() -> None:
    """Forget every texture."""
    _uploads.clear()


def _add_field(
    look: Any, material: bpy.types.Material, name: str, scale: float
) -> tuple[float, float]:
    """Give `look` a height field's textures and uniforms. Returns its lowest and highest height."""
    stored = part(material, name)
    border = "REPEAT" if material.thick_surface.extension == "REPEAT" else "CLIP"
    field = textures.from_image(stored.images["field"])
    # Blender's own texture of a float image has half floats, whose steps would show as terraces.
    if (stored.key, border) not in _uploads:
        values = heights.bordered(stored.array("field")[..., 0], border)
        _uploads[stored.key, border] = textures.from_array(values, "R32F")
    if (stored.key, "peaks") not in _uploads:
        peaks = stored.array("peaks") / np.float32(255.0)
        _uploads[stored.key, "peaks"] = textures.from_array(peaks, "RGBA8")
    look.textures[f"{name}_heights"] = _uploads[stored.key, border]
    look.textures[f"{name}_peaks"] = _uploads[stored.key, "peaks"]
    look.textures[f"{name}_field"] = field
    low, high, mean = (stored.meta[fact] * scale for fact in ("low", "high", "mean"))
    look.uniforms[f"{name}_size"] = (field.width, field.height)
    look.uniforms[f"{name}_range"] = (low, high, mean, scale)
    look.uniforms[f"{name}_radii"] = tuple(stored.meta["radii"])
    return low, high


def _waves(
    relief: Any, size: tuple[int, int], depth: float, frame: float
) -> list[tuple[float, ...]]:
    time = frame / relief.wave_loop
    return [
        (
            math.tau * wave.ku,
            math.tau * wave.kv,
            wave.amplitude * relief.wave_height / depth,
            wave.phase - math.tau * (wave.cycles * time % 1.0),
        )
        for wave in relief_layers.sinusoids(relief, size[1] / size[0])
    ]
