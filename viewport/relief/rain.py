"""Rain as the defines and uniforms of `gpu_shaders/relief/rain.glsl`."""

import math

from ...gpu_shaders import loader
from ...materials import sizes
from ...materials.relief import beyond, rain
from ...materials.relief.properties import ReliefSettings
from ..shader_inputs import Placement, ShaderInputs

# No drop runs on a plane that is as level as this.
_LEVEL = 0.99


def add_to(
    inputs: ShaderInputs, relief: ReliefSettings, frame: float, placement: Placement
) -> None:
    """Nothing, where there is no rain."""
    if relief.rain <= 0.0:
        return
    inputs.defines.update(loader.constants(rain), RAIN=1, GLOSS=1)
    if beyond.has_level(relief):
        inputs.defines["RAIN_RINGS"] = 1
    if min(abs(placement.normal[2]), placement.flatness) < _LEVEL:
        inputs.defines["RAIN_DROPS"] = 1
    lives = (rain.RING_FRAMES, rain.RUN_FRAMES)
    inputs.uniforms.update(
        rain=relief.rain,
        rain_unit=relief.rain_size / sizes.metres_per_unit(),
        rain_time=frame / relief.rain_loop % 1.0,
        rain_cycles=tuple(max(math.floor(relief.rain_loop / it + 0.5), 1.0) for it in lives),
    )
