"""The common drafts, each from a few numbers; and two drafts joined by a picture."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..resize import resized
from .limits import DraftError, check_size
from .model import Lifts, tiled

_LONGEST_REPEAT = 256
# No step serves these numbers of shafts, so weavers bind them in these orders.
_IRREGULAR_SATINS = {4: (0, 1, 3, 2), 6: (0, 2, 4, 1, 5, 3)}


@dataclass(frozen=True)
class Numbers:
    floats: str = "2/2"
    """How many picks an end goes over, then under, and so on."""
    step: int = 1
    """How many picks later the next end does the same. A positive one makes a Z twill."""
    run: int = 8
    """Ends in each band of a herringbone."""
    shafts: int = 5
    """Of a satin."""


def _sequence(floats: str) -> Lifts:
    """One end's way over and under."""
    is_numbers = re.fullmatch(r"\s*[0-9]{1,3}([\s/,x×-]+[0-9]{1,3})+\s*", floats)
    counts = [int(it) for it in re.findall(r"[0-9]+", floats)] if is_numbers else []
    if not counts or len(counts) % 2 or 0 in counts or sum(counts) > _LONGEST_REPEAT:
        raise DraftError(
            f'Over/Under is "{floats}". Give pairs of numbers from 1 up, such as 2/2 or 3/1/1/2, '
            f"that add up to at most {_LONGEST_REPEAT}"
        )
    return np.repeat(np.arange(len(counts)) % 2 == 0, counts)


def _shifted(sequence: Lifts, shifts: Any) -> Lifts:
    """An end for each shift, which starts its sequence that many picks late."""
    return sequence[(np.arange(len(sequence))[:, None] - np.asarray(shifts)) % len(sequence)]


def _plain(_numbers: Numbers) -> Lifts:
    return np.eye(2, dtype=bool)


def _basket(numbers: Numbers) -> Lifts:
    sequence = _sequence(numbers.floats)
    return np.equal.outer(sequence, sequence)


def _rib(numbers: Numbers) -> Lifts:
    return np.equal.outer(_sequence(numbers.floats), (True, False))


def _twill(numbers: Numbers) -> Lifts:
    sequence = _sequence(numbers.floats)
    return _shifted(sequence, (numbers.step or 1) * np.arange(len(sequence)))


def _herringbone(numbers: Numbers) -> Lifts:
    """The twill turns back half a repeat out of step, which makes a clean break."""
    sequence, rising = _sequence(numbers.floats), (numbers.step or 1) * np.arange(numbers.run)
    return _shifted(sequence, np.append(rising, rising[::-1] + len(sequence) // 2))


def _satin(numbers: Numbers) -> Lifts:
    """Warp-faced. No two bindings may touch, so the step is the nearest one that sees to that."""
    count = numbers.shafts
    steps = [it for it in range(2, count - 1) if math.gcd(it, count) == 1]
    if steps:
        shifts = min(steps, key=lambda it: abs(it - numbers.step % count)) * np.arange(count)
    else:
        shifts = np.array(_IRREGULAR_SATINS[count])
    return _shifted(np.arange(count) < count - 1, shifts)


FAMILIES: Mapping[str, Callable[[Numbers], Lifts]] = {
    "PLAIN": _plain,
    "BASKET": _basket,
    "RIB": _rib,
    "TWILL": _twill,
    "HERRINGBONE": _herringbone,
    "SATIN": _satin,
}


def figured(
    ground: Lifts, figure: Lifts, picture: NDArray[Any], ends: int, weft_spacing: float
) -> Lifts:
    """`figure` where the picture is light, and `ground` elsewhere, as a Jacquard loom weaves them.

    The picture spans about this many ends, and keeps its proportions. Both drafts fit a whole
    number of times, if that is near enough.
    """
    wanted = ends * picture.shape[0] / picture.shape[1] / weft_spacing, ends
    repeats = (math.lcm(*pair) for pair in zip(ground.shape, figure.shape, strict=True))
    picks, ends = (
        round(count / repeat) * repeat if count >= repeat else max(round(count), 1)
        for count, repeat in zip(wanted, repeats, strict=True)
    )
    check_size(ends, picks)
    is_figure = resized(picture[..., None], picks, ends)[..., 0] > 0.5
    return np.where(is_figure, tiled(figure, picks, ends), tiled(ground, picks, ends))
