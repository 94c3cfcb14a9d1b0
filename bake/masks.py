"""Masks as bytes: cleaning them, measuring them, and working through them in strips.

Long jobs are generators that yield their progress, 0 to 1, and return their result.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .colors import linear_to_srgb
from .steps import bands

Bytes = NDArray[np.uint8]

_FAINT_WAVES, _MOST_TRANSFORMED = 0.003, 1024**2
# Specks up to this byte value dim a hole by 0.02 at most, and are kept.
_HARMLESS_NOISE = 5
# What is brighter than this is a thread, however the file was compressed.
_LOUDEST_NOISE = 64
# A grey texel whose neighbours differ by less than this is on no edge.
_FLAT_CONTRAST = 96
# The four signs of noise: at most this share of the mask is flat grey;
_MOST_FLAT_GREY = 0.02
# black is at least this common, beside the commonest faint value;
_LEAST_BLACK = 0.3
# more than this share of the faint texels are peaks;
_LEAST_PEAKS = 0.01
# and the peaks' low end is under this share of their level, and their high end under this value.
_LOW_PEAK_SHARE, _HIGHEST_PEAK = 0.5, 0.6 * _LOUDEST_NOISE
# The peaks' low end, high end and level.
_PEAK_QUANTILES = np.array([0.08, 0.9, 0.999])


@dataclass(frozen=True)
class Measures:
    """A mask's typical sizes, in texels. A width is twice an area over its outline's length."""

    openness: float
    thread_width: float
    hole_width: float
    wall_axes: tuple[float, float, float]
    """The mean xx, xy and yy of the walls' unit normals: (0, 0, 1) for bars along x."""


def row_ranges(shape: tuple[int, ...], at_least: int = 1) -> Iterator[slice]:
    """Runs of rows that cover an image."""
    return bands(shape, at_least=at_least)


def strips(values: NDArray[Any], margin: int) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Runs of rows of a repeating image, each with `margin` more texels on all four sides."""
    for rows in row_ranges(values.shape, 4 * margin or 1):
        strip = values.take(np.arange(rows.start - margin, rows.stop + margin), 0, mode="wrap")
        yield rows, np.pad(strip, ((0, 0), (margin, margin)), "wrap")


def to_bytes(opacity: NDArray[Any]) -> Generator[float, None, Bytes]:
    """Opacities from 0 to 1 as 0 to 255."""
    mask = np.empty(opacity.shape, np.uint8)
    for rows in row_ranges(opacity.shape):
        mask[rows] = np.clip(opacity[rows], 0, 1) * 255 + 0.5
        yield 0.0
    return mask


def to_rgba_bytes(values: NDArray[Any], srgb: bool) -> Generator[float, None, Bytes]:
    """RGB or RGBA floats as RGBA bytes. With `srgb`, the colours are encoded on the way."""
    result = np.full((*values.shape[:2], 4), 255, np.uint8)
    for rows in row_ranges(values.shape):
        strip = np.clip(values[rows], 0, 1)
        if srgb:
            strip[..., :3] = linear_to_srgb(strip[..., :3])
        result[rows, :, : strip.shape[2]] = strip * 255 + 0.5
        yield rows.stop / len(values)
    return result


def remove_noise(mask: Bytes) -> Generator[float, None, int]:
    """Clear compression noise from a black and white mask, in place. Returns its level, or 0.

    A slanted ray meets the brightest speck on its way, so faint noise dims holes far more than its
    mean suggests. Noise is told from content by four signs. The mask is black and white but for its
    edges, as lace is not. Black is among its commonest faint values, as in a veil it is not. Its
    faint texels form many peaks, as smooth edges do not. And the peaks range from next to nothing
    to well below a thread, as those of faint wires do not.
    """
    faint, peaks = np.zeros((2, _LOUDEST_NOISE + 1), np.int64)
    flat_greys = 0
    for _, padded in strips(mask, 1):
        own = padded[1:-1, 1:-1]
        around = [padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]]
        is_faint = own <= _LOUDEST_NOISE
        faint += np.bincount(own[is_faint], minlength=len(faint))
        # Ringing beside a thread has a brighter neighbour, so a peak along one axis counts.
        for before, after in (around[:2], around[2:]):
            is_peak = is_faint & (own > before) & (own > after)
            peaks += np.bincount(own[is_peak], minlength=len(peaks))
        is_flat = np.maximum.reduce(around) - np.minimum.reduce(around) < _FLAT_CONTRAST
        flat_greys += int(np.count_nonzero(is_flat & ~is_faint & (own < 255 - _LOUDEST_NOISE)))
        yield 0.0
    low, high, level = np.searchsorted(np.cumsum(peaks), _PEAK_QUANTILES * peaks.sum())
    is_noisy = (
        flat_greys < _MOST_FLAT_GREY * mask.size
        and faint[0] >= _LEAST_BLACK * faint.max()
        and peaks.sum() > _LEAST_PEAKS * faint.sum()
        and low <= _LOW_PEAK_SHARE * level
        and _HARMLESS_NOISE < high <= _HIGHEST_PEAK
    )
    if not is_noisy:
        return 0
    # White is cleaned as black is, which keeps the head-on openness.
    cleaned = np.arange(256, dtype=np.uint8)
    cleaned[: level + 1], cleaned[255 - level :] = 0, 255
    for rows in row_ranges(mask.shape):
        mask[rows] = cleaned[mask[rows]]
        yield 0.0
    return int(level)


def measure(mask: Bytes) -> Generator[float, None, Measures]:
    """The typical sizes of a repeating mask's threads and holes."""
    total = outline = 0.0
    axes = np.zeros(3)
    for rows, padded in strips(mask, 1):
        values = padded.astype(np.float32)
        own = values[1:-1, 1:-1]
        total += float(own.sum(dtype=np.float64))
        # Both diagonals are tried, so that a mirrored mask measures the same.
        for x in (values[1:-1, 2:] - own, own - values[1:-1, :-2]):
            for y in (values[2:, 1:-1] - own, own - values[:-2, 1:-1]):
                slope = np.sqrt(x * x + y * y)
                outline += float(slope.sum()) / 4
                np.maximum(slope, 1, out=slope)
                unit_x, unit_y = x / slope, y / slope
                axes += [(unit_x * x).sum(), (unit_x * y).sum(), (unit_y * y).sum()]
        yield rows.stop / len(mask)
    openness = 1 - total / mask.size / 255
    if outline == 0:
        return Measures(openness, 1.0, 1.0, (0.5, 0.0, 0.5))
    areas = total - int(mask.min()) * mask.size, int(mask.max()) * mask.size - total
    thread, hole = (float(np.clip(2 * area / outline, 1, max(mask.shape))) for area in areas)
    xx, xy, yy = (float(value) for value in axes / (axes[0] + axes[2]))
    return Measures(openness, thread, hole, (xx, xy, yy))


def longest_wave(mask: Bytes) -> float:
    """In texels. Above this wavelength the mask is even, to within `_FAINT_WAVES`.

    It is 0 for a mask that is nowhere even, or too large to measure without a pause.
    """
    if mask.size > _MOST_TRANSFORMED:
        return 0.0
    power = np.abs(np.fft.rfft2((mask - mask.mean()).astype(np.float32) / (255 * mask.size))) ** 2
    rows, columns = mask.shape
    cycles = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns))
    bins = np.rint(cycles * 4 * max(mask.shape)).astype(int)
    # The transform holds one of each pair of opposite waves.
    first = np.argmax(2 * np.bincount(bins.ravel(), power.ravel()).cumsum() > _FAINT_WAVES**2)
    return float(4 * max(mask.shape) / first) if first else 0.0
