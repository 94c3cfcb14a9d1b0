"""The peaks map: maximum heights at four scales, which let a ray leap without skipping anything.

It is a pyramid of maximum heights (Tevs, Ihrke and Seidel 2008), with two changes that cut the
number of steps. A level's window starts at the ray and reaches ahead of it, instead of being a
fixed cell that the ray may be about to leave. And the four levels share one texel, so one fetch
tries them all and no step is spent going up or down.

The map has four quarters, one for each pair of signs of a ray's direction:

    (+u, -v) | (-u, -v)
    ---------+---------
    (+u, +v) | (-u, +v)

A texel of a quarter stands for a block of 2x2 heights. Its channel k is at least as high as all
ground that a ray from that block passes over while it moves `radii[k]` texels or less along each
axis, whether the image repeats or mirrors. Bytes run from the lowest height to the highest, rounded
up. That makes 4 bytes for each source texel.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .heights import Floats, bands, expanded, fold

Bytes = NDArray[np.uint8]

BLOCK = 2
LEVELS = 4


def radii_for(shape: tuple[int, ...]) -> list[int]:
    """How far each level looks, in texels: from a block to a few percent of the image."""
    longest = max(27.0, max(shape) / 24.0)
    return [BLOCK * round(longest ** (level / (LEVELS - 1))) for level in range(LEVELS)]


def peaks(values: Floats, low: float, high: float) -> Generator[float, None, Bytes]:
    """The peaks map of heights, as they are stored, between `low` and `high`."""
    rows, columns = (-(-size // BLOCK) for size in values.shape)
    scale = 255.0 / (high - low) if high > low else 0.0
    blocks = np.empty((rows, columns), np.uint8)
    for band in bands((rows, columns * BLOCK * BLOCK)):
        tallest = _block_maxima(_block_maxima(values, band).T, slice(0, columns)).T
        blocks[band] = np.minimum(np.ceil((expanded(tallest) - low) * scale), 255.0)
        yield 0.2 * band.stop / rows

    radii = [radius // BLOCK for radius in radii_for(values.shape)]
    result = np.empty((2 * rows, 2 * columns, LEVELS), np.uint8)
    # Claim the memory a band at a time: the first column written would claim it all at once.
    for band in bands(result.shape, 1 << 20):
        result[band] = 0
        yield 0.2
    done = 0
    for level, radius in enumerate(radii):
        for back_u in (0, 1):
            along_u = np.empty_like(blocks)
            for band in bands(blocks.shape, 1 << 20):
                along_u[band] = _ahead(blocks[band].T, radius, back_u).T
                yield 0.2 + 0.8 * done / (4 * LEVELS)
            for back_v in (0, 1):
                quarter = result[back_v * rows :, back_u * columns :, level][:rows, :columns]
                for band in bands(blocks.T.shape, 1 << 20):
                    quarter[:, band] = _ahead(along_u[:, band], radius, back_v)
                    yield 0.2 + 0.8 * done / (4 * LEVELS)
                done += 1
    return result


def _block_maxima(values: Floats, blocks: slice) -> Floats:
    """For each block of rows, the highest of the rows that interpolation within it reads."""
    first = np.arange(blocks.start, blocks.stop) * BLOCK
    tallest = values[first]
    for shift in (-1, *range(1, BLOCK + 1)):
        np.maximum(tallest, values[(first + shift) % len(values)], out=tallest)
    return tallest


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
