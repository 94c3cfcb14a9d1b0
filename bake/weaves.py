"""Generated masks. Each is one seamless tile whose openness is the one asked for.

A pattern gives, for each family of threads, every texel's distance to the nearest thread's axis and
how high that thread rides there. The threads are then widened until the holes are the right size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Threads = list[tuple[Floats, Floats | float]]
"""(distance in texels, lift from -1 to 1) for each family of threads."""


@dataclass(frozen=True)
class Weave:
    """Arrays are (rows, columns), and lengths are in texels."""

    opacity: Floats
    height: Floats
    """The threads' faces, for their normals only."""
    thread_width: float


def generate(kind: str, openness: float, detail: int = 1) -> Weave:
    """One tile of a kind of `PATTERNS`, with this share of holes and `detail` times the texels."""
    # Thin threads and small holes need more texels to keep their shape.
    pitch = detail * (32 if 0.1 <= openness <= 0.7 else 64)
    threads = PATTERNS[kind](pitch)
    distance = np.minimum.reduce([family[0] for family in threads])
    low, high = float(distance.min()) - 0.5, float(distance.max()) + 0.5
    for _ in range(16):
        radius = (low + high) / 2
        opacity = np.clip(radius - distance + 0.5, 0, 1)
        low, high = (radius, high) if 1 - opacity.mean() > openness else (low, radius)
    radius = max(radius, 0.5)
    if kind in ("PERFORATED", "SLATS"):
        height = np.minimum(radius - distance, 1.0)
    else:
        height = np.maximum.reduce([_round_face(d, lift, radius) for d, lift in threads])
    return Weave(opacity.astype(np.float32), height.astype(np.float32), 2 * radius)


def _round_face(distance: Floats, lift: Floats | float, radius: float) -> Floats:
    """A parabola: close to a yarn's flattened section, and it slopes on past the thread's edge."""
    return 0.6 * radius * (lift - (distance / radius) ** 2)


def _grid(columns: int, rows: int) -> tuple[Floats, Floats]:
    y, x = np.indices((rows, columns)) + 0.5
    return x, y


def _offset(values: Floats, period: float) -> Floats:
    """The signed distance to the nearest multiple of `period`."""
    return (values + period / 2) % period - period / 2


def _loom(pitch: int, repeat: int, floats: int, step: int) -> Threads:
    """Warp i lies over weft j at `floats` of every `repeat` crossings, `step` later than i - 1."""
    x, y = (values / pitch for values in _grid(repeat * pitch, repeat * pitch))

    def over(i: Floats, j: Floats) -> Floats:
        return np.where((j - step * i) % repeat < floats, 1.0, -1.0)

    def eased(along: Floats, at: Callable[[Floats], Floats]) -> Floats:
        before = np.floor(along)
        share = (1 - np.cos(np.pi * (along - before))) / 2
        return at(before) * (1 - share) + at(before + 1) * share

    warp = eased(y, lambda j: over(np.rint(x), j))
    weft = eased(x, lambda i: -over(i, np.rint(y)))
    # A thread spreads where it floats and is pinched where it is bound. A plain weave is bound
    # everywhere alike.
    spread = 0.0 if repeat == 2 else 0.15
    return [
        (np.abs(_offset(x, 1)) * pitch / (1 + spread * warp), warp),
        (np.abs(_offset(y, 1)) * pitch / (1 + spread * weft), weft),
    ]


def _staggered(pitch: int, row_height: int) -> Floats:
    """Offsets (2, rows, columns) from the nearest point of a staggered lattice."""
    x, y = _grid(pitch, 2 * row_height)
    even = np.stack([_offset(x, pitch), _offset(y, 2 * row_height)])
    odd = np.stack([_offset(x - pitch / 2, pitch), _offset(y - row_height, 2 * row_height)])
    return np.where(np.hypot(*even) < np.hypot(*odd), even, odd)


def _hexagon_sides(pitch: int, row_height: int) -> Floats:
    """Distances (3, rows, columns) to the three pairs of sides of a staggered lattice's cell."""
    x, y = _staggered(pitch, row_height)
    sides = []
    for across, up in ((pitch, 0), (pitch / 2, row_height), (-pitch / 2, row_height)):
        length = np.hypot(across, up)
        sides.append(length / 2 - np.abs(x * across + y * up) / length)
    return np.stack(sides)


def _tulle(pitch: int) -> Threads:
    return [(_hexagon_sides(pitch, pitch * 7 // 8).min(axis=0), 0.0)]


def _net(pitch: int) -> Threads:
    """Tall cells whose corners the knitted loops fill in."""
    sides = _hexagon_sides(pitch, pitch * 9 // 8)
    softness = pitch / 24
    distance = -softness * np.log(np.exp(-sides / softness).sum(axis=0))
    return [(np.maximum(distance, 0), 0.0)]


def _chain_link(pitch: int) -> Threads:
    size = pitch * 3 // 2
    x, y = _grid(size, size)
    phase = 2 * np.pi * y / size
    # A zigzag with rounded bends, which overshoots a little to hook round its neighbour.
    bend = 0.97
    scale = 0.27 * size / np.arcsin(bend)
    swing = scale * np.arcsin(bend * np.sin(phase))
    slope = scale * bend * np.cos(phase) / np.sqrt(1 - (bend * np.sin(phase)) ** 2)
    slant = np.hypot(1, slope * 2 * np.pi / size)
    return [
        (np.abs(_offset(x - size / 4 - swing, size)) / slant, np.cos(phase)),
        (np.abs(_offset(x - 3 * size / 4 + swing, size)) / slant, -np.cos(phase)),
    ]


def _perforated(pitch: int) -> Threads:
    """Distance counts from the middle of the metal between two holes."""
    return [(pitch / 2 - np.hypot(*_staggered(pitch, pitch * 7 // 8)), 0.0)]


def _slats(pitch: int) -> Threads:
    return [(np.abs(_offset(_grid(4, pitch)[1], pitch)), 0.0)]


def _lace(_pitch: int) -> Threads:
    """Corded flowers and leaves, filled with close stitches, in a half drop on a tulle ground."""
    columns, rows, pitch = 512, 504, 16
    x, y = _grid(columns, rows)
    outlines = []
    for shift in (0.25, 0.75):
        u, v = _offset(x - shift * columns, columns), _offset(y - shift * rows, rows)
        outlines.append(_flower(u, v))
        u, v = _offset(x - (shift + 0.5) * columns, columns), _offset(y - shift * rows, rows)
        outlines.append(_sprig(u if shift < 0.5 else -u, v))
    outline = np.minimum.reduce(outlines)
    ground = np.tile(_tulle(pitch)[0][0], (rows // 28, columns // pitch))
    stitches = np.minimum(np.abs(_offset(y, 4)), np.abs(_offset(x, 8)))
    return [(np.where(outline < 0, stitches, ground), 0.0), (np.abs(outline) / 2.5, 1.0)]


def _flower(x: Floats, y: Floats) -> Floats:
    """Signed distance to eight petals around a ring."""
    radius, angle = np.hypot(x, y), _offset(np.arctan2(y, x), np.pi / 4)
    along, across = radius * np.cos(angle) - 66, radius * np.sin(angle)
    petal = (np.hypot(along / 42, across / (20 + 0.16 * along.clip(-42, 42))) - 1) * 22
    return np.minimum(petal, np.abs(radius - 14) - 4)


def _sprig(x: Floats, y: Floats) -> Floats:
    """Signed distance to a curved stem with pairs of leaves."""
    x = x - 0.35 * y + 12 * np.sin(y / 45)
    parts = [np.hypot(x, np.maximum(np.abs(y + 12) - 66, 0)), _leaf(x, y - 72)]
    for at in (-44, -6, 32):
        u, v = np.abs(x) - 19, y - at - 14
        parts.append(_leaf(0.6 * u - 0.8 * v, 0.8 * u + 0.6 * v))
    return np.minimum.reduce(parts)


def _leaf(x: Floats, y: Floats) -> Floats:
    """Signed distance to a pointed leaf along y: where two discs overlap."""
    return np.hypot(np.abs(x) + 20, y) - 30


PATTERNS: dict[str, Callable[[int], Threads]] = {
    "PLAIN": partial(_loom, repeat=2, floats=1, step=1),
    "TWILL": partial(_loom, repeat=4, floats=2, step=1),
    "SATIN": partial(_loom, repeat=5, floats=4, step=2),
    "NET": _net,
    "TULLE": _tulle,
    "CHAIN_LINK": _chain_link,
    "PERFORATED": _perforated,
    "SLATS": _slats,
    "LACE": _lace,
}
