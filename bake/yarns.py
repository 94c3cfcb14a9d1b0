"""A generated weave as round `Threads`: balls swept along the paths of `yarn_paths`.

Beside the threads' field, each layer gets a frame: R and G are the direction in which its yarn
runs, and B and A the cosine and sine of the angle through which the yarn's plies have turned.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .steps import Steps, bands, within
from .threads import SAG, Threads, slab_depth
from .yarn_paths import PATTERNS, Tile, Weft

Floats = NDArray[Any]

PLY_LENGTH = 4.5
"""From one ply of a twisted yarn to the next, in radii."""

# The tile gets as many texels as give a yarn this radius, within these limits.
_RADIUS, _LEAST_PITCH, _LARGEST_TILE = 4.5, 24, 1024
# Texels between the balls, and how far from a yarn its distance is known.
_SPACING, _MARGIN = 0.4, 12.0
_INDEX_BITS = 24


@dataclass(frozen=True)
class Woven:
    threads: Threads
    frames: list[Floats]
    opacity: Floats
    """Head-on, as (rows, columns)."""
    pitch: tuple[float, float]
    """Texels from one yarn to the next, along x and y."""


@dataclass(frozen=True)
class _Balls:
    """Points along the yarns of one layer, in texels."""

    places: Floats
    directions: Floats
    """Unit (x, y), and the rise of z along that."""
    girths: Floats
    plies: Floats
    """The angle through which the plies have turned."""


def generate(kind: str, openness: float, weft: Weft) -> Steps[Woven]:
    """One tile of a kind of `yarn_paths.PATTERNS`, with this share of holes."""
    # Crimp and hooks depend on the radius, and the radius on how much the paths cover.
    radius = 0.08
    for index, fineness in enumerate((0.4, 0.4, 0.6, 1.0)):
        tile = PATTERNS[kind](radius, weft)
        pitch = max(_RADIUS / radius / min(weft.width, 1), _LEAST_PITCH / min(weft.spacing, 1))
        pitch = fineness * min(pitch, _LARGEST_TILE / max(tile.size))
        columns, rows = (4 * max(round(side * pitch / 4), 2) for side in tile.size)
        layers, nearest = [], []
        for layer in (0, 1):
            balls = yield from within(_balls(tile, layer, (columns, rows), radius), 0, 0)
            job = _nearest(balls, (rows, columns), radius * pitch)
            nearest.append((yield from within(job, index / 5, index / 5)))
            layers.append(balls)
        gaps = [_gap(balls, found) for balls, found in zip(layers, nearest, strict=True)]
        girths = [balls.girths[found] for balls, found in zip(layers, nearest, strict=True)]
        distances = [np.abs(across + 1j * along) for along, across in gaps]
        texels = yield from within(_radius_for(openness, distances, girths), 0.8, 0.8)
        lift, radius = texels / (radius * pitch), texels / pitch

    field, frames = np.empty((rows, columns, 4), np.float32), []
    for layer, (balls, found, (along, _)) in enumerate(zip(layers, nearest, gaps, strict=True)):
        balls.places[:, 2] *= lift
        sweep = _swept(balls, found, distances[layer], texels)
        field[..., layer], field[..., 2 + layer] = yield from within(sweep, 0.8, 1)
        angle = balls.plies[found] + 2 * np.pi * along / (PLY_LENGTH * texels * girths[layer])
        frames.append(np.dstack([balls.directions[found, :2], np.cos(angle), np.sin(angle)]))
    field = field.astype(np.float16).astype(np.float32)
    every = [yarn.girth * texels for yarn in tile.yarns]
    depth = slab_depth(field[..., :2], field[..., 2:])
    threads = Threads(field, 2, False, 2 * texels, (min(every), max(every)), depth)
    spacing = columns / tile.size[0], rows / tile.size[1] * weft.spacing
    return Woven(threads, frames, _opacity(texels, distances, girths), spacing)


def _balls(tile: Tile, layer: int, size: tuple[int, int], radius: float) -> Steps[_Balls]:
    scale = np.array([size[0] / tile.size[0], size[1] / tile.size[1], size[0] / tile.size[0]])
    rng, parts = np.random.default_rng(layer), []
    for yarn in (it for it in tile.yarns if it.layer == layer):
        corners = yarn.points * scale
        lengths = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
        share = np.linspace(0, 1, int(lengths[-1] / _SPACING) + 2)
        places = np.column_stack([np.interp(share * lengths[-1], lengths, it) for it in corners.T])
        steps = np.gradient(places, axis=0)
        steps /= np.maximum(np.hypot(steps[:, :1], steps[:, 1:2]), 1e-6)
        # A whole number of plies, so that the yarn joins itself.
        plies = max(round(lengths[-1] / (PLY_LENGTH * radius * yarn.girth * scale[0])), 1)
        angles = 2 * np.pi * (plies * share + rng.random())
        rows = np.column_stack([places, steps, np.full(len(share), yarn.girth), angles])
        parts.append(rows[yarn.shown(places[:, :2] / scale[:2])] if yarn.shown else rows)
        yield 0.0
    rows = np.vstack(parts)
    return _Balls(rows[:, :3], rows[:, 3:6], rows[:, 6], rows[:, 7])


def _windows(places: Floats, shape: tuple[int, ...], reach: float) -> tuple[Floats, Floats]:
    """The flat indices of the texels around each place, and the squares of their distances."""
    steps = np.arange(-int(reach + 0.5), int(reach + 0.5) + 1)
    x, y = (np.floor(it).astype(np.intp)[:, None] + steps for it in places.T[:2])
    across, up = (x + 0.5 - places[:, :1]) ** 2, (y + 0.5 - places[:, 1:2]) ** 2
    texels = (y % shape[0] * shape[1])[:, :, None] + (x % shape[1])[:, None]
    squares = up.astype(np.float32)[:, :, None] + across.astype(np.float32)[:, None]
    return texels.reshape(len(places), -1), squares.reshape(len(places), -1)


def _nearest(balls: _Balls, shape: tuple[int, int], radius: float) -> Steps[Floats]:
    """The index of the ball nearest each texel, or of any ball where none is within the margin."""
    keys = np.full(shape[0] * shape[1], 1 << 62)
    widest = radius * balls.girths.max()
    for every, reach in ((1, widest + 1.5), (12, 1.5 * widest + _MARGIN)):
        chosen = np.arange(0, len(balls.places), every)
        for run in bands((len(chosen), int(2 * reach + 2) ** 2)):
            texels, squares = _windows(balls.places[chosen[run]], shape, reach)
            found = (squares * 4096).astype(np.int64) << _INDEX_BITS | chosen[run, None]
            np.minimum.at(keys, texels.ravel(), found.ravel())
            yield 0.0
    return (keys & (1 << _INDEX_BITS) - 1).reshape(shape)


def _gap(balls: _Balls, nearest: Floats) -> tuple[Floats, Floats]:
    """From its nearest ball to each texel, along the yarn and across it."""
    rows, columns = nearest.shape
    y, x = np.ogrid[:rows, :columns]
    x = (x + 0.5 - balls.places[:, 0][nearest] + columns / 2) % columns - columns / 2
    y = (y + 0.5 - balls.places[:, 1][nearest] + rows / 2) % rows - rows / 2
    cosine, sine = balls.directions[:, 0][nearest], balls.directions[:, 1][nearest]
    return (x * cosine + y * sine).astype(np.float32), (y * cosine - x * sine).astype(np.float32)


def _opacity(radius: float, distances: list[Floats], girths: list[Floats]) -> Floats:
    first, second = (
        np.clip(distance - radius * girth + 0.5, 0, 1)
        for distance, girth in zip(distances, girths, strict=True)
    )
    return 1 - first * second


def _radius_for(openness: float, distances: list[Floats], girths: list[Floats]) -> Steps[float]:
    # An odd stride samples a large tile evenly.
    stride = distances[0].size // 100_000 * 2 + 1
    distances, girths = ([it.ravel()[::stride] for it in each] for each in (distances, girths))
    low, high = 0.2, 2 * _MARGIN
    for _ in range(16):
        radius = (low + high) / 2
        is_open = 1 - _opacity(radius, distances, girths).mean() > openness
        low, high = (radius, high) if is_open else (low, radius)
        yield 0.0
    return radius


def _swept(
    balls: _Balls, nearest: Floats, distance: Floats, radius: float
) -> Steps[tuple[Floats, Floats]]:
    """The chords and centres of one layer."""
    top, bottom = np.full(nearest.size, -np.inf), np.full(nearest.size, np.inf)
    radii = radius * balls.girths
    for run in bands((len(radii), int(2 * radii.max() + 2) ** 2)):
        texels, squares = _windows(balls.places[run], nearest.shape, radii.max())
        chords = radii[run, None] ** 2 - squares
        ball, within_ball = np.nonzero(chords > 0)
        z, half = balls.places[run, 2][ball], np.sqrt(chords[ball, within_ball])
        np.maximum.at(top, texels[ball, within_ball], z + half)
        np.minimum.at(bottom, texels[ball, within_ball], z - half)
        yield run.stop / len(radii)
    own = radii[nearest]
    chords = own**2 - np.minimum(distance, own + _MARGIN) ** 2
    # A sloping yarn is deeper, so its chord falls faster: carry that on just past the outline.
    chords += np.minimum(balls.directions[nearest, 2] ** 2, 2) * np.maximum(chords, -2 * own)
    centres = balls.places[nearest, 2]
    filled = np.isfinite(top)
    top, bottom, filled = top[filled], bottom[filled], filled.reshape(nearest.shape)
    chords[filled], centres[filled] = ((top - bottom) / 2) ** 2, (top + bottom) / 2
    return chords + SAG, centres
