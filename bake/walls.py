"""Wall and corner counts (David-Babin 2022, chapter 3), extended to soft masks.

A ray that starts in a texel and moves at most one texel on each axis stays there, enters the side
neighbour H or V, or goes on through one of them to the diagonal neighbour. Each count is the
opacity that such a step adds to the greatest so far. For a binary mask these are the thesis's
integers: a wall is 0 or 1, and a corner 0, 1 or 2.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .masks import Bytes, strips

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


def transmittance(
    mask: Bytes, walls: Bytes, corners: Bytes, reach: tuple[float, float]
) -> NDArray[Any]:
    """Mean transmittance of the rays that start in each texel. Exact up to a reach of 1."""
    x, y = (1 if value >= 0 else -1 for value in reach)
    rx, ry = (min(abs(value), 1.0) for value in reach)
    both = rx * ry / 2
    occluded = (
        walls[..., SIDES.index((x, 0))] * (rx - both)
        + walls[..., SIDES.index((0, y))] * (ry - both)
        + corners[..., DIAGONALS.index((x, y))] * (2.0 * both)
    )
    return 1 - (mask + occluded) / 255


def _neighbour(padded: Bytes, x: int, y: int) -> Bytes:
    return padded[1 + y : padded.shape[0] - 1 + y, 1 + x : padded.shape[1] - 1 + x]
