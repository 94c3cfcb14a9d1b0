"""What a relief and its layer do to diffuse light: `relief/ground_light.glsl`.

`cover` is the layer's thickness in world units, and `wet` is the share that lies under it.
"""

from ...materials.relief.constants import (
    DIFFUSE_PATH,
    FLAT_RETURN,
    FLAT_RETURN_SHARE,
    FULLY_DAMP,
    MOST_SOAKING,
    STEEP_RETURN,
)
from ..language.graph import Operand, Value
from .optics import transmittance


def sky_hidden(rise: Value, texels_per_area: Value, occlusion: Value) -> Value:
    """The share of the sky that is behind a horizon which rises by this much in a texel."""
    return occlusion * (1.0 - 1.0 / (rise * rise).madd(texels_per_area, 1.0))


def sky_passed(cover: Value, wet: Operand, extinction: Value, outer_reflectance: Value) -> Value:
    """The share of the sky's light that gets down through the layer."""
    entering = (-outer_reflectance).madd(wet, 1.0)
    return transmittance(cover * DIFFUSE_PATH, extinction) * entering


def round_trip(
    cover: Value, extinction: Value, inner_reflectance: Value, reabsorption: Value
) -> Value:
    """What counts of the light that rises through the layer and is thrown back down."""
    graph = cover.graph
    path = cover * (2.0 / inner_reflectance.max(1e-4).sqrt())
    steep = transmittance(path / STEEP_RETURN, extinction)
    flat = transmittance(path / FLAT_RETURN, extinction)
    return graph.mix(reabsorption, 1.0, graph.mix(FLAT_RETURN_SHARE, steep, flat))


def wet_gain(returned: Value, ior: Value) -> Value:
    """The factor on the radiance of ground that gets this share of its own light back."""
    return 1.0 / ((1.0 - returned) * (ior * ior))


def murk_albedo(
    path: Operand, absorption: Value, murk: Value, murk_color: Value, ior: Value
) -> Value:
    """Single scattering of the entering light, which is absorbed on its way in and out."""
    loss = absorption.madd(2.0, murk)
    return (1.0 - transmittance(path, loss)) * (murk_color * (murk / (ior * ior)) / loss)


def dampness(above: Value, damp_height: Value) -> Value:
    """From 1 to 0 over the damp rim, for ground at this height `above` the layer."""
    inputs: dict[int, Operand] = {
        0: above / damp_height.max(1e-6),
        1: FULLY_DAMP,
        2: 1.0,
        3: damp_height > 0.0,
        4: 0.0,
    }
    return above.graph.node("MapRange", inputs, interpolation_type="SMOOTHSTEP")[0]


def soaking_factor(wet: Operand, soaking: Value) -> Value:
    """The factor on the colour of wet ground."""
    return (soaking * -MOST_SOAKING).madd(wet, 1.0)
