"""The reference for fabric: rays walked texel by texel, with no table and no filter.

A ray crosses the slab from p - r/2 to p + r/2, and passes 1 - the greatest opacity on the way.
Points and reaches are (x, y) in texels; texel i covers [i, i + 1).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Steps of the R2 sequence (Roberts 2018), which fills a square evenly for any count.
_R2 = np.array([0.7548776662466927, 0.5698402909980532])


def reach(view: ArrayLike, thickness: float) -> Floats:
    """How far, in texels, rays travel sideways while they cross the slab.

    `view` is (..., 3), in tangent space. The result is (..., 2).
    """
    direction = np.asarray(view, np.float64)
    return thickness * direction[..., :2] / np.abs(direction[..., 2:])


def trace(
    mask: NDArray[Any], points: ArrayLike, reaches: ArrayLike, extension: str = "REPEAT"
) -> Floats:
    """Transmittance of the rays through `points` (..., 2); `reaches` is one pair or one a point.

    `mask` is (rows, columns), from 0 to 1. The walk is that of Amanatides and Woo (1987).
    """
    centres = np.asarray(points, np.float64)
    span = np.broadcast_to(np.asarray(reaches, np.float64), centres.shape).reshape(-1, 2).T
    start = centres.reshape(-1, 2).T - span / 2
    x, y = np.floor(start).astype(np.int64)
    step_x, step_y = np.where(span < 0, -1, 1)
    # Time runs from 0 to 1 along the ray. `t_max` is when it leaves the texel on that axis.
    t_delta = 1 / np.maximum(np.abs(span), 1e-30)
    inside = start - np.floor(start)
    t_max_x, t_max_y = np.where(span < 0, inside, 1 - inside) * t_delta
    t_delta_x, t_delta_y = t_delta
    greatest = np.zeros(len(x))
    rays = np.arange(len(x))
    while len(rays):
        seen = greatest[rays] = np.maximum(greatest[rays], _opacity(mask, x, y, extension))
        going = (np.minimum(t_max_x, t_max_y) < 1) & (seen < 1)
        if not going.all():
            rays, x, y, step_x, step_y = (a[going] for a in (rays, x, y, step_x, step_y))
            t_max_x, t_max_y, t_delta_x, t_delta_y = (
                a[going] for a in (t_max_x, t_max_y, t_delta_x, t_delta_y)
            )
        sideways = t_max_x < t_max_y
        x, y = x + step_x * sideways, y + step_y * ~sideways
        t_max_x, t_max_y = t_max_x + t_delta_x * sideways, t_max_y + t_delta_y * ~sideways
    return 1 - greatest.reshape(centres.shape[:-1])


def mean_transmittance(mask: NDArray[Any], ray_reach: ArrayLike, rays: int = 40_000) -> float:
    """Transmittance of the whole repeating mask, from evenly spread rays."""
    return float(trace(mask, spread(rays) * mask.shape[::-1], ray_reach).mean())


def spread(count: int) -> Floats:
    """`count` points that fill the unit square evenly, as (count, 2)."""
    return (0.5 + np.arange(1, count + 1)[:, None] * _R2) % 1


def _opacity(mask: NDArray[Any], x: NDArray[Any], y: NDArray[Any], extension: str) -> NDArray[Any]:
    rows, columns = mask.shape
    if extension == "MIRROR":
        x, y = x % (2 * columns), y % (2 * rows)
        return mask[np.minimum(y, 2 * rows - 1 - y), np.minimum(x, 2 * columns - 1 - x)]
    if extension == "EXTEND":
        return mask[y.clip(0, rows - 1), x.clip(0, columns - 1)]
    values = mask[y % rows, x % columns]
    if extension == "CLIP":
        return values * ((x >= 0) & (x < columns) & (y >= 0) & (y < rows))
    return values
