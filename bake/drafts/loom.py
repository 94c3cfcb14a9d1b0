"""A draft as the maps from which the renderers weave it. A texel is a crossing, or a thread.

| Map          | Size               | Holds                                                      |
|--------------|--------------------|------------------------------------------------------------|
| paths        | ends x twice picks | the heights that steer a yarn before, at and after each    |
|              |                    | crossing: the warp's in the lower half, the weft's above   |
| faces        | a multiple of it   | A: whether the warp is on the face, less a half. RGB: that |
|              |                    | times the warp's colour less the weft's                    |
| warp, weft   | threads x 1        | each thread's colour, and its width over its spacing       |
| *_by_place   | samples x 1        | the same at even steps across the cloth, and premultiplied |
| *_places     | samples x 1        | where spacing varies: the thread at each step, less the    |
|              |                    | place, and its change to the next step                     |

The RGB of `faces` lets a distant pixel show patterns that need both the colours and the draft. It
is 0 unless they repeat together soon, so that a tartan's maps do not grow with its sett.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..steps import Steps, bands
from .limits import CRIMP_RANGE
from .model import SPACING, WIDTH, Draft, Lifts, Order

Floats = NDArray[Any]

_SMALL_REPEAT = 64 * 64
_MOST_SAMPLES, _SAMPLES_A_THREAD = 8192, 8
# A float stands higher by these, one and two crossings in from where it is bound.
_ARCH = (0.16, 0.09)
# As `bake/yarn_statistics.py` measures a weave whose yarns turn at every crossing, or at none.
_SLOPE_RANGE = (0.15, 1.0)


def build(draft: Draft) -> Steps[tuple[dict[str, Floats], dict[str, Any]]]:
    """The maps and the facts."""
    warp = yield from _paths(draft.lifts.T)
    weft = yield from _paths(~draft.lifts)
    maps = {"paths": np.vstack([warp.transpose(1, 0, 2), weft])}
    has_colors = bool(np.ptp(draft.warp[:, :3], axis=0).any() or np.ptp(draft.weft[:, :3], 0).any())
    picks, ends = draft.joint_repeat()
    is_joint = has_colors and picks * ends <= max(draft.lifts.size, _SMALL_REPEAT)
    maps["faces"] = yield from _faces(draft.whole() if is_joint else draft, is_joint)
    for name, order in (("warp", draft.warp), ("weft", draft.weft)):
        maps |= _order_maps(name, order)
    turns = np.mean([(draft.lifts != np.roll(draft.lifts, 1, axis)).mean() for axis in (0, 1)])
    widths = np.concatenate([maps[it][0, :, 3] for it in ("warp", "weft")])
    facts = {
        "size": draft.lifts.shape[::-1],
        "is_joint": is_joint,
        "has_orders": any(
            (maps[it] != 1).any() or f"{it}_places" in maps for it in ("warp", "weft")
        ),
        "widths": [float(widths.min()), float(widths.max())],
        "turns": float(turns),
        "crimp": float(np.interp(turns, (0, 1), _SLOPE_RANGE)),
    }
    return maps, facts


def _paths(is_up: Lifts) -> Steps[NDArray[np.uint8]]:
    """(yarns, crossings, 4): control points of a quadratic B-spline along each row."""
    paths = np.full((*is_up.shape, 4), 255, np.uint8)
    for band in bands(is_up.shape):
        side, is_afloat = is_up[band], np.ones_like(is_up[band])
        heights = np.ones(side.shape, np.float32)
        for distance, rise in enumerate(_ARCH, 1):
            is_afloat &= (np.roll(side, distance, 1) == side) & (
                np.roll(side, -distance, 1) == side
            )
            heights += np.float32(rise) * is_afloat
        controls = heights = np.where(side, heights, -heights)
        # The spline is at (before + 6 * own + after) / 8, which is solved by Jacobi's method.
        for _ in range(6):
            controls = (8 * heights - np.roll(controls, 1, 1) - np.roll(controls, -1, 1)) / 6
        stored = np.rint(127.5 + controls * (127.5 / CRIMP_RANGE)).astype(np.uint8)
        for channel, shift in enumerate((1, 0, -1)):
            paths[band, :, channel] = np.roll(stored, shift, 1)
        yield 0.0
    return paths


def _faces(draft: Draft, is_joint: bool) -> Steps[Floats]:
    faces = np.zeros((*draft.lifts.shape, 4), np.float16)
    for band in bands(draft.lifts.shape):
        faces[band, :, 3] = side = draft.lifts[band] - 0.5
        if is_joint:
            faces[band, :, :3] = side[..., None] * (draft.warp[:, :3] - draft.weft[band, None, :3])
        yield 0.0
    return faces


def _order_maps(name: str, order: Order) -> dict[str, Floats]:
    spacings = order[:, SPACING] / order[:, SPACING].mean()
    widths = order[:, WIDTH] / order[:, WIDTH].mean() / spacings
    by_thread = np.column_stack([order[:, :3], widths.round(4)])
    maps = {name: by_thread}
    by_place = np.column_stack([by_thread[:, :3] * by_thread[:, 3:], by_thread[:, 3]])
    if np.ptp(spacings) > 1e-4:
        samples = min(_SAMPLES_A_THREAD, _MOST_SAMPLES // len(order))
        steps = np.arange(len(order) * samples + 1) / samples
        edges = np.append(0, spacings.cumsum())
        shifts = np.interp(steps, edges, np.arange(len(edges))) - steps
        maps[f"{name}_places"] = np.column_stack([shifts[:-1], np.diff(shifts)])
        sums = np.vstack([np.zeros(4), (by_place * spacings[:, None]).cumsum(axis=0)])
        by_place = (
            np.column_stack([np.diff(np.interp(steps, edges, it)) for it in sums.T]) * samples
        )
    maps[f"{name}_by_place"] = by_place
    return {key: values[None].astype(np.float32) for key, values in maps.items()}
