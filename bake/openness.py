"""A fabric's openness against the viewing angle, as numbers and as a small picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import reach_table

Color = tuple[float, float, float]


def curve(
    table: NDArray[Any], longest: float, model: str, thickness: float, theta: ArrayLike, phi: float
) -> NDArray[Any]:
    """Mean transmittance at `theta` degrees from the normal and azimuth `phi`, from the mean table.

    `thickness` is in texels, which are taken to be square.
    """
    run = thickness * np.tan(np.radians(np.minimum(theta, 89.9)))
    reach = run[..., None] * np.array([np.cos(np.radians(phi)), np.sin(np.radians(phi))])
    limit = {"FULL": np.inf, "WALLS": 1.0, "FLAT": 0.0}[model]
    return reach_table.look_up(table, np.clip(reach, -limit, limit), longest)


def plot(curves: Sequence[tuple[NDArray[Any], Color]], size: int) -> NDArray[np.float32]:
    """Curves from 0 to 1 on a grid of thirds and quarters, as (size, size, 4) display values."""
    picture = np.full((size, size, 4), (0.11, 0.11, 0.11, 1.0), np.float32)
    margin = 3
    span = size - 1 - 2 * margin
    picture[margin + np.arange(5) * span // 4, margin:-margin, :3] = 0.24
    picture[margin:-margin, margin + np.arange(4) * span // 3, :3] = 0.24
    rows = np.arange(size)[:, None]
    for values, color in curves:
        edges = np.interp(np.linspace(0, 1, span + 2), np.linspace(0, 1, len(values)), values)
        low, high = np.sort(margin + span * np.stack([edges[:-1], edges[1:]]), axis=0)
        away = np.maximum(low - rows, rows - high) / np.hypot(1, high - low)
        ink = np.clip(1.4 - away, 0, 1)[..., None]
        inside = picture[:, margin:-margin, :3]
        inside += ink * (color - inside)
    return picture
