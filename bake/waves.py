"""Waves as a short sum of sinusoids, which shader nodes can evaluate too.

    rise(u, v, time) = sum of amplitude * sin(2 pi (ku u + kv v - cycles time) + phase)

`time` is the frame over the loop's length. ku, kv and cycles are whole, so waves tile and loop.
"""

import math
from typing import NamedTuple

import numpy as np

from .heights import Floats

COUNT = 16
# The shortest wave is this many times shorter than the longest.
RANGE = 4.0

_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


class Sinusoid(NamedTuple):
    """One term of the sum."""

    ku: int
    kv: int
    amplitude: float
    phase: float
    cycles: int


def sinusoids(
    count: int,
    detail: float,
    direction: float,
    spread: float,
    cycles: int,
    seed: int,
    aspect: float = 1.0,
) -> list[Sinusoid]:
    """Waves of unit height: they have the energy of one sinusoid that is 1 from trough to crest.

    About `count` of the longest fit along the longer side of a repeat, whose height over its
    width is `aspect`.
    """
    rng = np.random.default_rng(seed)
    width, height = min(1.0, 1.0 / aspect), min(1.0, aspect)
    start = rng.random()
    found: list[Sinusoid] = []
    for index in range(COUNT):
        shortness = RANGE ** (index / (COUNT - 1))
        # Golden-ratio steps keep waves of like length from running the same way.
        angle = direction + spread * math.tau * ((start + index * _GOLDEN) % 1.0 - 0.5)
        ku = round(count * shortness * math.cos(angle) * width)
        kv = round(count * shortness * math.sin(angle) * height)
        if ku == kv == 0:
            ku, kv = (1, 0) if width >= height else (0, 1)
        # Equal vectors would add up to one wave of another height.
        while any((ku, kv) == wave[:2] for wave in found):
            ku, kv = (ku + _sign(ku), kv) if abs(ku) >= abs(kv) else (ku, kv + _sign(kv))
        amplitude = shortness ** (2.5 * detail - 3.5)
        # On deep water, frequency grows as the root of the wave number.
        turns = round(cycles * math.sqrt(shortness))
        found.append(Sinusoid(ku, kv, amplitude, rng.random() * math.tau, turns))
    scale = 0.5 / math.sqrt(sum(wave.amplitude**2 for wave in found))
    return [wave._replace(amplitude=wave.amplitude * scale) for wave in found]


def surface(waves: list[Sinusoid], time: float, size: int) -> Floats:
    """The rise at the centres of (size, size) texels over one repeat."""
    centres = (np.arange(size) + 0.5) / size
    rise = np.zeros((size, size))
    for ku, kv, amplitude, phase, cycles in waves:
        turns = ku * centres + kv * centres[:, None] - cycles * time
        rise += amplitude * np.sin(math.tau * turns + phase)
    return rise


def _sign(value: int) -> int:
    return 1 if value >= 0 else -1
