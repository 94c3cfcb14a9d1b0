"""What the renderer needs to know of a relief through which the scene's objects show."""

import math
from typing import Any

import bpy

from ...materials.relief import beyond
from ...materials.relief.constants import TYPICAL_ALBEDO
from ..resources.mip_atlas import Atlas
from ..shader_inputs import Beyond, ShaderInputs

_STEPS = {"DRAFT": 12, "NORMAL": 32, "HIGH": 96}
"""The most steps of a ray over the picture of the objects."""
_GLIMPSES = {"DRAFT": 1, "NORMAL": 2, "HIGH": 4}
"""The same for a ray through a raindrop."""

# See `Beyond.shrink`. A smaller picture also takes fewer steps to cross.
_LAYER_SHRINK, _RAIN_SHRINK = 2, 6

_SHARED = ("ior", "extinction", "outer_reflectance", "inner_reflectance", "entering")


def add_to(
    inputs: ShaderInputs, material: bpy.types.Material, quality: str, to_uv: list[list[float]]
) -> None:
    """Complete the inputs, which have their light maps, for `relief/submerged.glsl`."""
    relief, uniforms = material.thick_surface.relief, inputs.uniforms
    inputs.defines["OBJECT_STEPS"] = _STEPS[quality]
    if "RAIN_DROPS" in inputs.defines:
        inputs.defines["GLIMPSES"] = _GLIMPSES[quality]
    lowest = max(uniforms["midlevel"] - uniforms["ground_low"], 0.0) * uniforms["depth"]
    reach = lowest if relief.use_ground else math.inf
    if not relief.use_ground:
        inputs.defines["NO_GROUND"] = 1
    shrink = 1
    if beyond.is_pane(relief):
        inputs.file, inputs.is_layered = "relief/pane.glsl", True
        shrink = _LAYER_SHRINK if "LAYER" in inputs.defines else 0
        if not shrink and "RAIN_DROPS" in inputs.defines:
            shrink = _RAIN_SHRINK
    water = _water(inputs, relief.use_ground) if inputs.mirror_depth is not None else None
    inputs.beyond = Beyond(reach, water, to_uv, shrink)


def _water(inputs: ShaderInputs, has_ground: bool) -> ShaderInputs:
    """The inputs of `relief/under_layer.glsl` that come from the material."""
    source, depth = inputs.uniforms, inputs.uniforms["depth"]
    uniforms: dict[str, Any] = {name: source[name] for name in _SHARED}
    uniforms.update(
        swell=source.get("swell", 0.0) * depth,
        floor_depth=max(source["level"] - source["ground_mean"], 1e-3) * depth,
        floor_albedo=_mean_albedo(inputs) if has_ground else (TYPICAL_ALBEDO,) * 3,
    )
    water = ShaderInputs("relief/under_layer.glsl", {"UNDER_LAYER": 1}, {}, uniforms)
    water.defines["WATER_DIFFUSE_PATH"] = inputs.defines["DIFFUSE_PATH"]
    if waves := source.get("waves"):
        water.defines["WATER_WAVES"] = len(waves)
        uniforms["waves"] = [{**wave, "amplitude": wave["amplitude"] * depth} for wave in waves]
    if inputs.defines["CAUSTICS"]:
        water.defines["WATER_CAUSTICS"] = inputs.defines["CAUSTICS"]
        water.textures["water_caustics"] = inputs.textures["caustic_atlas"]
        uniforms.update(caustic_size=source["caustic_size"], period=inputs.defines["LIGHT_PERIOD"])
    return water


def _mean_albedo(inputs: ShaderInputs) -> tuple[float, ...]:
    colors, uniforms = inputs.textures.get("color_map"), inputs.uniforms
    mean = Atlas(colors, uniforms["color_size"]).mean if colors else (1.0, 1.0, 1.0)
    return tuple(min(a * b, 1.0) for a, b in zip(uniforms["color"], mean, strict=False))
