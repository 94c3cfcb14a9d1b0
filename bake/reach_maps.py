"""Where a mask closes how fast: four or eight coarse maps whose weighted sum is its transmittance.

For a fixed reach, transmittance is linear under filtering. It is sampled at every texel for a fan
of directions and doubling lengths, and pooled into cells. Map 0 is the head-on openness. The rest
are the principal components of what that leaves unexplained, and have a mean of 0.
`reach_table` then finds the weights for each reach from exact rays, so the samples here need only
span the right patterns: whole-texel shifts will do.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .masks import Bytes

POOL = 4
"""Texels along the side of a cell."""

_DIRECTIONS = ((2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (-1, 2), (-2, 2), (-2, 1))
# Cells are worked on in runs of this many, and the components come from as many at each level.
_RUN = 1 << 15
# Components 4 to 7 cost the shader a second texture. Only large, open holes need them.
_WORTH_A_TEXTURE = 0.06

Floats = NDArray[np.float32]


def build(mask: Bytes, longest: float) -> Generator[float, None, Floats]:
    """The maps, as (rows / 4, columns / 4, 4 or 8), for reaches up to `longest` texels."""
    doublings = int(np.clip(np.log2(longest), 3, 8))
    openness = 1 - _pooled(mask).astype(np.float32) / (255 * POOL**2)
    samples = np.empty((len(_DIRECTIONS) * doublings, *openness.shape), np.uint8)
    lengths = np.tile(2.0 ** np.arange(1, doublings + 1), len(_DIRECTIONS))
    for index, direction in enumerate(_DIRECTIONS):
        greatest = mask
        for doubling in range(doublings):
            shift = np.multiply(direction[::-1], 2.0 ** max(doubling - 1, 0) / 2)
            ahead = np.roll(greatest, tuple(np.rint(shift * 1.01).astype(int)), (0, 1))
            yield 0.8 * (index + doubling / doublings) / len(_DIRECTIONS)
            behind = np.roll(greatest, tuple(np.rint(shift * -1.01).astype(int)), (0, 1))
            np.maximum(ahead, behind, out=ahead)
            greatest = np.maximum(ahead, greatest, out=ahead)
            yield 0.8 * (index + doubling / doublings) / len(_DIRECTIONS)
            samples[index * doublings + doubling] = 255 - (_pooled(greatest) + 8) // POOL**2
    weights = yield from _components(samples, openness, lengths)

    maps = np.empty((openness.size, 1 + weights.shape[1]), np.float32)
    maps[:, 0] = openness.ravel()
    flat = samples.reshape(len(samples), -1)
    total = np.zeros(maps.shape[1])
    for run in _runs(openness.size):
        maps[run, 1:] = flat[:, run].T.astype(np.float32) @ weights
        total += maps[run].sum(0, dtype=np.float64)
        yield 0.9
    mean_share = (total[1:] / max(total[0], 1e-9)).astype(np.float32)
    for run in _runs(openness.size):
        maps[run, 1:] -= maps[run, :1] * mean_share
        # The GPU holds half floats, and the weights should be fitted to what it holds.
        maps[run] = maps[run].astype(np.float16)
        yield 1.0
    return maps.reshape(*openness.shape, -1)


def halved(values: NDArray[Any]) -> Floats:
    """Means of 2 x 2 over the first two axes. An odd size repeats its first row or column."""
    for _ in range(2):
        odd = values.take(np.arange(1, len(values) + 1, 2), 0, mode="wrap")
        values = np.add(values[::2], odd, dtype=np.float32).swapaxes(0, 1)
    return values / 4


def _runs(count: int) -> list[slice]:
    return [slice(start, start + _RUN) for start in range(0, count, _RUN)]


def _pooled(values: Bytes) -> NDArray[np.uint16]:
    """Sums over cells. When the size is no multiple of `POOL`, a few cells share a texel."""
    sums: NDArray[Any] = values
    for _ in range(2):
        size = len(sums)
        count = -(-size // POOL)
        if size % POOL:
            starts = np.rint((np.arange(count) + 0.5) * size / count - POOL / 2).astype(int)
            parts = [sums.take(starts + offset, 0, mode="wrap") for offset in range(POOL)]
        else:
            parts = [sums[offset::POOL] for offset in range(POOL)]
        total = parts[0].astype(np.uint16)
        for part in parts[1:]:
            total += part
        sums = total.T
    return sums


def _components(
    samples: Bytes, openness: Floats, lengths: NDArray[Any]
) -> Generator[float, None, Floats]:
    """Weights (samples, 3 or 7) that turn the samples into the components.

    A level of the maps is drawn only while the reach is about one of its cells; longer ones
    are traced. So each level has a say in proportion to the reaches that it serves.
    """
    gram, balanced = np.zeros((2, len(samples), len(samples)))
    planes: list[NDArray[Any]] = [openness * 255, *samples]
    cell = POOL
    while True:
        size = planes[0].size
        chosen = np.random.default_rng(0).integers(size, size=_RUN) if size > _RUN else slice(None)
        table = np.stack([plane.ravel()[chosen] for plane in planes]).astype(np.float32) / 255
        head_on, rest = table[0], table[1:]
        rest -= np.outer(rest.sum(1) / max(head_on.sum(), 1e-9), head_on)
        rest *= np.minimum(1, 1.5 * cell / lengths).astype(np.float32)[:, None]
        level = rest @ rest.T / len(head_on)
        gram += level
        # On a sparse mask the coarse levels vary far more, and would drown the fine ones.
        balanced += level / (np.trace(level) / len(level) + 1e-4)
        yield 0.8
        if size == 1:
            break
        for index, plane in enumerate(planes):
            planes[index] = halved(plane)
            yield 0.8
        cell *= 2
    variances = np.linalg.eigvalsh(gram / len(samples))
    count = 7 if variances[-7:-3].sum() > _WORTH_A_TEXTURE**2 else 3
    vectors = np.linalg.eigh(balanced)[1][:, : -count - 1 : -1]
    return (vectors / (255 * np.sqrt(len(samples)))).astype(np.float32)
