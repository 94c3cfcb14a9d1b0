"""What render nodes need of round threads for each view.

Cycles pays for every node, so these tables have the quickest coordinates that will do: a reach r
lies at r / (|r| + `middle_reach`), in a disc. The lanes that round threads leave open have soft
sides, which do not need the azimuths of `reach_table`.

`gains` is the gain of three taps. `views` has all that a distant ray needs, for one reading:

| Channel | Holds                                                                              |
|---------|------------------------------------------------------------------------------------|
| 0       | the share of the head-on openness that is still open                               |
| 1, 2    | the view's slope across each family of `yarn_statistics`, as the yarns let it be   |
| 3       | the width that the second family turns to the view, over the first's               |
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import reach_table

SIDE = 129


def middle_reach(meta: Mapping[str, Any]) -> float:
    """The reach that lies half way to the disc's rim, from a round bake's facts."""
    return 0.5 * math.sqrt(meta["thread_width"] * meta["longest_reach"])


def build(tables: reach_table.Tables, meta: Mapping[str, Any]) -> dict[str, NDArray[np.float16]]:
    """Both maps, SIDE x SIDE, from a round bake's tables and facts."""
    facts = meta["round"]
    points = np.stack(np.meshgrid(*[np.linspace(-1, 1, SIDE)] * 2), axis=-1)
    to_rim = np.maximum(1 - np.linalg.norm(points, axis=-1, keepdims=True), 0.5 / SIDE)
    reach = points * middle_reach(meta) / to_rim
    slope = reach * facts["bulge"] / meta["thread_width"]
    x, y = np.reshape(facts["axes"], (2, 2)).T
    aside = slope @ np.array([-y, x])
    shown = np.hypot(aside, 1)
    steepened = aside / _crowding_squared(meta["openness"], (slope**2).sum(axis=-1))[..., None]
    kept, gain = (
        reach_table.look_up(it, reach, meta["longest_reach"])
        for it in (tables.weights[..., 0], tables.three_tap_gain)
    )
    views = np.dstack([kept, steepened, shown[..., 1] / shown[..., 0]])
    return {"views": views.astype(np.float16), "gains": gain.astype(np.float16)}


def _crowding_squared(openness: float, slant: NDArray[Any]) -> NDArray[Any]:
    """As `yarn_crowding_squared` in the shaders. `slant` is the view's squared slope."""
    cover = (1 - openness) ** 2
    return np.maximum(1 + slant * 0.3 * cover / (1 + 0.6 * cover), cover * (1 + 0.5 * slant))
