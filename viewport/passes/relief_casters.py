"""Which reliefs go into a light's shadow map, and how."""

from dataclasses import replace

import numpy as np

from ...gpu_shaders.blocks import Block
from ...materials.lighting.lamps import Light
from ..scene import camera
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
    """The draw with a shader that traces nothing."""
    bound = draw.bound
    inputs = ShaderInputs("relief/caster.glsl", uniforms={"depth": bound.inputs.uniforms["depth"]})
    defines = {name: 1 for name in bound.defines if name == "EXTEND_CLIP"}
    blocks = {"material": Block(inputs.uniforms), "mapping": bound.blocks["mapping"]}
    signature = repr((defines, inputs.uniforms, bound.placement, defines and bound.signature))
    shape = replace(bound, inputs=inputs, defines=defines, blocks=blocks, signature=signature)
    return replace(draw, bound=shape)
