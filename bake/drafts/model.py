"""A draft as arrays.

The warp's threads are ends, and run along V; end 0 is first along U. The weft's are picks, and
pick 0 is first along V.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import MOST_THREADS, DraftError, check_size

Lifts = NDArray[np.bool_]
"""(picks, ends): true where the warp lies on the face."""

Order = NDArray[Any]
"""(threads, 5): red, green, blue, width and spacing. Only the ratios of the last two count."""

Stripe = Sequence[float]
"""A row of an order, and then the number of threads that are like it."""

WIDTH, SPACING = 3, 4


@dataclass(frozen=True)
class Draft:
    """Each of the three repeats by itself."""

    lifts: Lifts
    warp: Order
    weft: Order

    def joint_repeat(self) -> tuple[int, int]:
        """The picks and ends after which all three repeat together."""
        picks, ends = self.lifts.shape
        return math.lcm(picks, len(self.weft)), math.lcm(ends, len(self.warp))

    def whole(self) -> "Draft":
        """The same cloth, with all three written out over their joint repeat."""
        picks, ends = self.joint_repeat()
        check_size(ends, picks)
        orders = np.resize(self.warp, (ends, 5)), np.resize(self.weft, (picks, 5))
        return Draft(tiled(self.lifts, picks, ends), *orders)


def tiled(lifts: Lifts, picks: int, ends: int) -> Lifts:
    """Repeated, and cut to this size."""
    return lifts[np.arange(picks) % lifts.shape[0]][:, np.arange(ends) % lifts.shape[1]]


def order_of(stripes: Sequence[Stripe]) -> Order:
    """With no stripe, it is one white thread."""
    rows = np.array(stripes or [[1.0] * 6], float)
    if (count := int(rows[:, 5].sum())) > MOST_THREADS:
        raise DraftError(f"An order of {count:,} threads is past the limit of {MOST_THREADS:,}")
    return np.repeat(rows[:, :5], rows[:, 5].astype(int), axis=0)


def stripes_of(order: Order) -> list[list[float]]:
    """The fewest stripes that repeat to give this order."""
    periods = (it for it in range(1, len(order) + 1) if len(order) % it == 0)
    order = order[: next(it for it in periods if (order[it:] == order[: len(order) - it]).all())]
    starts = np.flatnonzero(np.append(True, (order[1:] != order[:-1]).any(axis=1)))
    counts = np.diff(starts, append=len(order))
    stripes: list[list[float]] = np.column_stack([order[starts], counts]).tolist()
    return stripes
