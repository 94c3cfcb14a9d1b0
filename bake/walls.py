"""Wall and corner counts (David-Babin 2022, chapter 3), extended to soft masks.

A ray that starts in a texel and moves at most one texel on each axis stays there, enters the side
neighbour H or V, or goes on through one of them to the diagonal neighbour. Each count is the
opacity that such a step adds to the greatest so far. For a binary mask these are the thesis's
integers: a wall is 0 or 1, and a corner 0, 1 or 2.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .masks import Bytes, row_ranges, strips

SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
"""The (x, y) direction of each channel of the walls."""
DIAGONALS = ((1, 1), (-1, 1), (1, -1), (-1, -1))
"""The direction of each channel of the corners."""


def counts(mask: Bytes) -> Generator[float, None, tuple[Bytes, Bytes]]:
    """Walls, and half the corner counts, as (rows, columns, 4) bytes. Yields its progress."""
    walls = np.empty((*mask.shape, 4), np.uint8)
    corners = np.empty_like(walls)
    for rows, padded in strips(mask, 1):
        own = _neighbour(padded, 0, 0)
        past = {side: np.maximum(own, _neighbour(padded, *side)) for side in SIDES}
        for channel, side in enumerate(SIDES):
            walls[rows, :, channel] = past[side] - own
        for channel, (x, y) in enumerate(DIAGONALS):
            diagonal = _neighbour(padded, x, y)
            a, b = (np.maximum(past[side], diagonal) - past[side] for side in ((x, 0), (0, y)))
            corners[rows, :, channel] = (a.astype(np.uint16) + b + 1) >> 1
        yield rows.stop / len(mask)
    return walls, corners


def occluded(walls: NDArray[Any], corners: NDArray[Any], reach: ArrayLike) -> NDArray[Any]:
    """The share of the rays that start in a texel and meet a wall. Exact up to a reach of 1.

    The counts may be those of single texels, or any means of them. The last axis of `reach` is
    (x, y); the others broadcast against the counts'.
    """
    travel = np.clip(np.asarray(reach, np.float64)[..., None, :], -1, 1)
    both = np.abs(travel.prod(axis=-1)) / 2
    along = (travel * SIDES).sum(axis=-1)
    by_walls = walls * (along - both) * (along > 0)
    by_corners = corners * 2.0 * both * (travel * DIAGONALS > 0).all(axis=-1)
    return (by_walls + by_corners).sum(axis=-1) / 255


def means(counts: Bytes) -> Generator[float, None, NDArray[Any]]:
    """The four channels' means over the whole mask."""
    total = np.zeros(4)
    for rows in row_ranges(counts.shape):
        total += counts[rows].sum(axis=0, dtype=np.uint32).sum(axis=0, dtype=np.uint64)
        yield 1.0
    return total / (counts.size / 4)


def _neighbour(padded: Bytes, x: int, y: int) -> Bytes:
    return padded[1 + y : padded.shape[0] - 1 + y, 1 + x : padded.shape[1] - 1 + x]
