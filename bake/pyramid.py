"""The peaks map: maximum heights and slopes, which let a ray leap without skipping anything.

It is a pyramid of maximum heights (Tevs, Ihrke and Seidel 2008), with two changes that cut the
number of steps. A level's window starts at the ray and reaches ahead of it, instead of being a
fixed cell that the ray may be about to leave. And the levels share one texel, so one fetch
tries them all and no step is spent going up or down.

The map has four quarters, one for each pair of signs of a ray's direction:

    (+u, -v) | (-u, -v)
    ---------+---------
    (+u, +v) | (-u, +v)

A texel of a quarter stands for a block of 2x2 heights. Channel k bounds all ground that a ray from
that block passes over while it moves `radii[k]` texels or less along each axis, whether the image
repeats or mirrors. Green, blue and alpha bound its height, from the lowest to the highest. Red
bounds its rise per texel along either axis, which lets a ray close in on a slope that is already
above it further on; it is the square root of a share of the same span. Bytes are rounded up. That
makes 4 bytes for each source texel.
"""

from collections.abc import Generator
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .heights import Floats, expanded, fold
from .steps import bands

Bytes = NDArray[np.uint8]

BLOCK = 2
CHANNELS = 4
# In blocks. Further out, the steepest rise is so steep that it allows less.
_RISE_RADIUS = 2


def radii_for(shape: tuple[int, ...]) -> list[int]:
    """How far each channel looks, in texels. Heights go from a block to a few percent of it all."""
    longest = max(20.0, max(shape) / 48.0)
    return [BLOCK * radius for radius in (_RISE_RADIUS, 1, round(longest**0.5), round(longest))]


def peaks(values: Floats, low: float, high: float) -> Generator[float, None, Bytes]:
    """The peaks map of heights, as they are stored, between `low` and `high`."""
    tallest, rises = yield from _blocks(values, low, high)
    rows, columns = tallest.shape
    result = np.empty((2 * rows, 2 * columns, CHANNELS), np.uint8)
    # Claim the memory a band at a time: the first column written would claim it all at once.
    for band in bands(result.shape, 1 << 20):
        result[band] = 0
        yield 0.5
    for done, (back_u, back_v) in enumerate(np.ndindex(2, 2)):
        quarter = result[back_v * rows :, back_u * columns :][:rows, :columns]
        steepest = np.maximum(rises[0, back_u], rises[1, back_v])
        for channel, radius in enumerate(radii_for(values.shape)):
            blocks = tallest if channel else steepest
            along_v = np.empty_like(blocks)
            for band in bands(blocks.T.shape, 1 << 20):
                along_v[:, band] = _ahead(blocks[:, band], radius // BLOCK, back_v)
                yield 0.5 + done / 8
            for band in bands(blocks.shape, 1 << 20):
                quarter[band, :, channel] = _ahead(along_v[band].T, radius // BLOCK, back_u).T
                yield 0.5 + done / 8
    return result


def _blocks(values: Floats, low: float, high: float) -> Generator[float, None, tuple[Bytes, Bytes]]:
    """Each block's greatest height, and its steepest rise by axis (u, v) and sense (on, back)."""
    rows, columns = (-(-size // BLOCK) for size in values.shape)
    per_span = 1.0 / (high - low) if high > low else 0.0
    tallest, rises = np.empty((rows, columns), np.uint8), np.empty((2, 2, rows, columns), np.uint8)
    # Interpolation within a block reads one texel more on each side.
    across = np.arange(-1, columns * BLOCK + 1) % values.shape[1]
    for band in bands((rows, columns * BLOCK * BLOCK)):
        up = np.arange(band.start * BLOCK - 1, band.stop * BLOCK + 1) % len(values)
        shares = (expanded(values[up].take(across, axis=1)) - low) * per_span
        tallest[band] = _rounded_up(_block_maxima(shares, 4, 4))
        for axis, window in enumerate(((4, 3), (3, 4))):
            changes = np.diff(shares, axis=1 - axis)
            for sense, rise in enumerate((changes, -changes)):
                steepest = np.maximum(_block_maxima(rise, *window), 0.0)
                rises[axis, sense, band] = _rounded_up(np.sqrt(steepest))
        yield 0.5 * band.stop / rows
    # Beyond a mirrored edge, a fall is a rise.
    near = _RISE_RADIUS + 2
    for edge in (
        np.s_[..., :near, :],
        np.s_[..., -near:, :],
        np.s_[..., :near],
        np.s_[..., -near:],
    ):
        rises[edge] = rises[edge].max(axis=1, keepdims=True)
    return tallest, rises


def _block_maxima(values: Floats, rows: int, columns: int) -> Floats:
    """The maximum within a window of this size, at every second row and column."""
    for length in (rows, columns):
        count = len(values) - length + 1
        values = reduce(np.maximum, (values[k : k + count : BLOCK] for k in range(length))).T
    return values


def _rounded_up(shares: Floats) -> Floats:
    return np.clip(np.ceil(shares * 255.0), 0.0, 255.0)


def _ahead(blocks: NDArray[Any], radius: int, backward: int) -> NDArray[Any]:
    """The maximum over each row and the `radius` rows after it, or before it."""
    if backward:
        return _ahead(blocks[::-1], radius, 0)[::-1]
    count = len(blocks)
    beyond = np.arange(count, count + radius)
    # One block further too: an odd size ends in half a block, which shifts all that follows it.
    tail = np.maximum.reduce(
        [
            blocks[fold(beyond + shift, count, extension)]
            for extension in ("REPEAT", "MIRROR")
            for shift in (0, 1)
        ]
    )
    window, covered = np.concatenate([blocks, tail]), 0
    while covered < radius:
        shift = min(covered + 1, radius - covered)
        window = np.maximum(window[:-shift], window[shift:])
        covered += shift
    return window
