"""Noise that tiles the unit square: gradient noise and turbulence (Perlin 1985), and cells."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .heights import Floats


@lru_cache(maxsize=32)
def lattice(period: int, seed: int, count: int) -> Floats:
    """`count` random numbers from 0 to 1 for each lattice point, as (count, period²)."""
    return np.random.default_rng((seed, period)).random((count, period * period), np.float32)


def gradient(u: Floats, v: Floats, period: int, seed: int) -> Floats:
    """Smooth noise with `period` cells across, mean 0, nearly always within -1 to 1."""
    along_u, along_v = lattice(period, seed, 2)
    x, y = u * period, v * period
    left, low = np.floor(x), np.floor(y)
    x, y = x - left, y - low
    columns = [(left.astype(np.int32) + k) % period for k in (0, 1)]
    rows = [(low.astype(np.int32) + k) % period * period for k in (0, 1)]

    def ramp(i: int, j: int) -> Floats:
        corner = rows[j] + columns[i]
        return (along_u.take(corner) - 0.5) * (x - i) + (along_v.take(corner) - 0.5) * (y - j)

    across, up = _quintic(x), _quintic(y)
    return 4.0 * mix(mix(ramp(0, 0), ramp(1, 0), across), mix(ramp(0, 1), ramp(1, 1), across), up)


def fractal(
    u: Floats, v: Floats, period: int, seed: int, octaves: int, gain: float = 0.5
) -> Floats:
    """Octaves of gradient noise, each twice as fine and `gain` times as strong as the last."""
    layers = [gain**k * gradient(u, v, finer, seed + k) for k, finer in _octaves(period, octaves)]
    return np.add.reduce(layers)


def turbulence(u: Floats, v: Floats, period: int, seed: int, octaves: int) -> Floats:
    """As `fractal`, of absolute values: billows with creases between them."""
    layers = [
        np.abs(gradient(u, v, finer, seed + k)) / 2**k for k, finer in _octaves(period, octaves)
    ]
    return np.add.reduce(layers)


class Cells(NamedTuple):
    """The cell around each point. Lengths are in cell widths."""

    inset: Floats
    """Distance inside the cell's border, whose corners are rounded."""
    x: Floats
    y: Floats
    """Position relative to the cell's own centre."""
    random: Floats
    """(4, ...) numbers from 0 to 1, the same all over a cell."""


def cells(u: Floats, v: Floats, period: int, seed: int, jitter: float, rounding: float) -> Cells:
    """Voronoi cells (Worley 1996) around a grid of points, each moved by up to `jitter`."""
    table = lattice(period, seed, 6)
    x, y = np.broadcast_arrays(u * period, v * period)
    left, low = np.floor(x), np.floor(y)
    steps = np.array([(i, j) for j in (-1, 0, 1) for i in (-1, 0, 1)], np.int32)
    i, j = steps.T.reshape(2, 9, *(1,) * x.ndim)
    site = (low.astype(np.int32) + j) % period * period + (left.astype(np.int32) + i) % period
    dx = (left - x) + (i + 0.5).astype(np.float32) + jitter * (table[0].take(site) - 0.5)
    dy = (low - y) + (j + 0.5).astype(np.float32) + jitter * (table[1].take(site) - 0.5)
    squared = dx * dx + dy * dy
    nearest = squared.argmin(axis=0)[None]
    own_x, own_y, own_squared = (np.take_along_axis(a, nearest, 0) for a in (dx, dy, squared))
    own_site = np.take_along_axis(site, nearest, 0)[0]
    apart = np.sqrt((dx - own_x) ** 2 + (dy - own_y) ** 2)
    to_border = (squared - own_squared) / np.maximum(2.0 * apart, 1e-6)
    weights = np.where(apart > 0.0, np.exp(-to_border / rounding), 0.0)
    inset = -rounding * np.log(weights.sum(axis=0) + 1e-20)
    return Cells(inset, -own_x[0], -own_y[0], table[2:].take(own_site, axis=1))


def mix(a: Floats | float, b: Floats | float, share: Floats) -> Floats:
    """As GLSL's `mix`."""
    return a + (b - a) * share


def smoothstep(low: float, high: float, x: Floats) -> Floats:
    """As GLSL's `smoothstep`."""
    t = np.clip((x - low) / (high - low), 0.0, 1.0)
    return t * t * (3.0 - 2.0 * t)


def _quintic(t: Floats) -> Floats:
    return t * t * t * (t * (t * 6.0 - 15.0) + 10.0)


def _octaves(period: int, octaves: int) -> list[tuple[int, int]]:
    """Each octave's number and period. Past 1024 cells, no map could show the detail."""
    return [(k, min(period << k, 1024)) for k in range(octaves) if k == 0 or period << k <= 1024]
