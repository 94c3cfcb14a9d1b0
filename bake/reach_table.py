"""Transmittance against reach, from exact rays: the mask's mean, and the weights of its maps.

A table has a column for each azimuth over half a turn (the opposite reach is the same segment) and
a row for each length. `coordinates` places a reach in it. Azimuths crowd toward the axes, where
woven threads leave narrow lanes open, and lengths grow geometrically.

Matrix products in the loops are split into small ones. OpenBLAS would give a large one to its
threads, and waiting for them on a busy machine takes several times longer than the product.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import reach_maps
from .masks import Bytes, row_ranges
from .tracer import spread

AZIMUTHS = 129
LENGTHS = 96

# Rays come in groups that start at the same place within their texels, and so meet the same run
# of neighbours. The places are a Fibonacci lattice.
_GROUPS, _LATTICE_STEP = 233, 144
# Texels that one azimuth's rays may visit together on a small mask, and limits on a group's rays.
_VISITS, _FEWEST, _MOST = 3_000_000, 12, 64
# A stretch of at least _WORTH_A_LOOK steps is skipped by the rays that have nothing denser nearby.
_TILE, _WORTH_A_LOOK = 8, 5
# Pulls the weights toward the mask's mean where the rays say little about a map.
_RIDGE = 0.01
# The share of the walls' coverage that the clamp may add, and the cells on which that is measured.
_CLAMPED, _CELLS = 0.03, 1024

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Tables:
    """Each is (LENGTHS, AZIMUTHS), and `weights` has the maps as a third axis."""

    mean: Floats
    weights: Floats
    """Weight 0 is `mean` over the head-on openness."""
    three_tap_gain: Floats
    """`mean` over the mean of what a ray would pass if it met only its two ends and its middle."""


@dataclass(frozen=True)
class _Path:
    """Half a ray, for every group, as offsets into the flattened mask."""

    steps: NDArray[Any]
    """(steps, groups). Those from bounds[i] to bounds[i + 1] lead from length i - 1 to i."""
    bounds: list[int]
    ends: NDArray[Any]
    """(lengths, groups): the texel in which it ends."""


@dataclass(frozen=True)
class _Layout:
    """A padded mask, laid out for rays that run mostly along its rows."""

    clear: Bytes
    nearby: Bytes
    """For each tile, the least clear texel in it and in the eight around it."""

    def around(self, places: NDArray[Any]) -> Bytes:
        """No texel within `_TILE` of these places in the flattened mask is less clear."""
        columns = self.nearby.shape[1]
        runs = places // _TILE
        rows = runs // columns
        return self.nearby.take(runs + (rows // _TILE - rows) * columns)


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
    mask: Bytes,
    maps: Floats,
    openness: float,
    occluded: Callable[[NDArray[Any]], NDArray[Any]],
    longest: float,
) -> Generator[float, None, Tables]:
    """The tables of a repeating mask and its `reach_maps`, for reaches up to `longest` texels.

    `occluded` gives the exact share of rays that walls stop, for reaches of up to one texel.
    """
    if mask.min() == mask.max():
        ones = np.ones((LENGTHS, AZIMUTHS), np.float32)
        weights = ones[..., None] * (np.arange(maps.shape[2]) == 0)
        return Tables(ones * np.float32(openness), weights, ones)
    lengths = np.expm1(np.linspace(0, np.log1p(longest), LENGTHS))
    count = max(_VISITS, 3 * mask.size) / _GROUPS / longest
    texels, inside = _starts(mask.shape, int(np.clip(count, _FEWEST, _MOST)))
    margin = int(longest / 2) + 2
    padded = np.pad(255 - mask, margin, "wrap")
    yield 0.0
    # Steep rays read a transposed copy, so that they too run along memory and miss less cache.
    layouts = []
    for copy, order in ((padded, 1), (padded.T, -1)):
        layout = yield from _laid_out(copy)
        strides = (1, layout.clear.shape[1])[::order]
        layouts.append((layout, (texels + margin) @ strides, strides))
    head_on = layouts[0][0].clear.take(layouts[0][1])
    places = (texels + inside).reshape(-1, 2) / mask.shape[::-1]
    fits = yield from _fits(maps, places, head_on.ravel() / np.float32(255), lengths)

    weights = np.zeros((LENGTHS, AZIMUTHS, maps.shape[2]), np.float32)
    gain = np.zeros((LENGTHS, AZIMUTHS), np.float32)
    # The gain is a ratio of sums over the same rays, so some of them will do.
    some = max(len(texels) // 4, min(len(texels), _FEWEST))
    for column, direction in enumerate(directions()):
        layout, starts, strides = layouts[int(abs(direction[1]) > abs(direction[0]))]
        paths = [_path(inside, sign * direction, lengths / 2, strides) for sign in (1, -1)]
        passed = _walk(layout, starts, paths)
        walked = len(passed)
        ahead, behind = (layout.clear.take(starts[:some] + it.ends[:walked, None]) for it in paths)
        three_taps = np.minimum(np.minimum(ahead, behind), head_on[:some]).reshape(walked, -1)
        open_rays = passed[:, : three_taps.shape[1]].sum(1, np.uint32)
        gain[:walked, column] = open_rays / np.maximum(three_taps.sum(1, np.uint32), 1)
        for first, last, fit in fits:
            band = passed[first:last].reshape(-1, *starts.shape).astype(np.float32)
            shares = band.swapaxes(0, 1) @ fit.reshape(*starts.shape, -1)
            weights[first : first + len(band), column] = shares.sum(axis=0)
        yield column / AZIMUTHS
    weights[0, :, 0], weights[0, :, 1:] = 1, 0
    # The first texel of the reach is known exactly, so the rays only say what is kept after it.
    short = int(np.searchsorted(lengths, 1.0))
    exact = 1 - occluded(lengths[:short, None, None] * directions()) / openness
    kept = weights[:, :-1, 0]
    kept[short:] *= np.maximum(exact[-1], 0) / np.maximum(kept[short - 1], 1e-6)
    kept[:short] = np.maximum(exact, 0)
    yield from limit_ringing(weights, maps)
    weights[:, -1], gain[:, -1] = weights[:, 0], gain[:, 0]
    return Tables(weights[..., 0] * np.float32(openness), weights, gain)


def directions() -> NDArray[Any]:
    """The unit reach of each column but the last, which repeats the first."""
    u = np.arange(AZIMUTHS - 1) / (AZIMUTHS - 1)
    turn = 2 * np.minimum(u, 1 - u)
    vectors = np.stack([np.where(u > 0.5, -1, 1) * (1 - turn) ** 2, turn**2], axis=1)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _starts(shape: tuple[int, ...], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each ray's texel, as (count, groups, 2), and each group's place within a texel."""
    group = np.arange(_GROUPS)
    inside = (np.stack([group, group * _LATTICE_STEP % _GROUPS], axis=1) + 0.5) / _GROUPS
    rows, columns = shape
    rng = np.random.default_rng(0)
    if rows * columns <= 2 * _MOST:
        every = np.indices((columns, rows)).reshape(2, -1).T
        order = rng.permuted(np.tile(np.arange(len(every))[:, None], _GROUPS), axis=0)
        return every[order], inside
    # Each group is an even sample of the whole mask, so its place says nothing about its texels.
    texels = (spread(_GROUPS * count) * (columns, rows)).astype(np.intp)
    grouped = texels.reshape(_GROUPS, count, 2)[rng.permutation(_GROUPS)]
    return np.ascontiguousarray(grouped.swapaxes(0, 1)), inside


def _path(
    inside: NDArray[Any], direction: NDArray[Any], distances: NDArray[Any], strides: tuple[int, ...]
) -> _Path:
    """The texels that each group meets on its way to each distance."""
    times, moves = [], []
    reached = np.zeros((len(distances), len(inside)), np.intp)
    for axis, unit in enumerate(strides):
        speed = abs(direction[axis])
        if speed == 0:
            continue
        gap = 1 - inside[:, axis] if direction[axis] > 0 else inside[:, axis]
        count = int(distances[-1] * speed) + 1
        times.append((gap[:, None] + np.arange(count)) / speed)
        moves.append(np.full(count, unit if direction[axis] > 0 else -unit))
        reached += np.floor(distances[:, None] * speed - gap + 1).astype(np.intp)
    order = np.argsort(np.concatenate(times, axis=1), axis=1, kind="stable")
    offsets = np.zeros((len(inside), order.shape[1] + 1), np.intp)
    np.cumsum(np.concatenate(moves)[order], axis=1, out=offsets[:, 1:])
    # All groups take as many steps as the one that meets most; the others repeat their last.
    counts = np.diff(reached, axis=0, prepend=0).max(axis=1)
    bounds = np.concatenate([[0], np.cumsum(counts)])
    row = np.repeat(np.arange(len(counts)), counts)
    taken = np.arange(len(row)) - bounds[row] + 1
    first = np.arange(len(inside)) * offsets.shape[1]
    steps = offsets.take(first + np.minimum(reached[row - 1] + taken[:, None], reached[row]))
    return _Path(steps, bounds.tolist(), offsets.take(first + reached))


def _laid_out(padded: Bytes) -> Generator[float, None, _Layout]:
    rows, columns = (-(-side // _TILE) for side in padded.shape)
    clear = np.full((rows * _TILE, columns * _TILE), 255, np.uint8)
    tiles = np.empty((rows, columns), np.uint8)
    for band in row_ranges((rows, _TILE * _TILE * columns), 8):
        texels = slice(band.start * _TILE, band.stop * _TILE)
        part = padded[texels]
        clear[texels][: len(part), : part.shape[1]] = part
        lowest = clear[texels].reshape(-1, _TILE, clear.shape[1]).min(axis=1)
        tiles[band] = np.minimum.reduce([lowest[:, x::_TILE] for x in range(_TILE)])
        yield 0.0
    for axis in (0, 1):
        tiles = np.minimum.reduce([np.roll(tiles, shift, axis) for shift in (-1, 0, 1)])
    return _Layout(clear, tiles)


def _walk(layout: _Layout, starts: NDArray[Any], paths: list[_Path]) -> Bytes:
    """The least clear texel on every ray, as (lengths, rays). It ends when none can change."""
    passed = np.empty((LENGTHS, starts.size), np.uint8)
    clear, floor = layout.clear.ravel(), layout.nearby.min()
    least = clear.take(starts)
    rays: NDArray[Any] | None = None
    groups = np.arange(starts.size) % _GROUPS
    for row in range(LENGTHS):
        for path in paths:
            first, last = path.bounds[row : row + 2]
            for start in range(first, last, 2 * _TILE + 1):
                steps = path.steps[start : min(start + 2 * _TILE + 1, last)]
                _advance(layout, starts, groups, steps, least)
        if rays is None:
            passed[row] = least.ravel()
        else:
            passed[row] = floor
            passed[row, rays] = least
        # Rays that have met the densest thread are dropped once they are the greater part.
        is_open = least > floor
        still_open = np.count_nonzero(is_open)
        if not still_open:
            passed[row + 1 :] = floor
            return passed if floor else passed[: row + 1]
        if still_open < 0.4 * least.size:
            kept = np.flatnonzero(is_open)
            rays = kept if rays is None else rays[kept]
            starts, least, groups = starts.ravel()[kept], least.ravel()[kept], groups[kept]
    return passed


def _advance(
    layout: _Layout, starts: NDArray[Any], groups: NDArray[Any], steps: NDArray[Any], least: Bytes
) -> None:
    """Lower `least` over a few steps. Rays are (count, groups) until some have been dropped."""
    clear, flat_starts, flat_least = layout.clear.ravel(), starts.ravel(), least.ravel()
    busy: slice | NDArray[Any] = slice(None)
    if len(steps) >= _WORTH_A_LOOK:
        middles = flat_starts + steps[len(steps) // 2].take(groups)
        busy = np.flatnonzero(layout.around(middles) < flat_least)
    if starts.ndim == 2 and (isinstance(busy, slice) or len(busy) > 0.6 * least.size):
        for step in steps:
            np.minimum(least, clear.take(starts + step), out=least)
    else:
        met = clear.take(steps.take(groups[busy], 1) + flat_starts[busy]).min(axis=0)
        flat_least[busy] = np.minimum(flat_least[busy], met)


def _fits(
    maps: Floats, places: NDArray[Any], head_on: Floats, lengths: NDArray[Any]
) -> Generator[float, None, list[tuple[int, int, Floats]]]:
    """For runs of rows, the matrix that turns the rays' bytes into the maps' weights.

    It is a least-squares fit on the level of the maps that is drawn at such a reach. Weight 0 is
    the plain mean, which the other maps cannot shift. Each ray is matched with its own cell:
    against filtered maps the fit would sharpen them, and the shader's clamp would leave a bias.
    """
    total = max(float(head_on.sum()), 1e-9)
    fits, first, cell = [], 0, reach_maps.POOL
    ridge = None
    while first < len(lengths):
        x, y = (places * maps.shape[1::-1]).astype(np.intp).T
        design = maps[y, x, 1:].astype(np.float64)
        design -= design.mean(axis=0)
        gram = design.T @ design
        if ridge is None:
            ridge = np.diag(_RIDGE * np.diag(gram) + 1e-5 * len(design))
        fit = np.linalg.solve(gram + ridge, design.T).T
        fit -= (head_on @ fit) / total
        last = int(np.searchsorted(lengths, 2 * cell))
        matrix = np.column_stack([np.full(len(fit), 1 / total), fit]) / 255
        fits.append((first, last, matrix.astype(np.float32)))
        first, cell = last, 2 * cell
        planes = []
        for index in range(maps.shape[2]):
            planes.append(reach_maps.halved(maps[..., index]))
            yield 0.0
        maps = np.stack(planes, axis=-1)
    return fits


def limit_ringing(weights: Floats, maps: Floats) -> Generator[float, None, None]:
    """Scale down, in place, the weights with which a cell would pass more than it does head-on.

    A few maps can only ring around a lone wire. The shader clamps what rings above, so the wire
    would gain coverage. Scaling leaves the mask's mean as it is.
    """
    cells = maps.reshape(-1, maps.shape[2])
    if len(cells) > _CELLS:
        rows, columns = (spread(_CELLS) * maps.shape[:2]).astype(np.intp).T
        cells = maps[rows, columns]
    parts = [cells[start : start + _GROUPS, 1:].T for start in range(0, len(cells), _GROUPS)]
    for row in weights:
        occluded = np.outer(1 - row[:, 0], cells[:, 0])
        allowed = np.minimum(_CLAMPED * occluded.mean(axis=1), 0.003)
        change = np.hstack([row[:, 1:] @ part for part in parts])
        scale = np.ones(len(row), np.float32)
        for _ in range(6):
            excess = np.maximum(change * scale[:, None] - occluded, 0)
            over = excess.mean(axis=1) - allowed
            if over.max() <= 0:
                break
            # Newton's step; the excess is convex in the scale, so it never overshoots.
            scale -= np.maximum(over, 0) / ((change * (excess > 0)).mean(axis=1) + 1e-12)
        row[:, 1:] *= scale[:, None]
        yield 1.0


def _bilinear(values: NDArray[Any], x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Between the entries of a repeating array; whole x and y are the entries themselves."""
    result = 0.0
    for column in (np.floor(x), np.floor(x) + 1):
        for row in (np.floor(y), np.floor(y) + 1):
            weight = (1 - np.abs(x - column)) * (1 - np.abs(y - row))
            found = values[row.astype(int) % values.shape[0], column.astype(int) % values.shape[1]]
            result = result + found * (weight[..., None] if values.ndim == 3 else weight)
    return np.asarray(result)
