"""Everything that is baked from a fabric's mask.

| Map            | Size         | Holds                                                    |
|----------------|--------------|----------------------------------------------------------|
| cells          | the mask's   | opacity, clearance and normal; see `cells`               |
| walls, corners | the mask's   | of square threads only: their counts; see `walls`        |
| reach0, reach1 | a quarter    | `reach_maps`, four each; many masks need no second       |
| basis0, basis1 | 129 x 96     | their weights at each reach; see `reach_table`           |
| mean           | 129 x 96     | the mask's transmittance; that over its head-on value;   |
|                |              | and the gain that makes three taps right on average      |
| threads        | the mask's   | of round threads only: their shape; see `threads`        |
| views, gains   | 129 x 129    | of round threads only: for nodes; see `view_table`       |
| frame0, frame1 | the mask's   | of a round weave only: direction and plies; see `yarns`  |
"""

from collections.abc import Generator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import (
    cells,
    inflate,
    masks,
    reach_maps,
    reach_table,
    round_table,
    view_table,
    walls,
    yarn_statistics,
)
from .steps import within
from .threads import Threads
from .yarns import Woven

Maps = dict[str, NDArray[Any]]


def bake(
    mask: masks.Bytes, height: NDArray[Any] | None = None, thread_width: float | None = None
) -> Generator[float, None, tuple[Maps, dict[str, Any]]]:
    """The maps and the facts of a repeating mask. A weave knows its own height and thread width."""
    sizes = yield from within(masks.measure(mask), 0.0, 0.1)
    thread_width = thread_width or sizes.thread_width
    longest = _longest_reach(thread_width, sizes)
    wall_map, corner_map = yield from within(walls.counts(mask), 0.1, 0.15)
    mean_walls = yield from within(walls.means(wall_map), 0.15, 0.15)
    mean_corners = yield from within(walls.means(corner_map), 0.15, 0.15)
    coarse = yield from within(reach_maps.build(mask, longest), 0.15, 0.45)
    occluded = partial(walls.occluded, mean_walls, mean_corners)
    job = reach_table.build(mask, coarse, sizes.openness, occluded, longest)
    tables = yield from within(job, 0.45, 0.85)
    cell_map = yield from within(cells.build(mask, thread_width, height), 0.85, 1.0)
    maps = yield from _table_maps(coarse, tables)
    maps = {"cells": cell_map, "walls": wall_map, "corners": corner_map, **maps}
    facts = _facts(mask, sizes, thread_width, longest)
    return maps, {**facts, "longest_wave": masks.longest_wave(mask)}


def bake_round(
    mask: masks.Bytes, height: NDArray[Any] | None = None, woven: Woven | None = None
) -> Generator[float, None, tuple[Maps, dict[str, Any]]]:
    """The same for round threads: those of a weave, or else the mask inflated under `height`."""
    sizes = yield from within(masks.measure(mask), 0.0, 0.05)
    cell_map = yield from within(cells.build(mask, sizes.thread_width), 0.05, 0.15)
    if woven:
        threads, frames = woven.threads, woven.frames
    else:
        job = inflate.inflate(mask, cell_map[..., 1], sizes.thread_width, height)
        threads, frames = (yield from within(job, 0.15, 0.4)), []
    longest = _longest_reach(threads.width, sizes)
    coarse = yield from within(reach_maps.build(mask, longest), 0.4, 0.6)
    tables = yield from within(round_table.build(threads, coarse, sizes, longest), 0.6, 1)
    maps = yield from _table_maps(coarse, tables)
    maps["cells"] = cell_map
    maps["threads"] = threads.field.astype(np.float16, copy=False)
    maps |= {f"frame{layer}": frame.astype(np.float16) for layer, frame in enumerate(frames)}
    facts = {
        "layers": threads.layers,
        "is_soft": threads.is_soft,
        "radii": threads.radii,
        "depth": threads.depth,
        "pitch": woven and woven.pitch,
        **yarn_statistics.measure(threads, frames),
    }
    meta = {**_facts(mask, sizes, threads.width, longest), "round": facts}
    return maps | view_table.build(tables, meta), meta


def threads_of(field: NDArray[Any], meta: Mapping[str, Any]) -> Threads:
    """The threads of a round bake, from its `threads` map and its facts."""
    facts = meta["round"]
    shape = meta["thread_width"], tuple(facts["radii"]), facts["depth"]
    return Threads(field, facts["layers"], facts["is_soft"], *shape)


def _longest_reach(thread_width: float, sizes: masks.Measures) -> float:
    """Twice the thread width at 85 degrees, or across several holes, whichever is longer."""
    return float(np.clip(max(24 * thread_width, 8 * sizes.hole_width), 64, 1024))


def _table_maps(coarse: NDArray[Any], tables: reach_table.Tables) -> Generator[float, None, Maps]:
    mean = [tables.mean, tables.weights[..., 0], tables.three_tap_gain, np.ones_like(tables.mean)]
    maps: Maps = {"mean": np.stack(mean, axis=-1).astype(np.float16)}
    for index in range(coarse.shape[2] // 4):
        channels = slice(4 * index, 4 * index + 4)
        maps[f"reach{index}"] = coarse[..., channels].astype(np.float16)
        maps[f"basis{index}"] = tables.weights[..., channels].astype(np.float16)
        yield 1.0
    return maps


def _facts(
    mask: masks.Bytes, sizes: masks.Measures, thread_width: float, longest: float
) -> dict[str, Any]:
    return {
        "size": mask.shape[::-1],
        "openness": sizes.openness,
        "thread_width": thread_width,
        "hole_width": sizes.hole_width,
        "wall_axes": sizes.wall_axes,
        "longest_reach": longest,
    }
