"""A relief material as the defines, textures and uniforms of `gpu_shaders/relief/trace.glsl`.

Nothing here depends on lights or on the mesh, so other engines can use the same values.
"""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import gpu

from ...bake import pyramid
from ...gpu_shaders import loader
from ...materials import store
from ...materials.errors import UserError
from ...materials.finish.maps import aligned
from ...materials.relief import beyond, constants, layers, optics
from ...materials.relief.layers import Layer, Shape
from ...materials.relief.properties import ReliefSettings
from ..resources import budget
from ..shader_inputs import ShaderInputs
from . import baked_maps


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


def tracing_inputs(
    material: bpy.types.Material,
    quality: str = "NORMAL",
    frame: float = 0.0,
    scale: float | None = None,
) -> ShaderInputs:
    """What tracing a ray and reading the ground's colour and normal take, at an object's scale."""
    relief = material.thick_surface.relief
    effort = EFFORTS[quality]
    defines: dict[str, Any] = {
        f"SEARCH_{relief.search}": 1,
        "SEARCH_STEPS": effort.search_steps,
        "HALVINGS": effort.halvings,
        "MOST_LINEAR_STEPS": 4096,
        **loader.constants(constants),
    }
    maps: dict[str, gpu.types.GPUTexture] = {}
    uniforms: dict[str, Any] = {"color": tuple(relief.color)}
    inputs = ShaderInputs("relief/trace.glsl", defines, maps, uniforms)

    ground = part(material, "ground")
    low, high = _add_field(inputs, material, "ground", relief.ground_scale)
    color = part(material, "color") if aligned(material, "color") else ground
    is_replaced = relief.color_image and color is ground
    uniforms["color_size"] = uniforms["normal_size"] = (1, 1)
    has_maps = not beyond.is_pane(relief)
    if has_maps and not is_replaced and (picture := baked_maps.of_picture(color)):
        defines["COLOR_MAP"] = 1
        maps["color_map"], uniforms["color_size"] = picture
    has_normals = has_maps and aligned(material, "normal")
    if has_normals and (picture := baked_maps.of_picture(part(material, "normal"))):
        defines["NORMAL_MAP"] = 1
        maps["normal_map"], uniforms["normal_size"] = picture

    gain = scale / relief.reference_scale if scale and relief.use_object_scale else 1.0
    uniforms.update(
        depth=max(relief.depth * gain, constants.LEAST_DEPTH),
        level=beyond.level(relief),
        midlevel=beyond.midlevel(relief),
        top=high,
        parallax_span=high - low,
        linear_steps=relief.linear_steps * effort.linear_share,
    )
    if layer := layers.of(relief):
        _add_layer(inputs, material, layer, effort, frame)
    return inputs


def _add_layer(
    inputs: ShaderInputs, material: bpy.types.Material, layer: Layer, effort: Effort, frame: float
) -> None:
    relief, defines, uniforms = material.thick_surface.relief, inputs.defines, inputs.uniforms
    defines.update({"LAYER": 1, f"LAYER_{layer.shape.name}": 1})
    uniforms.update(ior=relief.ior, dispersion=relief.dispersion)
    uniforms.update(layer_roughness=relief.roughness, scatter=relief.scatter)
    match layer.shape:
        case Shape.LEVEL:
            crest = uniforms["level"]
        case Shape.WAVES:
            waves = _waves(relief, uniforms["ground_size"], uniforms["depth"], frame)
            uniforms.update(waves=waves, swell=sum(wave["amplitude"] for wave in waves))
            defines.update(WAVE_COUNT=len(waves), WAVE_STEPS=effort.wave_steps)
            crest = uniforms["level"] + uniforms["swell"]
        case Shape.FIELD:
            if effort.inner_bounces and relief.search in ("EXACT", "LINEAR"):
                defines["INNER_BOUNCES"] = effort.inner_bounces
            scale = relief.ground_scale if layer.lies_on_ground else 1.0
            _, crest = _add_field(inputs, material, "layer", scale)
            span = max(uniforms["top"], crest) - uniforms["ground_low"]
            uniforms.update(level=crest, parallax_span=span)
    uniforms["top"] = max(uniforms["top"], crest)


def part(material: bpy.types.Material, name: str) -> store.Stored:
    """A baked part that drawing cannot do without."""
    stored = store.load(material, name)
    if stored is None:
        what = {"color": "colour map", "normal": "normal map"}.get(name, name)
        unbaked = f'The {what} of "{material.name}" is not baked. Press Bake.'
        raise UserError(store.problem(material) or unbaked)
    return budget.fitted(stored)


def _add_field(
    inputs: ShaderInputs, material: bpy.types.Material, name: str, scale: float
) -> tuple[float, float]:
    """Give `look` a height field's textures and uniforms. Returns its lowest and highest height."""
    stored = part(material, name)
    for role, texture in baked_maps.of_heights(material, stored).items():
        inputs.textures[f"{name}_{role}"] = texture
    low, high, mean = (stored.meta[fact] * scale for fact in ("low", "high", "mean"))
    inputs.uniforms[f"{name}_size"] = size = stored.size("heights")
    for fact, value in (("low", low), ("high", high), ("mean", mean), ("scale", scale)):
        inputs.uniforms[f"{name}_{fact}"] = value
    inputs.uniforms[f"{name}_radii"] = tuple(pyramid.radii_for(size))
    return low, high


def _waves(
    relief: ReliefSettings, size: tuple[int, int], depth: float, frame: float
) -> list[dict[str, Any]]:
    time = frame / relief.wave_loop
    return [
        {
            "frequency": (math.tau * wave.ku, math.tau * wave.kv),
            "amplitude": wave.amplitude * relief.wave_height / depth,
            "phase": wave.phase - math.tau * (wave.cycles * time % 1.0),
        }
        for wave in optics.sinusoids(relief, size[1] / size[0])
    ]
