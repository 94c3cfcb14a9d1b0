"""The tables of `reach_table` for round threads.

Rays of one azimuth whose centres lie on one line all cross the same section of the threads. Each
piece of that section stops the rays of one stretch of the line, which is found for every length of
the reach at once. A soft mask is opaque above a level that differs from line to line, which on
average stops the greatest opacity on a ray.

Half of the lines are seen from each side, since a table holds only half a turn.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import reach_maps, reach_table
from .masks import Measures
from .reach_table import AZIMUTHS, LENGTHS, Tables
from .steps import Steps
from .threads import Threads
from .tracer import spread

Floats = NDArray[Any]

TAP_HEIGHT = 0.28
"""How far above and below the mesh the nodes' outer taps lie, as a share of the slab's depth."""
TAP_SLANT = 0.5
"""From this reach on, in thread widths, a tap meets only a yarn at its own height. Below it the
difference in height counts by the square of the reach, so that an upright ray meets every yarn."""

# Lines, and rays on each. A large mask differs more from place to place, and needs more lines.
_SMALL_MASK, _LARGE_MASK, _LARGE = (233, 32), (610, 16), 300 * 300
# The rows and columns that are traced. The others lie between them.
_ROWS = np.r_[0:24:6, 24:36:3, 36:72:2, 72 : LENGTHS - 1 : 4, LENGTHS - 1]
_COLUMNS = np.arange(0, AZIMUTHS, 2)
# A ray is followed for at most this many slab depths, or holes: only lanes are open by then.
_FOLLOWED_DEPTHS, _FOLLOWED_HOLES = 14, 12
_RIDGE = 0.01


@dataclass(frozen=True)
class _Section:
    """The threads along some lines, as (layers, lines, samples); `along` is each sample's place."""

    along: Floats
    chords: Floats
    centres: Floats
    solid: Floats
    """Positive where the sample stops rays, and 0 at the rim."""


def build(threads: Threads, maps: Floats, sizes: Measures, longest: float) -> Steps[Tables]:
    """The tables of repeating threads and their `reach_maps`, for reaches up to `longest`."""
    lengths = np.expm1(np.linspace(0, np.log1p(longest), LENGTHS))[_ROWS]
    size = np.array(threads.field.shape[1::-1])
    margin = min(_FOLLOWED_DEPTHS * threads.depth, _FOLLOWED_HOLES * sizes.hole_width) / 2
    # No one hole stops the rays of a soft mask.
    margin = max(margin, threads.depth * (_FOLLOWED_DEPTHS / 2 if threads.is_soft else 1))
    step = 0.33 if threads.is_soft else max(threads.radii[0] / 3, 0.4)
    # An irrational spacing keeps the rays from falling in step with a weave.
    spacing = max(0.382 * threads.width, 1.618)
    lines, count = _LARGE_MASK if size.prod() > _LARGE else _SMALL_MASK
    rays = (np.arange(count) - (count - 1) / 2) * spacing
    along = np.arange(rays[0] - margin, rays[-1] + margin + step, step, dtype=np.float32)
    middles = (spread(lines) * size).astype(np.float32)[:, None]
    order = np.random.default_rng(0).permutation(lines)[:, None]
    levels, sides = (order + 0.5) / lines, (order % 2 * 2 - 1).astype(np.float32)
    pyramid = [maps]
    while reach_maps.POOL << len(pyramid) < longest:
        planes = [reach_maps.halved(it) for it in np.moveaxis(pyramid[-1], -1, 0)]
        pyramid.append(np.stack(planes, axis=-1))
        yield 0.0

    weights = np.zeros((len(_ROWS), len(_COLUMNS), maps.shape[2]), np.float32)
    gain = np.zeros((len(_ROWS), len(_COLUMNS)), np.float32)
    for column, direction in enumerate(reach_table.directions()[_COLUMNS[:-1]].astype(np.float32)):
        chords, centres, opacity = threads.at(middles + along[:, None] * direction)
        solid = np.minimum(chords, opacity - levels) if threads.is_soft else chords
        section = _Section(along, chords, centres * sides, solid)
        passed = _passed(section, rays, lengths / threads.width)
        places = (middles + rays[:, None] * direction).reshape(-1, 2) / size % 1
        weights[:, column] = _fitted(passed, places, pyramid, lengths)
        gain[:, column] = _gain(section, threads, rays, lengths, passed)
        yield column / len(_COLUMNS)
    weights[:, -1], gain[:, -1] = weights[:, 0], gain[:, 0]
    weights, gain = _filled_in(weights), _filled_in(gain)
    weights[0, :, 0], weights[0, :, 1:], gain[0] = 1, 0, 1
    yield from reach_table.limit_ringing(weights, maps)
    return Tables(weights[..., 0] * np.float32(sizes.openness), weights, gain)


def _passed(section: _Section, rays: Floats, slopes: Floats) -> NDArray[np.bool_]:
    """Whether each ray is clear, as (slopes, lines x rays). A slope is run over rise."""
    count, step = len(section.along), section.along[1] - section.along[0]
    lines, inside = section.solid.shape[1], section.solid > 0
    inside[..., 0] = inside[..., -1] = False
    samples = np.flatnonzero(inside)
    if not len(samples):
        return np.ones((len(slopes), lines * len(rays)), bool)
    starts = np.flatnonzero(np.diff(samples, prepend=-2) > 1)
    first, last = samples[starts], samples[np.append(starts[1:], 0) - 1]
    chords, centres, solid = (it.ravel() for it in (section.chords, section.centres, section.solid))
    slopes = slopes.astype(np.float32)[:, None]

    def stopped(place: Floats, chord: Floats, centre: Floats) -> tuple[Floats, Floats]:
        half = np.sqrt(np.maximum(chord, 0))
        return place - slopes * (centre + half), place - slopes * (centre - half)

    # With the longest pieces first, those that have a k-th sample are a run at the start.
    order = np.argsort(first - last, kind="stable")
    first, last = first[order], last[order]
    low, high = np.full((2, len(slopes), len(first)), [[[np.inf]], [[-np.inf]]], np.float32)
    for k, pieces in enumerate(
        np.searchsorted(first - last, -np.arange(last[0] - first[0] + 1), "right")
    ):
        at = first[:pieces] + k
        # The point at which a ray grazes lies between samples, and on average this much higher.
        near, far = stopped(section.along[at % count], chords[at] + step * step / 12, centres[at])
        np.minimum(low[:, :pieces], near, out=low[:, :pieces])
        np.maximum(high[:, :pieces], far, out=high[:, :pieces])
    for end, outward in ((first, -1), (last, 1)):
        to_rim = solid[end] / (solid[end] - np.minimum(solid[end + outward], 0))
        # A steep ray grazes a thread just inside its rim.
        for share in (to_rim, 0.9 * to_rim, 0.6 * to_rim):
            place = section.along[end % count] + share * outward * step
            rim = (it[end] + share * (it[end + outward] - it[end]) for it in (chords, centres))
            rim_low, rim_high = stopped(place, *rim)
            low, high = np.minimum(low, rim_low), np.maximum(high, rim_high)

    # Each stretch counts 1 from its first ray on, and -1 after its last.
    shape = len(slopes), lines, len(rays) + 1
    row = (np.arange(len(slopes))[:, None] * lines + first // count % lines) * shape[2]
    edges = (np.ceil((it - rays[0]) / (rays[1] - rays[0])).clip(0, len(rays)) for it in (low, high))
    opened, closed = (
        np.bincount((row + it.astype(np.intp)).ravel(), minlength=np.prod(shape)) for it in edges
    )
    stops = (opened - closed).cumsum().reshape(shape)[..., :-1]
    return (stops == 0).reshape(len(slopes), -1)


def _fitted(passed: Floats, places: Floats, pyramid: list[Floats], lengths: Floats) -> Floats:
    """The maps' weights at each length, as `reach_table` fits them."""
    weights = np.empty((len(passed), pyramid[0].shape[2]), np.float32)
    weights[:, 0] = np.minimum(passed.sum(axis=1) / max(passed[0].sum(), 1), 1)
    levels = np.clip(np.log2(np.maximum(lengths, 1) / reach_maps.POOL), 0, len(pyramid) - 1)
    ridge = None
    for level, maps in enumerate(pyramid):
        rows = levels.astype(int) == level
        x, y = (places * maps.shape[1::-1]).astype(np.intp).T
        design = maps[y % maps.shape[0], x % maps.shape[1], 1:]
        design -= design.mean(axis=0)
        gram = design.T @ design
        if ridge is None:
            ridge = np.diag(_RIDGE * np.diag(gram) + 1e-5 * len(design))
        change = passed[rows] - weights[rows, :1] * passed[0]
        products = np.einsum("rn,mn->mr", change, np.ascontiguousarray(design.T))
        weights[rows, 1:] = np.linalg.solve(gram + ridge, products).T
    return weights


def _gain(
    section: _Section, threads: Threads, rays: Floats, lengths: Floats, passed: Floats
) -> Floats:
    """What the rays pass, over what they would if they met only the nodes' three taps."""
    some, lines = slice(1, None, 4), section.solid.shape[1]
    step, rise = section.along[1] - section.along[0], TAP_HEIGHT * threads.depth
    strictness = np.minimum((lengths / (TAP_SLANT * threads.width)) ** 2, 1, dtype=np.float32)
    chords = np.where(section.solid > 0, section.chords, -1)
    clear = np.ones((lines, len(lengths), len(rays[some])), bool)
    for z in (-rise, 0, rise):
        places = rays[some] + z * lengths[:, None] / threads.width
        index = np.rint((places - section.along[0]) / step).astype(np.intp)
        gap = (section.centres.take(index, 2, mode="clip") - np.float32(z)) * strictness[:, None]
        clear &= (gap**2 >= chords.take(index, 2, mode="clip")).all(axis=0)
    truly = passed.reshape(len(lengths), lines, -1)[..., some].sum(axis=(1, 2))
    tapped = clear.sum(axis=(0, 2))
    # Head-on the two agree, but for the rounding of the taps' places.
    return np.minimum(truly / np.maximum(tapped, 1) * (tapped[0] / max(truly[0], 1)), 1)


def _filled_in(table: Floats) -> Floats:
    for traced in (_ROWS, _COLUMNS):
        at = np.interp(np.arange(traced[-1] + 1), traced, np.arange(len(traced)))
        below = np.minimum(at.astype(int), len(traced) - 2)
        share = (at - below).reshape(-1, *[1] * (table.ndim - 1)).astype(np.float32)
        table = (table[below] * (1 - share) + table[below + 1] * share).swapaxes(0, 1)
    return np.ascontiguousarray(table)
