"""Cloth that is woven thread by thread: `fabric/loom.glsl`. Pairs are for warp and weft."""

from ...materials.fabric.constants import (
    CRIMP_RANGE,
    DIAGONAL_CLOSING,
    LANES,
    SLOPE_DEPTH,
    WIDEST_YARN,
)
from ..language.graph import Operand, Value, X, Y


def loom_widths(openness: Value, ratio: Value) -> Value:
    """The widths that leave this share of the cloth open."""
    root = (ratio * 4.0).madd(openness, (1.0 - ratio) * (1.0 - ratio)).sqrt()
    return openness.graph.vector(1.0, ratio) * ((1.0 + ratio - root) / (ratio * 2.0))


def loom_filled(widths: Value) -> Value:
    """The share of the holes between the drawn yarns that yarns of these widths would close."""
    gaps = ((1.0 - widths) * (1.0 / (1.0 - WIDEST_YARN))).max(0.0).min(1.0)
    return 1.0 - _product(gaps)


def loom_swollen(radii: Value, swell: Value) -> Value:
    """The radii of yarns whose chords have changed by `swell`. They keep a third at least."""
    return _roots((radii * radii + swell).max(radii * radii * (1 / 9)))


def loom_kept(widths: Value, slopes: Value, turns: Value) -> Value:
    """The share of the head-on openness that is left to rays with these slopes across the yarns."""
    squares = slopes * slopes
    gaps = 1.0 - widths * _roots(squares + 1.0)
    sway = (widths * abs(slopes)).madd(turns.madd(LANES[1] - LANES[0], LANES[0]), 1e-4)
    partly = (gaps + sway).max(0.0).min(sway * 2.0)
    gaps = partly * partly / (sway * 4.0) + (gaps - sway).max(0.0)
    diagonal = _product(squares) / (squares.dot((0.5, 0.5, 0.0)) + 5e-7)
    passed = _product(gaps) - _product(widths) * diagonal * (turns * DIAGONAL_CLOSING)
    return (passed / _product((1.0 - widths).max(1e-3))).saturate()


def loom_share(widths: Value, face: Value) -> tuple[Value, Value]:
    """The warp's share of the threads that are seen, and its change with `face`."""
    warp, weft, _ = widths.graph.channels(widths.min(1.0))
    both = warp * weft
    cover = warp + weft - both
    return both.madd(face - 0.5, warp) / cover, both / cover


def loom_path(controls: Value, along: Value) -> tuple[Value, Value]:
    """A yarn's height and its slope, `along` pitches past a crossing."""
    heights = controls.madd(2.0 * CRIMP_RANGE, -CRIMP_RANGE)
    bend, slope = heights.dot((1.0, -2.0, 1.0)), heights.dot((-0.5, 0.0, 0.5))
    turned = along * bend
    return turned.madd(0.5, slope).madd(along, bend.madd(0.125, heights.dot(Y))), slope + turned


def loom_chords(radii: Value, across: Value, slopes: Operand) -> Value:
    """As in `bake/threads.py`, `across` from the yarns' axes."""
    chords = radii * radii - across * across
    steep = radii.graph.math("MULTIPLY", slopes, slopes) * SLOPE_DEPTH
    return chords.max(0.0).madd(steep / (steep + 1.0), chords)


def _roots(pair: Value) -> Value:
    first, second, _ = pair.graph.channels(pair)
    return pair.graph.pair(first.sqrt(), second.sqrt())


def _product(pair: Value) -> Value:
    return pair.dot(X) * pair.dot(Y)
