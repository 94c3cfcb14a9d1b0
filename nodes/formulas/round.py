"""The crossings and unevenness of round threads: `fabric/round.glsl`. `place` is in pitches."""

from ...materials.fabric import constants
from ..language.graph import Operand, Value

Rates = tuple[float, float, float, float]


def yarn_covered(depth: Value, gap: Value, radius: Value | float) -> Value:
    """How much the other layer covers a point, which lies `gap` over its axis.

    `depth` is the square of its radius less that of the distance to that axis.
    """
    squared = radius * radius - depth.min(0.0)
    return radius * radius / squared * (0.5 - gap / squared.sqrt()).saturate()


def yarn_shift(place: Value, pitch: Operand, uneven_spacing: Value) -> Value:
    """How far the yarns are shifted along x and y, in the units of `pitch`."""
    waves = _wandering_waves(place, constants.SPACING_RATES, constants.SPACING_WANDER_RATES)
    return waves * (uneven_spacing * constants.UNEVEN_SPACING * pitch)


def yarn_swell(place: Value, radius: Value | float, uneven_width: Value) -> Value:
    """The change of each layer's chord, for yarns of this radius."""
    waves = _wandering_waves(place, constants.WIDTH_RATES, constants.WIDTH_WANDER_RATES)
    return waves * (uneven_width * (2.0 * radius * radius * constants.UNEVEN_WIDTH))


def _wandering_waves(across: Value, rates: Rates, wander_rates: Rates) -> Value:
    graph, (x, y, _) = across.graph, across.parts()
    along = graph.vector(y, x)

    def angles(each: Rates) -> Value:
        return across.madd((*each[:2], 0.0), along * (*each[2:], 0.0))

    wander = graph.math("SINE", angles(wander_rates))
    return graph.math("SINE", wander.madd(constants.UNEVEN_WANDER, angles(rates)))


def rib_shade(rise: Value) -> Value:
    """What the ribs of a knit leave of the light. `rise` is 1 on a rib, and -1 between two."""
    return rise.madd(0.5 * constants.RIB_SHADE, 1.0 - 0.5 * constants.RIB_SHADE)
