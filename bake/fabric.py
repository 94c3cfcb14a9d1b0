"""Everything that is baked from a fabric's mask.

| Map            | Size         | Holds                                                    |
|----------------|--------------|----------------------------------------------------------|
| cells          | the mask's   | opacity, clearance and normal; see `cells`               |
| walls, corners | the mask's   | the counts of the Walls model; see `walls`               |
| reach0, reach1 | a quarter    | `reach_maps`, four each; many masks need no second         |
| basis0, basis1 | 129 x 96     | their weights at each reach; see `reach_table`           |
| mean           | 129 x 96     | the mask's transmittance; that over its head-on value;   |
|                |              | and the gain that makes three taps right on average      |
"""

from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import cells, masks, reach_maps, reach_table, walls
from .steps import within

Maps = dict[str, NDArray[Any]]


def bake(
    mask: masks.Bytes, height: NDArray[Any] | None = None, thread_width: float | None = None
) -> Generator[float, None, tuple[Maps, dict[str, Any]]]:
    """The maps and the facts of a repeating mask. A weave knows its own height and thread width."""
    sizes = yield from within(masks.measure(mask), 0.0, 0.1)
    thread_width = thread_width or sizes.thread_width
    # Twice the thread width at 85 degrees, or across several holes, whichever is longer.
    longest = float(np.clip(max(24 * thread_width, 8 * sizes.hole_width), 64, 1024))
    wall_map, corner_map = yield from within(walls.counts(mask), 0.1, 0.15)
    mean_walls = yield from within(walls.means(wall_map), 0.15, 0.15)
    mean_corners = yield from within(walls.means(corner_map), 0.15, 0.15)
    coarse = yield from within(reach_maps.build(mask, longest), 0.15, 0.45)
    occluded = partial(walls.occluded, mean_walls, mean_corners)
    job = reach_table.build(mask, coarse, sizes.openness, occluded, longest)
    tables = yield from within(job, 0.45, 0.85)
    cell_map = yield from within(cells.build(mask, thread_width, height), 0.85, 1.0)
    mean = [tables.mean, tables.weights[..., 0], tables.three_tap_gain, np.ones_like(tables.mean)]
    maps: Maps = {
        "cells": cell_map,
        "walls": wall_map,
        "corners": corner_map,
        "mean": np.stack(mean, axis=-1).astype(np.float16),
    }
    for index in range(coarse.shape[2] // 4):
        channels = slice(4 * index, 4 * index + 4)
        maps[f"reach{index}"] = coarse[..., channels].astype(np.float16)
        maps[f"basis{index}"] = tables.weights[..., channels].astype(np.float16)
        yield 1.0
    return maps, {
        "size": mask.shape[::-1],
        "openness": sizes.openness,
        "thread_width": thread_width,
        "hole_width": sizes.hole_width,
        "wall_axes": sizes.wall_axes,
        "longest_reach": longest,
    }
