"""What a shader needs to walk a mask texel by texel: one RGBA byte each.

R is the opacity. G is the clearance: no texel within that many, on either axis, is more opaque,
so a ray that has met this texel may skip them all. B and A are the x and y of the thread's
outward normal, as 128 + 127 n.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .masks import Bytes, strips

_CLEARANCES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
# A wide bar is flat, with a bevel of at most this many texels.
_WIDEST_BEVEL = 3


def build(
    mask: Bytes, thread_width: float, height: NDArray[Any] | None = None
) -> Generator[float, None, Bytes]:
    """The cells of a repeating mask. Normals follow `height`, in texels, or else the outline."""
    cells = np.empty((*mask.shape, 4), np.uint8)
    cells[..., 0] = mask
    for rows, padded in strips(mask, _CLEARANCES[-1]):
        cells[rows, :, 1] = _clearance(padded)
        yield 0.5 * rows.stop / len(mask)
    bevel = 0 if height is not None else int(np.clip(thread_width / 3, 1, _WIDEST_BEVEL))
    for rows, padded in strips(mask if height is None else height, 2 * bevel + 1):
        surface = padded.astype(np.float32)
        if bevel:
            # Twice a box blur turns an edge into a ramp, here scaled to a slope of about 2.
            surface = _box(_box(surface, bevel), bevel) * (2 * (2 * bevel + 1) / 255)
        x = (surface[1:-1, :-2] - surface[1:-1, 2:]) / 2
        y = (surface[:-2, 1:-1] - surface[2:, 1:-1]) / 2
        scale = 127 / np.sqrt(1 + x * x + y * y)
        cells[rows, :, 2] = np.rint(x * scale) + 128
        cells[rows, :, 3] = np.rint(y * scale) + 128
        yield 0.5 + 0.5 * rows.stop / len(mask)
    return cells


def _clearance(padded: Bytes) -> Bytes:
    margin = _CLEARANCES[-1]
    own = padded[margin:-margin, margin:-margin]
    clearance = np.zeros_like(own)
    greatest, radius = padded, 0
    for wanted in _CLEARANCES:
        step = wanted - radius
        for _ in range(2):
            outer = np.maximum(greatest[: -2 * step], greatest[2 * step :])
            greatest = np.maximum(outer, greatest[step:-step]).T
        radius, rest = wanted, margin - wanted
        around = greatest[rest : rest + own.shape[0], rest : rest + own.shape[1]]
        clearance += (around <= own) * np.uint8(step)
    return clearance


def _box(values: NDArray[Any], radius: int) -> NDArray[Any]:
    """The mean over a square, `radius` smaller on every side."""
    width = 2 * radius + 1
    for _ in range(2):
        count = len(values) - 2 * radius
        total = values[:count].copy(order="K")
        for start in range(1, width):
            total += values[start : start + count]
        values = total.T
    return values / (width * width)
