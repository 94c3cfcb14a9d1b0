"""A bare mask as round `Threads`: the union of the balls that fit in it.

Wires become cylinders, fine threads stay thinner than cords, and what is wider than the typical
thread is a plate with rounded edges. A black and white mask gets a smooth outline through its edge
texels. A soft one keeps its opacities, and its faint parts are a film one texel thick.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .masks import Bytes, row_ranges, strips
from .steps import Steps, within
from .threads import SAG, Threads, bilinear, slab_depth
from .tracer import spread

Floats = NDArray[Any]

_LARGEST_RADIUS = 48
# The share of the outline that belongs to threads finer than the finest that count, and than those
# that are round at the first thickness.
_FINEST, _TYPICAL = 0.15, 0.85
# Threads under this share of that radius would be stepped over, so far fewer of them count.
_FAR_FINER, _FEWEST = 0.4, 0.02
# A mask is soft if an outline would move more than this share of its opacity to other places.
_MOST_MOVED = 0.06
# A blur that changes a texel by more than this is wiping out a fine thread or a small hole.
_WIPED_OUT = 0.58
# A height map spans this many thread widths, as it does on a plain weave.
_HEIGHT_SPAN = 1.25
_FILM = 0.5


def inflate(
    mask: Bytes, clearance: Bytes, rough_width: float, height: Floats | None = None
) -> Steps[Threads]:
    """The threads of a repeating mask, which ride up and down with `height` if there is one.

    `clearance` is that of `cells`, and `rough_width` that of `masks.measure`.
    """
    passes = 0 if rough_width < 4 else 2 if rough_width < 10 else 4
    level = yield from _banded(partial(_level, passes=passes), mask / np.float32(255), passes + 4)
    moved, opacity = 0.0, float(mask.mean()) / 255
    for rows in row_ranges(mask.shape):
        moved += _moved(level[rows], mask[rows])
        yield 0.1
    is_soft = moved > _MOST_MOVED * opacity * mask.size
    reach = int(min(rough_width, _LARGEST_RADIUS)) + 3
    job = _banded(partial(_signed_distance, reach=reach), level, reach + 1)
    inward = yield from within(job, 0.1, 0.5)
    if not is_soft:
        # Moving the outline a little keeps the head-on openness.
        depths = bilinear(inward[..., None], spread(100_000) * mask.shape[::-1])
        inward -= np.float32(np.clip(np.quantile(depths, 1 - opacity), -0.3, 0.3))
    job = _banded(partial(_local_radius, reach=reach), inward, reach + 3)
    radii = yield from within(job, 0.5, 0.9)
    finest, typical = _radii_of(radii[(inward > 0) & (inward <= 1)])

    field = np.zeros((*mask.shape, 4), np.float16)
    for rows in row_ranges(mask.shape):
        chords = _chords(inward[rows], np.minimum(radii[rows], typical), finest)
        if is_soft:
            clear = np.maximum(clearance[rows] - np.float32(1), 0) * (mask[rows] == 0)
            chords = np.where(clear > 0, -clear * (clear + 2 * typical), chords.clip(_FILM**2))
        field[rows, :, 0], field[rows, :, 1] = chords, mask[rows] / 255 if is_soft else 1
        yield 0.9
    depth = 2 * (typical * typical + SAG) ** 0.5
    if height is not None:
        field[..., 2] = yield from within(_centres(field[..., 0], height, typical), 0.9, 1)
        depth = max(depth, slab_depth(field[..., 0].astype(np.float32), field[..., 2]))
    return Threads(field, 1, is_soft, 2 * typical, (finest, typical), depth)


def _radii_of(at_outline: Floats) -> tuple[float, float]:
    """Those of the finest threads that count and of a typical one."""
    if not at_outline.size:
        return _FILM, _FILM
    rare, finest, thick = np.quantile(at_outline, (_FEWEST, _FINEST, _TYPICAL), method="lower")
    finest = rare if rare < _FAR_FINER * finest else finest
    # Where two threads cross, a ball half as large again fits, which is no thread's own.
    typical = np.quantile(at_outline[(at_outline <= thick) & (at_outline >= thick / 1.5)], 0.3)
    low, high = np.clip((min(finest, typical), typical), _FILM, _LARGEST_RADIUS)
    return float(low), float(high)


def _banded(work: Callable[[Floats], Floats], values: Floats, margin: int) -> Steps[Floats]:
    """`work` on a repeating image. What it gives within `margin` of a strip's edge is dropped."""
    result = np.empty(values.shape, np.float32)
    for rows, padded in strips(values, margin):
        result[rows] = work(padded)[margin:-margin, margin:-margin]
        yield rows.stop / len(values)
    return result


def _blurred(values: Floats, passes: int) -> Floats:
    for axis in (0, 1) * passes:
        values = (np.roll(values, 1, axis) + np.roll(values, -1, axis) + 2 * values) / 4
    return values


def _level(opacity: Floats, passes: int) -> Floats:
    """Positive in the threads. Blurring takes the steps out of the line where it is 0."""
    smooth = _blurred(opacity, passes)
    is_wiped = (np.abs(smooth - opacity) > _WIPED_OUT).astype(np.float32)
    kept = np.minimum(4 * _blurred(is_wiped, 1), 1)
    return smooth + (opacity - smooth) * kept - 0.499


def _near_distance(level: Floats) -> Floats:
    """To the outline, for texels beside it: the level over its steepest one-sided slope."""
    squares = np.full_like(level, 1e-8)
    for axis in (0, 1):
        ahead, behind = (np.sign(level) * (level - np.roll(level, it, axis)) for it in (1, -1))
        squares += np.maximum(np.maximum(ahead, behind), 0) ** 2
    return level / np.sqrt(squares)


def _moved(level: Floats, mask: Bytes) -> float:
    """The opacity that an outline would misplace by more than a texel or two."""
    lost = mask / np.float32(255) - np.clip(_near_distance(level) + 0.5, 0, 1)
    return float(np.abs(_blurred(lost, 2)).sum())


def _signed_distance(level: Floats, reach: int) -> Floats:
    """To the outline, up to `reach`, from the points at which it crosses rows and columns."""
    squares = np.minimum(_to_row_crossings(level, reach), _to_row_crossings(level.T, reach).T)
    distance = np.sqrt(squares)
    near = np.abs(_near_distance(level))
    return np.copysign(np.where(distance < 1, np.minimum(near, distance), distance), level)


def _to_row_crossings(level: Floats, reach: int) -> Floats:
    level = np.ascontiguousarray(level)
    x = np.arange(level.shape[1], dtype=np.float32)
    ahead = np.roll(level, -1, 1)
    crosses = (level > 0) != (ahead > 0)
    at = x + level / np.where(crosses, level - ahead, 1)
    before = np.maximum.accumulate(np.where(crosses, at, -np.inf)[:, :-1], axis=1)
    gap = np.minimum.accumulate(np.where(crosses, at, np.inf)[:, ::-1], axis=1)[:, ::-1] - x
    np.minimum(gap[:, 1:], x[1:] - before, out=gap[:, 1:])
    along = np.minimum(gap, reach) ** 2
    squares = along.copy()
    for step in range(1, reach):
        further = along + step * step
        np.minimum(squares[step:], further[:-step], out=squares[step:])
        np.minimum(squares[:-step], further[step:], out=squares[:-step])
    return squares


def _local_radius(inward: Floats, reach: int) -> Floats:
    """The radius of the inscribed ball that rises highest over each texel."""
    slopes, creases = [], []
    for axis in (0, 1):
        ahead, behind = np.roll(inward, 1, axis), np.roll(inward, -1, axis)
        slopes.append(np.abs(ahead - behind) / 2)
        creases.append((inward >= np.maximum(ahead, behind)) & (2 * inward - ahead - behind > 0.5))
    is_axis = (creases[0] | creases[1] | (inward > reach - 2)) & (inward > 0)
    # The axis passes between texels, as far from this one as the distance slopes across it.
    radii = inward + np.minimum(np.maximum(slopes[0] * creases[0], slopes[1] * creases[1]), 0.5)
    # One integer holds a ball's chord and, below that, its radius in 32nds: a maximum keeps both.
    keys = (radii * radii * 16).astype(np.int32) << 11 | (radii * 32 + 0.5).astype(np.int32)
    keys = np.where(is_axis, keys, np.int32(-1 << 29))
    for _ in range(2):
        best = keys.copy()
        for step in range(1, reach):
            further = keys - (16 * step * step << 11)
            np.maximum(best[step:], further[:-step], out=best[step:])
            np.maximum(best[:-step], further[step:], out=best[:-step])
        keys = np.ascontiguousarray(best.T)
    # Beside a plate no axis is within reach, and its own balls are the largest.
    found = np.where(keys < -1 << 28, reach, (keys & 2047).astype(np.float32) / 32)
    found = np.maximum(found, np.maximum(inward, _FILM), dtype=np.float32)
    return _blurred(found, 2)


def _chords(inward: Floats, radii: Floats, finest: float) -> Floats:
    """A circle's, but linear beside the outline, so that filtering does not move it.

    Further out they fall at least as a `finest` thread's do: the shaders take that slope for their
    soft edge, which would otherwise spread a finer thread.
    """
    inward = np.minimum(inward, radii)
    slope = np.maximum(2 * radii - np.maximum(inward, 0.5), radii)
    beyond = np.maximum(-inward - 1, 0)
    fall = beyond * (beyond + 2 * np.maximum(finest - radii, 0))
    return inward * slope + SAG * np.clip(2 * inward - 1, 0, 1) - fall


def _centres(chords: Floats, height: Floats, radius: float) -> Steps[Floats]:
    """Heights of the threads' axes, such that their tops follow a height map of any size."""
    tops = np.empty(chords.shape, np.float32)
    for rows in row_ranges(chords.shape):
        y, x = np.mgrid[rows, : chords.shape[1]] + 0.5
        points = np.dstack([x, y]) * np.divide(height.shape, chords.shape)[::-1]
        tops[rows] = bilinear(height[..., None], points)[..., 0]
        yield 0.0
    weights = np.maximum(chords, 0, dtype=np.float32)
    low, high = np.quantile(tops[weights > 0], (0.02, 0.98)) if weights.any() else (0, 0)
    if high - low < 1e-4:
        return np.zeros_like(tops)
    tops = np.clip((tops - low) / (high - low), 0, 1) * np.float32(2 * radius * _HEIGHT_SPAN)
    passes = int(np.clip(radius * radius / 4, 2, 16))
    blur = partial(_blurred, passes=passes)
    total = yield from _banded(blur, (tops - np.sqrt(weights)) * weights, passes)
    share = yield from _banded(blur, weights, passes)
    return (total - share * (total.sum() / share.sum())) / (share + 1e-6)
