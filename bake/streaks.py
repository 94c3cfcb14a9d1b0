"""How yarn varies from thread to thread and along its length: one table for all cloth.

A column is a thread, and a row is a place along it. The table repeats both ways.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

THREADS, ROWS, ROW_LENGTH = 2048, 256, 8.0
"""The last is in pitches."""

# Each scale of variation: how many threads and how many pitches it spans, and its strength.
_WIDTHS = (
    *((0, 10, 0.45), (0, 45, 0.55), (0, 250, 0.5), (0, 2000, 0.3)),
    *((1.2, 90, 0.3), (2.5, 400, 0.26), (8, 900, 0.12), (30, 2000, 0.05)),
)
_DYES = (
    (0, 8, 0.55),
    (0, 35, 0.65),
    (0, 200, 0.4),
    (1.2, 70, 0.3),
    (3, 350, 0.15),
    (10, 900, 0.06),
)
# Slubs are short, thick places: where a noise of this length passes so many of its deviations.
_SLUB_LENGTH, _SLUB_FROM, _SLUB_GAIN = 12, 1.9, 3.5
_WIDTH_DEVIATION, _DYE_DEVIATION = 0.24, 0.4
THINNEST, THICKEST = -0.6, 0.9


@cache
def table() -> NDArray[np.uint8]:
    """(rows, threads, 2): the change of a yarn's width, and of its dye. See `decoded`."""
    rng = np.random.default_rng(0)
    slubs = np.maximum(_noise(rng, ((0, _SLUB_LENGTH, 1.0),)) - _SLUB_FROM, 0.0)
    widths = _noise(rng, _WIDTHS) + _SLUB_GAIN * slubs
    widths = (widths - widths.mean()) * (_WIDTH_DEVIATION / widths.std())
    dyes = _noise(rng, _DYES) * _DYE_DEVIATION
    both = np.dstack([widths.clip(THINNEST, THICKEST), dyes.clip(-0.95, 0.95)])
    both -= both.mean(axis=1, keepdims=True)
    return np.rint(both * 127.5 + 127.5).clip(0, 255).astype(np.uint8)


def decoded() -> Floats:
    """The table's values, from -1 to 1."""
    return table() / 127.5 - 1.0


def running_sums() -> Floats:
    """Summed from thread to thread, so that two readings give the mean of any run of threads.

    The first row and the first column are there again at the far end.
    """
    values = decoded()
    sums = np.cumsum(values - values.mean(axis=1, keepdims=True), axis=1)
    # Half floats are finest near 0.
    sums -= sums.mean(axis=1, keepdims=True)
    return np.pad(sums, ((0, 1), (1, 0), (0, 0)), "wrap")


def _noise(rng: np.random.Generator, scales: tuple[tuple[float, float, float], ...]) -> Floats:
    """A sum of Gaussian noises, with a deviation of 1."""
    along, across = np.fft.fftfreq(ROWS, ROW_LENGTH)[:, None], np.fft.rfftfreq(THREADS)
    power = np.zeros((ROWS, len(across)))
    for threads, pitches, strength in scales:
        shape = np.exp(-((np.pi * threads * across) ** 2) - (np.pi * pitches * along) ** 2)
        power += shape * (strength**2 / shape.mean())
    white = np.fft.rfft2(rng.random((ROWS, THREADS)) - 0.5)
    noise = np.fft.irfft2(white * np.sqrt(power), (ROWS, THREADS))
    return (noise - noise.mean()) / noise.std()
