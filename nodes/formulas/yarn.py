"""The roundness, plies and fibres of round threads: `fabric/yarn.glsl`.

`hand` is 1 on the front of the cloth and -1 on its back. Slopes are along the yarn and across it.
"""

import math

from ...materials.fabric import constants
from ..language.graph import Operand, Value
from . import Pair


def yarn_rounding(cosine: Value, roundness: Value) -> Value:
    """From 0 for a ribbon to 1 for the true yarn, in a view at this cosine to the mesh."""
    head_on = roundness / constants.TRUE_ROUNDNESS
    flatter = (cosine * cosine).madd(2.0, -1.0).min(1.0 - head_on).max(0.0)
    # Cycles drops a product with a constant 0, and then works out all that follows from it.
    return 1.0 - flatter * (head_on < 0.9999)


def ply_phase(on_top: Pair, sine: Value, cosine: Value) -> Pair:
    """The cosine and sine of the plies' phase at an angle round the yarn, from those on its top."""
    twice = sine * 2.0
    x, y = 1.0 - twice * sine, twice * cosine
    return on_top[0].madd(x, on_top[1] * y), on_top[1] * x - on_top[0] * y


def ply_slope(phase: Pair, hand: Value, twist: Value) -> Value:
    """The slope of the plies."""
    steepening = _groove(phase).madd(constants.PLY_GROOVE_SLOPE, constants.PLY_CREST_SLOPE)
    rise = phase[1] * steepening * (twist * constants.PLY_SLOPE)
    return hand.graph.pair(constants.PLY_ALONG, hand * -constants.PLY_ACROSS) * rise


def ply_shade(phase: Pair, twist: Value) -> Value:
    """What the grooves between the plies leave of the colour."""
    groove = _groove(phase)
    return (groove * groove).madd(twist * -constants.PLY_SHADE, 1.0)


def _groove(phase: Pair) -> Value:
    return phase[0].madd(0.5, 0.5)


def unseen_plies(twist: Value) -> Pair:
    """The mean shade and the mean squared slope of plies that are too fine to be seen."""
    shade = twist.madd(-constants.PLY_MEAN_GROOVE * constants.PLY_SHADE, 1.0)
    return shade, twist * twist * (constants.PLY_VARIANCE * constants.PLY_SLOPE**2)


def fibre_lie(hand: Value, twist: Value | float) -> Value:
    """The unit vector at right angles to the fibres, along the yarn and across it."""
    return hand.graph.pair(twist * constants.FIBRE_LEAN, -hand).unit()


def fibre_wave(lie: Value, axis: Value) -> Value:
    """The streaks' radians per cell in the mask's axes, on a yarn that runs along `axis`."""
    along, across, _ = lie.graph.channels(lie)
    radians = math.tau * constants.FIBRES_ACROSS * constants.FIBRE_LENGTH
    return axis.madd(along, axis.cross((0.0, 0.0, -1.0)) * across) * radians


def fibre_streaks(point: Value, wave: Value, shown: Value | float) -> Pair:
    """Gabor noise: a slope and a height, from -1 to 1 times `shown`. `point` is in cells.

    The two corners at each end of the cell share their nodes, as the x and y of a vector.
    """
    graph = point.graph
    cell = graph.math("FLOOR", point)
    inside = point - cell
    low, high = (graph.channels(_corner_seeds(corner)) for corner in (cell, cell + 1.0))
    eased_x, eased_y, _ = graph.channels(inside * inside * inside.madd(-2.0, 3.0))
    wave_x, wave_y, _ = graph.channels(wave)
    angle = inside.dot(wave)
    seeds_x, angles = graph.pair(low[0], high[0]), graph.pair(angle, angle - wave_x)
    weights_x = graph.pair((1.0 - eased_x).sqrt(), eased_x.sqrt())
    gain, rate_bias, start_bias = constants.FIBRE_HASH

    slope: Operand = 0.0
    height: Operand = 0.0
    for seed_y, row_angles, share in (
        (low[1], angles, eased_y.madd(-0.5, 0.5)),
        (high[1], angles - wave_y, eased_y * 0.5),
    ):
        seeds = seeds_x + seed_y
        rate = graph.math("FRACTION", seeds * seed_y.madd(gain, rate_bias))
        start = graph.math("FRACTION", seeds * seeds_x.madd(gain, start_bias))
        rate = rate.madd(constants.FIBRE_RATE_RANGE, constants.FIBRE_SLOWEST)
        phase, weight = row_angles.madd(rate, start * math.tau), share.sqrt()
        slope = graph.math("COSINE", phase).dot(weights_x).madd(weight, slope)
        height = graph.math("SINE", phase).dot(weights_x).madd(weight, height)

    def limited(total: Operand) -> Value:
        clamped = graph.node("Clamp", {0: total, 1: -1.0, 2: 1.0})[0]
        return clamped if shown == 1.0 else clamped * shown

    return limited(slope), limited(height)


def _corner_seeds(corner: Value) -> Value:
    graph = corner.graph
    wrapped = graph.math("WRAP", corner, constants.FIBRE_PERIOD, 0.0)
    return graph.math("FRACTION", wrapped * (*constants.FIBRE_SEED_STEPS, 0.0))


def fibre_slope(lie: Value, streak_slope: Value, fibre: Value) -> Value:
    """The slope of the fibres."""
    return lie * (streak_slope * (fibre * constants.FIBRE_SLOPE))


def fibre_shade(streak_height: Value | float, fibre: Value) -> Value:
    """What the grooves between the fibres leave of the colour. Their mean height is 0."""
    return (fibre * (0.5 * constants.FIBRE_SHADE)).madd(streak_height - 1.0, 1.0)


def fibre_variance(fibre: Value) -> Value:
    """The mean squared slope of fibres that are too fine to be seen."""
    return fibre * fibre * (constants.FIBRE_VARIANCE * constants.FIBRE_SLOPE)
