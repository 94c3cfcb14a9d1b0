"""Tells a mask of threads from a sheet with a shape or holes cut into it.

Threads are about as deep as they are wide. A leaf or a lampshade is far thinner than it is wide.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .masks import Bytes, strips
from .steps import Steps

# A mask that is nowhere clearer than this is a veil or a pane: it has no holes.
_CLEAREST_PANE = 64
# Something that ends inside its image is lace if its strands are finer than this share of it.
_FINEST_LEAF = 0.01
# Solid parts this many times as wide as the holes are a plate, unless there are this many holes.
_WIDEST_THREAD, _HOLES_OF_CLOTH = 4.0, 16
# How well the walls agree on one direction in slats, and on two in woven wire.
_SLATS, _CROSSED = 0.9, 0.4
# Punching leaves metal less open than this. Hairs, and thick parts, count from this cover.
_MOST_PUNCHED, _SOME = 0.7, 0.08
_SAMPLE = 512
# The layout of pieces and holes is judged at this many texels a side.
_LAYOUT = 256
# Cloth has at most this share of open squares that are so many holes wide,
_CLEARING, _MOST_CLEARINGS = 3.0, 0.2
# and of solid ones that are so many times as wide as its holes are apart.
_BLANK, _MOST_BLANKS = 1.4, 0.3


def is_sheet(mask: Bytes, facts: Mapping[str, Any]) -> Steps[bool]:
    """`facts` are those of `fabric.bake`."""
    if mask.min() > _CLEAREST_PANE:
        return True
    level = (int(mask.min()) + int(mask.max())) // 2
    holes = -(yield from _euler_number(mask, level))
    if holes < 0:
        return True
    runs_on = any((np.minimum(it[0], it[-1]) > level).any() for it in (mask, mask.T))
    solid, step = _coarse(mask > level)
    yield 0.0
    if not (runs_on and _spans_the_image(solid)) or _has_clearings(
        solid, facts["hole_width"] / step
    ):
        return bool(facts["thread_width"] > _FINEST_LEAF * max(mask.shape))
    if holes and _has_blanks(~_coarse(mask <= level)[0], holes):
        return True
    is_plate = facts["thread_width"] > _WIDEST_THREAD * facts["hole_width"]
    is_small = _pitch(facts) > 10 * facts["hole_width"]
    return bool(is_plate and is_small and 0 < holes < _HOLES_OF_CLOTH)


def _coarse(flags: Any) -> tuple[Any, int]:
    """Set wherever a block of them has any set, and the side of those blocks."""
    step = math.ceil(max(flags.shape) / _LAYOUT)
    for axis in (0, 1):
        flags = np.logical_or.reduceat(flags, np.arange(0, flags.shape[axis], step), axis)
    return flags, step


def _spans_the_image(solid: Any) -> bool:
    """Whether one piece reaches from edge to opposite edge, as cloth does and leaves do not."""
    for flags in (solid, solid.T):
        reached, count = np.zeros_like(flags), -1
        reached[0] = flags[0]
        while count < (count := np.count_nonzero(reached)) and not reached[-1].any():
            reached |= np.roll(reached, 1, 1) | np.roll(reached, -1, 1)
            reached[1:] |= reached[:-1].copy()
            reached[:-1] |= reached[1:].copy()
            reached &= flags
        if reached[-1].any():
            return True
    return False


def _has_clearings(solid: Any, hole_width: float) -> bool:
    """Whether much of the image is background, which is far wider than the gaps in its shapes."""
    side = math.ceil(_CLEARING * hole_width)
    return 1 < side < min(solid.shape) and _share_that_holds(~solid, side) > _MOST_CLEARINGS


def _has_blanks(solid: Any, holes: int) -> bool:
    """Whether much of the image has no hole where evenly spread ones would put several."""
    side = max(math.ceil(_BLANK * math.sqrt(solid.size / holes)), min(solid.shape) // 8)
    return 1 < side < min(solid.shape) and _share_that_holds(solid, side) > _MOST_BLANKS


def is_round(mask: Bytes, facts: Mapping[str, Any], is_metal: bool) -> Steps[bool]:
    """Whether the mask shows yarn or wire, rather than a sheet, slats or punched metal.

    Threads one texel wide stay square among thick ones, since inflating would widen them.
    """
    if (yield from is_sheet(mask, facts)):
        return False
    middle = mask[tuple(slice(max(it - _SAMPLE, 0) // 2, (it + _SAMPLE) // 2) for it in mask.shape)]
    smooth: Any = middle.astype(np.float32)
    for axis in (0, 1, 0, 1):
        smooth = np.roll(smooth, 1, axis) + 2 * smooth + np.roll(smooth, -1, axis)
    dy, dx = (np.roll(smooth, 1, axis) - np.roll(smooth, -1, axis) for axis in (0, 1))
    length, angle = np.hypot(dx, dy) + 1e-6, np.arctan2(dy, dx)
    one, two = (abs(np.average(np.exp(1j * it * angle), weights=length)) for it in (2, 4))
    is_woven = one < _CROSSED < two
    is_punched = is_metal and not is_woven and facts["openness"] < _MOST_PUNCHED
    solid = middle > 127
    hairs, thick = solid.mean() - _share_that_holds(solid, 2), _share_that_holds(solid, 4)
    return not (one > _SLATS or is_punched or min(hairs, thick) > _SOME)


def _share_that_holds(solid: Any, side: int) -> float:
    """Of the image, what solid squares of this side cover."""
    kept = solid
    for sign, join in ((1, np.logical_and), (-1, np.logical_or)):
        for axis in (0, 1):
            width = 1
            while width < side:
                step = min(width, side - width)
                kept, width = join(kept, np.roll(kept, sign * step, axis)), width + step
    return float(kept.mean())


def first_thickness(facts: Mapping[str, Any], sheet: bool) -> float:
    """In texels. A sheet gets a thousandth of the image, and at most one texel.

    Twice the area over the outline overrates the threads of dense cloth, which are never wider
    than the holes are apart.
    """
    if sheet:
        return min(1.0, float(max(facts["size"])) / 1000)
    return min(float(facts["thread_width"]), _pitch(facts))


def _pitch(facts: Mapping[str, Any]) -> float:
    """From one hole to the next, if they were squares on a grid."""
    openness = min(max(facts["openness"], 1e-6), 1 - 1e-6)
    hole = facts["hole_width"]
    if hole <= 1:
        # The measure is never under one texel.
        hole = min(hole, facts["thread_width"] * openness / (1 - openness))
    return 2 * float(hole) / math.sqrt(openness)


def _euler_number(mask: Bytes, level: int) -> Steps[int]:
    """Separate pieces less holes, of the repeating mask: corners - edges + faces (Gray 1971)."""
    total = 0
    for _, padded in strips(mask, 1):
        solid = padded > level
        own, left, below, across = (
            solid[1:-1, 1:-1],
            solid[1:-1, :-2],
            solid[:-2, 1:-1],
            solid[:-2, :-2],
        )
        cells = (own | left | below | across, own, own | left, own | below)
        corners, faces, *edges = map(np.count_nonzero, cells)
        total += corners - sum(edges) + faces
        yield 0.0
    return total
