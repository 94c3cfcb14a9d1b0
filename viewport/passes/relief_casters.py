"""Which reliefs go into a light's shadow map, and how."""

from dataclasses import replace

import numpy as np

from ...gpu_shaders.blocks import Block
from ...lighting.lamps import Light
from ...materials.relief.constants import LEAST_RISE
from ..scene import camera
from ..scene.bound_material import BoundMaterial
from ..scene.draw_list import Draw, DrawList
from ..shader_inputs import ShaderInputs
from .mirror import FLAT


def casters(draws: DrawList, reliefs: list[Draw], lights: list[Light]) -> list[Draw]:
    """Those of `reliefs` that may shadow a fabric or a relief.

    A ground is left out: it shadows nothing, and a map as wide as it would be coarse.
    """
    return [
        _as_caster(draw)
        for draw in reliefs
        if any(_may_shadow(draw, draws, light) for light in lights)
    ]


def _may_shadow(draw: Draw, draws: DrawList, light: Light) -> bool:
    where = draw.bound.placement
    assert where
    normal = np.array(where.normal)
    if where.flatness < FLAT or np.ptp(draw.matrices[:, :3, 3] @ normal) > 1e-4:
        return True
    others = draws.thick_bounds[[it is not draw for it in draws.thick]]
    side = np.sign(normal @ np.array(light.direction_from(where.centre)))
    heights = (camera.corners(others) - where.centre) @ normal * side
    return bool((heights < -draw.bound.inputs.uniforms["depth"]).any())


def _as_caster(draw: Draw) -> Draw:
    """The draw with a shader that traces no more than its outline needs."""
    bound = draw.bound
    if "OUTLINE" in bound.defines:
        return replace(draw, bound=_cut_out(bound))
    slab = {name: bound.inputs.uniforms[name] for name in ("depth", "midlevel")}
    inputs = ShaderInputs("relief/caster.glsl", uniforms=slab)
    is_clipped = "EXTEND_CLIP" in bound.defines
    defines = {"LEAST_RISE": LEAST_RISE} | ({"EXTEND_CLIP": 1} if is_clipped else {})
    blocks = {"material": Block(inputs.uniforms), "mapping": bound.blocks["mapping"]}
    signature = repr((defines, inputs.uniforms, bound.placement, is_clipped and bound.signature))
    shape = replace(bound, inputs=inputs, defines=defines, blocks=blocks, signature=signature)
    return replace(draw, bound=shape)


def _cut_out(bound: BoundMaterial) -> BoundMaterial:
    """Only what gives it its shape is in the signature, so that waves do not redraw the map."""
    inputs = replace(bound.inputs, file="relief/outline_caster.glsl")
    shape = ("ground_", "layer_", "depth", "level", "midlevel", "linear_steps")
    facts = [it for it in inputs.uniforms.items() if it[0].startswith(shape)]
    maps = [id(it) for name, it in inputs.textures.items() if name.startswith(shape)]
    defines = {name: it for name, it in bound.defines.items() if not name.startswith("RAIN")}
    signature = repr((defines, facts, maps, bound.mapping))
    return replace(bound, inputs=inputs, defines=defines, signature=signature)
