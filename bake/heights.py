"""Height fields: bilinear between texel centres, and the map that shading reads.

A *field* is RGBA float32. Every channel grows in step with the heights, so the depth stays live:

    red    the height
    green  its rise per texel along u
    blue   its rise per texel along v
    alpha  the rise per texel of the horizon, as a mean over eight directions
"""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

# Texels in one slice of a bake: about 10 ms of simple arithmetic.
BAND_TEXELS = 1 << 18


def bands(shape: Sequence[int], texels: int = BAND_TEXELS) -> Iterator[slice]:
    """Runs of rows that cover an array, each of about `texels` texels."""
    step = max(1, texels // shape[1])
    for start in range(0, shape[0], step):
        yield slice(start, min(start + step, shape[0]))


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


def field(values: Floats) -> Generator[float, None, tuple[Floats, float, float, float]]:
    """The field of these heights, and their least, greatest and mean value."""
    result = np.empty((*values.shape, 4), np.float32)
    down, up, rows_apart = _neighbours(values)
    left, right, columns_apart = _neighbours(values.T)
    skyline = yield from _horizon(values)
    low, high, total = np.inf, -np.inf, 0.0
    for rows in bands(values.shape):
        band = values[rows]
        result[rows, :, 0] = band
        result[rows, :, 1] = (band[:, right] - band[:, left]) / columns_apart
        result[rows, :, 2] = (values[up[rows]] - values[down[rows]]) / rows_apart[rows, None]
        result[rows, :, 3] = resampled(skyline, values.shape, rows)
        # The GPU gets half floats anyway, and with these rounded the file is far smaller.
        result[rows, :, 1:] = result[rows, :, 1:].astype(np.float16)
        low, high = min(low, float(band.min())), max(high, float(band.max()))
        total += float(band.sum(dtype=np.float64))
        yield rows.stop / len(values)
    return result, low, high, total / values.size


def _horizon(values: Floats) -> Generator[float, None, Floats]:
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


def _neighbours(values: Floats) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    """The rows before and after each row, and how far apart they are.

    They wrap only if the image tiles: otherwise its seam would be shaded as a cliff.
    """
    count = len(values)
    index = np.arange(count)
    if count > 2:
        seam = np.abs(values[0] - values[-1]).mean()
        inside = np.abs(values[[1, -1]] - values[[0, -2]]).mean()
        if seam <= 3.0 * inside:
            return (index - 1) % count, (index + 1) % count, np.full(count, 2.0, np.float32)
    before, after = np.maximum(index - 1, 0), np.minimum(index + 1, count - 1)
    return before, after, np.maximum(after - before, 1).astype(np.float32)
