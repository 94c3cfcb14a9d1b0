"""Height fields: bilinear between texel centres.

A bake stores the heights, and a coarse map of their *horizon*: its rise per texel, as a mean over
eight directions. It grows in step with the heights, so the depth stays live.
"""

import math
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .steps import BAND_TEXELS as BAND_TEXELS
from .steps import bands

Floats = NDArray[Any]

# What float32 arithmetic, such as inverting, leaves on a 16-bit value: a hundredth of a step.
_ROUNDING = 1.5e-7


def fold(index: NDArray[Any], size: int, extension: str) -> NDArray[Any]:
    """The texel of an image that stands at each whole `index`, inside the image or beyond it."""
    if extension == "REPEAT":
        return index % size
    if extension == "MIRROR":
        index = index % (2 * size)
        return np.minimum(index, 2 * size - 1 - index)
    return np.clip(index, 0, size - 1)


def sample(values: Floats, x: Floats, y: Floats, extension: str = "REPEAT") -> Floats:
    """Bilinear values at (x, y), in texels: texel i has its centre at i + 0.5."""
    left, low = np.floor(x - 0.5), np.floor(y - 0.5)
    across, up = x - 0.5 - left, y - 0.5 - low
    rows, columns = values.shape
    x0, x1 = (fold(left.astype(np.intp) + k, columns, extension) for k in (0, 1))
    y0, y1 = (fold(low.astype(np.intp) + k, rows, extension) for k in (0, 1))
    below = values[y0, x0] * (1 - across) + values[y0, x1] * across
    above = values[y1, x0] * (1 - across) + values[y1, x1] * across
    return below * (1 - up) + above * up


def resampled(values: Floats, shape: Sequence[int], rows: slice) -> Floats:
    """These rows of a repeating image, stretched bilinearly to `shape`."""
    for index, size in (
        (np.arange(rows.start, rows.stop), shape[0]),
        (np.arange(shape[1]), shape[1]),
    ):
        place = (index + 0.5) * len(values) / size - 0.5
        first = np.floor(place).astype(np.intp)
        share = (place - first).astype(np.float32)[:, None]
        before, after = (values[(first + k) % len(values)] for k in (0, 1))
        values = (before + (after - before) * share).T
    return values


def bordered(values: Floats, extension: str) -> Floats:
    """`values` with a border of one texel, so that a clamping sampler filters across the seam."""
    return np.pad(values, 1, mode="wrap" if extension == "REPEAT" else "edge")


def compact(values: Floats) -> Generator[float, None, Floats]:
    """The heights as 16-bit integers or half floats, if either holds them; else as they are."""
    for dtype in (np.uint16, np.float16):
        stored = np.empty(values.shape, dtype)
        for rows in bands(values.shape):
            band = values[rows]
            stored[rows] = np.rint(band.clip(0.0, 1.0) * 65535.0) if dtype is np.uint16 else band
            error = np.abs(expanded(stored[rows]) - band).max()
            if error > (_ROUNDING if dtype is np.uint16 else 0.0):
                break
            yield rows.stop / len(values)
        else:
            return stored
    return values


def expanded(stored: Floats) -> Floats:
    """Stored values as float32. Integers run from 0 to 1."""
    values = stored.astype(np.float32)
    if stored.dtype.kind == "u":
        values /= np.iinfo(stored.dtype).max
    return values


def tiles(values: Floats) -> bool:
    """Whether the last row runs on into the first. If not, the seam is not shaded as a cliff."""
    if len(values) < 3:
        return False
    seam = np.abs(values[0] - values[-1]).mean()
    return bool(seam <= 3.0 * np.abs(values[[1, -1]] - values[[0, -2]]).mean())


def horizon(values: Floats) -> Generator[float, None, Floats]:
    """The horizon's mean rise per texel of `values`, on a grid of at most 512 a side."""
    stride = -(-max(values.shape) // 512)
    shape = [max(1, size // stride) for size in values.shape]
    coarse = np.empty(shape, np.float32)
    for rows in bands((shape[0], values.shape[1])):
        coarse[rows] = resampled(values, shape, rows)
        yield 0.0
    distances = [d for d in (1, 2, 3, 5, 8, 12, 18, 27, 40, 60) if d <= max(1, max(shape) // 4)]
    margin = distances[-1]
    padded = np.pad(coarse, margin, mode="wrap")
    total = np.zeros_like(coarse)
    for i, j in ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)):
        steepest = np.zeros_like(coarse)
        for d in distances:
            there = padded[margin + j * d :, margin + i * d :][: shape[0], : shape[1]]
            np.maximum(steepest, (there - coarse) / (d * stride * math.hypot(i, j)), out=steepest)
        total += steepest
        yield 0.0
    return total / 8.0
