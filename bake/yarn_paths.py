"""The axes of the yarns of each generated weave, in space.

A pattern takes the yarns' radius and gives one seamless tile. Lengths are in pitches of the
pattern, and +z is the front. Yarns that cross lie in different layers, 0 and 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

# How far the ribs of a knit stand out, in radii.
_RIB_DEPTH = 0.6


@dataclass(frozen=True)
class Yarn:
    points: Floats
    """(n, 3). The last is the first again, in this tile or in the next."""
    layer: int
    girth: float = 1.0
    """Its radius over the pattern's."""
    shown: Callable[[Floats], Floats] | None = None
    """Which of some points (n, 2) along it exist, if not all do."""


@dataclass(frozen=True)
class Tile:
    size: tuple[float, float]
    yarns: list[Yarn]


@dataclass(frozen=True)
class Weft:
    """A loom's weft, as multiples of its warp."""

    width: float = 1.0
    spacing: float = 1.0


def _loom(radius: float, weft: Weft, repeat: int, floats: int, step: int) -> Tile:
    """Warp i lies over weft j at `floats` of every `repeat` crossings, `step` later than i - 1."""
    along = np.linspace(0, repeat, 24 * repeat + 1)
    before, share = np.floor(along), (1 - np.cos(np.pi * (along % 1))) / 2
    # At a crossing the two touch, and each gives way by half.
    crimp = radius * (1 + weft.width) / 2

    def over(i: Any, j: Any) -> Floats:
        return np.where((j - step * i) % repeat < floats, crimp, -crimp)

    yarns = []
    for index in range(repeat):
        across = np.full_like(along, index)
        warp_z = over(index, before) * (1 - share) + over(index, before + 1) * share
        weft_z = -over(before, index) * (1 - share) - over(before + 1, index) * share
        yarns.append(Yarn(np.column_stack([across, along * weft.spacing, warp_z]), 0))
        yarns.append(Yarn(np.column_stack([along, across * weft.spacing, weft_z]), 1, weft.width))
    return Tile((repeat, repeat * weft.spacing), yarns)


def _chain_link(radius: float, _weft: Weft) -> Tile:
    """Flattened spirals. At each bend a wire goes round its neighbour, from front to back."""
    y = np.linspace(0, 1, 257)
    bend = min(radius, 0.1)
    to_bend = np.abs((y + 0.25) % 0.5 - 0.25)
    hyperbola = (np.hypot(to_bend, bend) - bend) / (np.hypot(0.25, bend) - bend)
    swing = (0.25 + bend) * (1 - hyperbola) * np.sign(np.cos(2 * np.pi * y))
    z = 1.1 * radius * np.tanh(to_bend / (0.9 * bend)) * np.sign(np.sin(2 * np.pi * y))
    wires = [np.column_stack([0.25 + swing, y, z]), np.column_stack([0.75 - swing, y, -z])]
    return Tile((1, 1), [Yarn(points, layer) for layer, points in enumerate(wires)])


def _knit(radius: float, _weft: Weft) -> Tile:
    """Stocking stitch, by the curve of Crane (2023): each course hangs in the loops of the last."""
    t = np.linspace(0, 2 * np.pi, 129)
    course = 4.5 / (2 * np.pi)
    x, y = (t + 1.5 * np.sin(2 * t)) / (2 * np.pi), 4 * np.cos(t) / (2 * np.pi)
    z = -1.4 * radius * np.cos(2 * t)
    yarns = [Yarn(np.column_stack([x, y + row * course, z]), row) for row in (0, 1)]
    return Tile((1, 2 * course), yarns)


def _rib_knit(radius: float, weft: Weft) -> Tile:
    """Two wales of knit and two of purl, which is the same loop turned over and lying behind."""
    stitch, wales = _knit(radius, weft), np.arange(4)[:, None]
    yarns = []
    for course in stitch.yarns:
        x, y, z = course.points[:-1].T
        side = np.tanh(2.5 * np.sin(np.pi / 2 * (wales + np.linspace(0, 1, len(x), False))))
        points = np.stack(np.broadcast_arrays(x + wales, y, side * (z + _RIB_DEPTH * radius)), -1)
        points = points.reshape(-1, 3)
        yarns.append(Yarn(np.vstack([points, points[0] + (4, 0, 0)]), course.layer))
    return Tile((4, stitch.size[1]), yarns)


# One side of a reef knot's bight, from its head to where the leg leaves, in radii of the twine.
_BIGHT = np.array(
    [
        (3.7, 0.7, 1.2),
        (3.1, 2.2, 1.1),
        (1.6, 3.0, -0.2),
        (0.0, 2.1, -1.8),
        (-1.5, 1.0, -0.1),
        (-3.0, 0.9, 1.5),
        (-4.8, 1.2, 1.3),
        (-6.2, 2.8, 0.0),
    ]
)


def _knotted_net(radius: float, _weft: Weft) -> Tile:
    """Diamonds of twine, tied in a reef knot at each corner."""
    leg = _BIGHT * (min(radius, 0.035), min(radius, 0.035), radius)
    # Every second knot is turned over, so that the net is as open from one side as from the other.
    rising = np.vstack([leg, leg[::-1] * (-1, -1, 1) + (-0.5, 0.5, 0)])
    corners = np.vstack([rising, rising[::-1] * (1, -1, 1) + (0, 1, 0)])
    twine = _rounded(corners, (0, 1, 0))
    return Tile((1, 1), [Yarn(twine, 0), Yarn(twine * (-1, 1, -1), 1)])


def _hexagons(radius: float, _weft: Weft, row: float, side: float, turns: int) -> Tile:
    """Neighbouring threads wind round each other along the upright sides of each cell."""
    share = np.linspace(0, 1, 12 * turns + 1)
    angle, coil = 2 * np.pi * turns * share, min(0.85 * radius, 0.1)
    wound = np.column_stack([coil * np.cos(angle), side * share, 0.85 * radius * np.sin(angle)])
    corners = np.vstack([wound, wound * (-1, 1, -1) + (0.5, row, 0)])
    thread = _rounded(corners, (0, 2 * row, 0))
    return Tile((1, 2 * row), [Yarn(thread, 0), Yarn(thread * (-1, 1, -1), 1)])


def _lace(radius: float, _weft: Weft) -> Tile:
    """Corded flowers and leaves, filled with close stitches, in a half drop on a tulle ground."""
    size = np.array([32, 31.5])
    cords, filled = [], []
    for shift, hand in ((0.25, 1), (0.75, -1)):
        petals, rings = _flower()
        leaves, stem = _sprig()
        filled += [it + shift * size for it in petals]
        cords += [it + shift * size for it in rings]
        place = np.array([shift + 0.5, shift]) % 1 * size
        filled += [it * (hand, 1) + place for it in leaves]
        cords.append(stem * (hand, 1) + place)

    # The cords hide the steps of this coarse picture of the motifs.
    motifs = np.zeros((size * 8).astype(int), bool)
    for outline in filled:
        low, high = (outline.min(axis=0) * 8).astype(int), (outline.max(axis=0) * 8).astype(int) + 1
        cells = np.mgrid[low[0] : high[0], low[1] : high[1]].reshape(2, -1)
        motifs[tuple(cells)] |= _inside(outline, (cells.T + 0.5) / 8)

    def in_motif(points: Floats) -> Floats:
        return motifs[tuple((np.floor(points * 8).astype(int) % motifs.shape).T)]

    def on_ground(points: Floats) -> Floats:
        return ~in_motif(points)

    def lifted(points: Floats, z: Any) -> Floats:
        return np.column_stack([points, np.broadcast_to(z * radius, len(points))])

    yarns = [Yarn(lifted(it, 1.0), 1, 2.5) for it in cords + filled]
    zigzag = np.array([(0, 0), (0, 0.58), (0.5, 0.875), (0.5, 1.455)])
    column = np.vstack([*(zigzag + np.array([0, 1.75 * row]) for row in range(18)), (0, size[1])])
    for x in range(32):
        for hand in (1, -1):
            yarns.append(Yarn(lifted(column * (hand, 1) + (x, 0), 0.0), 0, shown=on_ground))
    along = np.linspace(0, size[0], 257)
    for row in range(126):
        wave = np.cos(2 * np.pi * along + np.pi * row)
        stitch = np.column_stack([along, 0.25 * row + 0.06 * wave])
        yarns.append(Yarn(lifted(stitch, 0.5 * np.roll(wave, 2)), 0, shown=in_motif))
    return Tile((size[0], size[1]), yarns)


def _flower() -> tuple[list[Floats], list[Floats]]:
    """The outlines of eight petals, and two rings between them."""
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 49))
    petal = 4.2 + 2.6 * circle.real + 1j * (1.25 + 0.42 * circle.real) * circle.imag
    petals = [_pairs(petal * np.exp(0.25j * np.pi * index)) for index in range(8)]
    return petals, [_pairs(circle * 0.55), _pairs(circle * 1.15)]


def _sprig() -> tuple[list[Floats], Floats]:
    """The outlines of seven pointed leaves, and their curved stem."""
    angle = np.linspace(0, 2 * np.pi, 33)
    leaf = 0.62 * np.sin(angle) * np.abs(np.sin(angle)) ** 0.6 + 1.4j * (1 - np.cos(angle))
    leaves = [leaf + 3.2j]
    leaves += [leaf * np.exp(turn) + at for turn in (0.95j, -0.95j) for at in (-2.8j, -0.4j, 2j)]

    def bent(points: Floats) -> Floats:
        return _pairs(points + 0.35 * points.imag - 0.75 * np.sin(points.imag / 2.8))

    return [bent(it) for it in leaves], bent(1j * np.linspace(-4.9, 3.2, 33))


def _pairs(points: Floats) -> Floats:
    return np.column_stack([points.real, points.imag])


def _inside(outline: Floats, points: Floats) -> Floats:
    """Which points lie in a closed polygon, by the even-odd rule."""
    x, y = points.T[..., None]
    (x0, y0), (x1, y1) = outline[:-1].T, outline[1:].T
    is_left = ((x - x0) * (y1 - y0) < (x1 - x0) * (y - y0)) == (y1 > y0)
    return (((y0 > y) != (y1 > y)) & is_left).sum(axis=1) % 2 == 1


def _rounded(corners: Floats, period: tuple[float, ...]) -> Floats:
    """A repeating polygon with its corners cut (Chaikin 1974), and closed in the next tile."""
    for _ in range(3):
        ahead = np.vstack([corners[1:], corners[0] + period]) - corners
        corners = np.stack([corners + ahead / 4, corners + 3 * ahead / 4], axis=1).reshape(-1, 3)
    return np.vstack([corners, corners[0] + period])


PATTERNS: dict[str, Callable[[float, Weft], Tile]] = {
    "PLAIN": partial(_loom, repeat=2, floats=1, step=1),
    "TWILL": partial(_loom, repeat=4, floats=2, step=1),
    "SATIN": partial(_loom, repeat=5, floats=4, step=2),
    "NET": partial(_hexagons, row=1.125, side=0.8, turns=2),
    "TULLE": partial(_hexagons, row=0.875, side=0.58, turns=1),
    "CHAIN_LINK": _chain_link,
    "KNIT": _knit,
    "RIB_KNIT": _rib_knit,
    "KNOTTED_NET": _knotted_net,
    "LACE": _lace,
}
