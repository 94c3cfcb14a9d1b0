"""Transmittance against reach, from exact rays: the mask's mean, and the weights of its maps.

A table has a column for each azimuth over half a turn (the opposite reach is the same segment) and
a row for each length. `coordinates` places a reach in it. Azimuths crowd toward the axes, where
woven threads leave narrow lanes open, and lengths grow geometrically.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import reach_maps
from .masks import Bytes
from .tracer import spread

AZIMUTHS = 129
LENGTHS = 96

# Rays come in groups that start at the same place within their texels, and so meet the same run
# of neighbours. The places are a Fibonacci lattice.
_GROUPS, _LATTICE_STEP = 233, 144
# Texels that the rays of one azimuth may visit together, and the limits on a group's rays.
_VISITS, _FEWEST, _MOST = 4_000_000, 16, 64
# Pulls the weights toward the mask's mean where the rays say little about a map.
_RIDGE = 0.02

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Tables:
    """Each is (LENGTHS, AZIMUTHS), and `weights` has the maps as a third axis."""

    mean: Floats
    weights: Floats
    """Weight 0 is `mean` over the head-on openness."""
    three_tap_gain: Floats
    """`mean` over the mean of what a ray would pass if it met only its two ends and its middle."""


def coordinates(reach: ArrayLike, longest: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Column and row of reaches (..., 2), from 0 at the first texel's centre to 1 at the last's."""
    x, y = np.moveaxis(np.asarray(reach, np.float64), -1, 0)
    root_x, root_y = np.sqrt(np.abs(x)), np.sqrt(np.abs(y))
    turn = 0.5 * root_y / np.maximum(root_x + root_y, 1e-12)
    row = np.log1p(np.hypot(x, y)) / np.log1p(longest)
    return np.where(x * y < 0, 1 - turn, turn), np.minimum(row, 1)


def look_up(table: NDArray[Any], reach: ArrayLike, longest: float) -> NDArray[Any]:
    """A table's values at reaches (..., 2), filtered as the shader filters them."""
    u, v = coordinates(reach, longest)
    return _bilinear(table, u * (table.shape[1] - 1), v * (table.shape[0] - 1))


def build(
    mask: Bytes, maps: Floats, openness: float, longest: float
) -> Generator[float, None, Tables]:
    """The tables of a repeating mask and its `reach_maps`, for reaches up to `longest` texels."""
    lengths = np.expm1(np.linspace(0, np.log1p(longest), LENGTHS))
    texels, inside = _starts(mask.shape, int(np.clip(_VISITS / _GROUPS / longest, _FEWEST, _MOST)))
    margin = int(longest / 2) + 2
    padded = np.pad(255 - mask, margin, "wrap")
    starts = (texels[..., 1] + margin) * padded.shape[1] + texels[..., 0] + margin
    head_on = padded.ravel()[starts]
    yield 0.0
    places = (texels + inside[:, None]).reshape(-1, 2) / mask.shape[::-1]
    fits = yield from _fits(maps, places, head_on.ravel() / np.float32(255), lengths)

    weights = np.zeros((LENGTHS, AZIMUTHS, reach_maps.RANK), np.float32)
    three_taps = np.ones((LENGTHS, AZIMUTHS), np.float32)
    total = max(int(head_on.sum()), 1)
    for column, direction in enumerate(_directions()):
        passed = np.zeros((LENGTHS, head_on.size), np.uint8)
        for row, (least, ends) in enumerate(_walk(padded, starts, inside, direction, lengths)):
            passed[row] = least.ravel()
            three_taps[row, column] = np.minimum(ends, head_on).sum(dtype=np.uint32) / total
        yield column / AZIMUTHS
        for rows, fit in fits:
            weights[rows, column] = passed[rows].astype(np.float32) @ fit
    weights[0, :, 0], weights[0, :, 1:] = 1, 0
    weights[:, -1], three_taps[:, -1] = weights[:, 0], three_taps[:, 0]
    kept = weights[..., 0]
    gain = np.where(three_taps > 0, kept / np.maximum(three_taps, 1e-9), 0).clip(0, 1)
    return Tables(kept * np.float32(openness), weights, gain.astype(np.float32))


def _directions() -> NDArray[Any]:
    """The unit reach of each column but the last, which repeats the first."""
    u = np.arange(AZIMUTHS - 1) / (AZIMUTHS - 1)
    turn = 2 * np.minimum(u, 1 - u)
    vectors = np.stack([np.where(u > 0.5, -1, 1) * (1 - turn) ** 2, turn**2], axis=1)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _starts(shape: tuple[int, ...], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each ray's texel, as (groups, count, 2), and each group's place within a texel."""
    group = np.arange(_GROUPS)
    inside = (np.stack([group, group * _LATTICE_STEP % _GROUPS], axis=1) + 0.5) / _GROUPS
    rows, columns = shape
    if rows * columns <= 4 * _MOST:
        every = np.indices((columns, rows)).reshape(2, -1).T
        return np.broadcast_to(every, (_GROUPS, *every.shape)), inside
    texels = (spread(_GROUPS * count) * (columns, rows)).astype(np.intp)
    # Each group is an even sample of the whole mask, so its place says nothing about its texels.
    order = np.random.default_rng(0).permutation(_GROUPS)
    return texels.reshape(_GROUPS, count, 2)[order], inside


def _walk(
    padded: Bytes,
    starts: NDArray[Any],
    inside: NDArray[Any],
    direction: NDArray[Any],
    lengths: NDArray[Any],
) -> Iterator[tuple[Bytes, Bytes]]:
    """For each length, the least clear texel on every ray, and the less clear of its two ends.

    It stops early once every ray is blocked.
    """
    clear = padded.ravel()
    halves = [_crossings(inside, way * direction, lengths / 2, padded.shape[1]) for way in (1, -1)]
    least = clear.take(starts)
    ends = [least, least]
    least = least.copy()
    for row in range(len(lengths)):
        for half, (offsets, reached) in enumerate(halves):
            first, last = reached[max(row - 1, 0)], reached[row]
            for step in range(1, int((last - first).max()) + 1):
                offset = offsets[np.arange(_GROUPS), np.minimum(first + step, last)]
                ends[half] = clear.take(starts + offset[:, None], mode="wrap")
                np.minimum(least, ends[half], out=least)
        yield least, np.minimum(*ends)
        if not least.any():
            return


def _crossings(
    inside: NDArray[Any], direction: NDArray[Any], distances: NDArray[Any], stride: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The flat offsets of the texels that each group meets in turn, and how many by each distance."""
    times, steps = [], []
    reached = np.zeros((len(distances), len(inside)), np.intp)
    for axis, unit in enumerate((1, stride)):
        speed = abs(direction[axis])
        if speed == 0:
            continue
        gap = 1 - inside[:, axis] if direction[axis] > 0 else inside[:, axis]
        count = int(distances[-1] * speed) + 1
        times.append((gap[:, None] + np.arange(count)) / speed)
        steps.append(np.full(count, unit if direction[axis] > 0 else -unit))
        reached += np.floor(distances[:, None] * speed - gap + 1).astype(np.intp)
    order = np.argsort(np.concatenate(times, axis=1), axis=1, kind="stable")
    offsets = np.cumsum(np.concatenate(steps)[order], axis=1)
    return np.pad(offsets, ((0, 0), (1, 0))), reached


def _fits(
    maps: Floats, places: NDArray[Any], head_on: Floats, lengths: NDArray[Any]
) -> Generator[float, None, list[tuple[slice, Floats]]]:
    """For runs of rows, the matrix that turns the rays' bytes into the maps' weights.

    It is a least-squares fit of the shader's own formula, on the level of the maps that is drawn
    at such a reach. Weight 0 is the plain mean, which the other maps cannot shift.
    """
    total = max(float(head_on.sum()), 1e-9)
    fits, first, cell = [], 0, reach_maps.POOL
    ridge = None
    while first < len(lengths):
        x, y = (places * maps.shape[1::-1] - 0.5).T
        found = _bilinear(maps, x, y)
        shares = found[:, 1:] / np.maximum(found[:, :1], 1e-3)
        shares -= head_on @ shares / total
        design = head_on[:, None] * shares
        gram = design.T @ design
        if ridge is None:
            ridge = np.diag(_RIDGE * np.diag(gram) + 1e-5 * len(design))
        fit = np.linalg.solve(gram + ridge, design.T).T
        fit -= (head_on @ fit) / total
        last = int(np.searchsorted(lengths, 4 * cell))
        matrix = np.column_stack([np.full(len(fit), 1 / total), fit]) / 255
        fits.append((slice(first, last), matrix.astype(np.float32)))
        first, cell = last, 2 * cell
        planes = []
        for index in range(reach_maps.RANK):
            planes.append(reach_maps.halved(maps[..., index]))
            yield 0.0
        maps = np.stack(planes, axis=-1)
    return fits


def _bilinear(values: NDArray[Any], x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Between the entries of a repeating array; whole x and y are the entries themselves."""
    result = 0.0
    for column in (np.floor(x), np.floor(x) + 1):
        for row in (np.floor(y), np.floor(y) + 1):
            weight = (1 - np.abs(x - column)) * (1 - np.abs(y - row))
            found = values[row.astype(int) % values.shape[0], column.astype(int) % values.shape[1]]
            result = result + found * (weight[..., None] if values.ndim == 3 else weight)
    return np.asarray(result)
