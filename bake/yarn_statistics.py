"""What round threads look like from afar: two families of cylinders, each with its direction."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .threads import Threads, bilinear
from .tracer import spread

Floats = NDArray[Any]

_SAMPLES = 16_000
# The median slope across wires seen head-on: tan(30 degrees), less a little for their crossings.
_CYLINDER_SLOPE = 0.5
# Square roots are averaged, so that long floats count for more than the knots between them. This
# turns that into the root mean square, for a wave.
_WAVE_RMS = 1.21


def measure(threads: Threads, frames: list[Floats]) -> dict[str, Any]:
    """The facts that shade threads too small to be made out.

    axes      each family's unit (x, y)
    shares    of the first family in what is seen, from the front and from behind
    weft      the share of layer 1 in each family
    scatter   the root mean square of the yarns' angle from their axis, and of their slope
    bulge     1 for cylinders, and toward 0 for plates
    """
    points = spread(_SAMPLES) * threads.field.shape[1::-1]
    chords, centres, opacity = threads.at(points)
    halves = np.sqrt(np.maximum(chords, 0))
    weights = (chords > 0).any(axis=0) * opacity + 1e-9
    front, back = (
        np.where(chords > 0, side * centres + halves, -np.inf).argmax(axis=0) for side in (1, -1)
    )
    steps = np.eye(2) / 2
    x, y = (
        bilinear(threads.field, points + it) - bilinear(threads.field, points - it) for it in steps
    )
    gradients = (x + 1j * y).T
    if frames:
        runs = np.stack([bilinear(it, points)[:, :2] @ (1, 1j) for it in frames])
    else:
        runs = 1j * gradients[:1]
    runs = runs / np.maximum(np.abs(runs), 1e-9)

    def seen(values: Floats, layer: Floats) -> Floats:
        return np.take_along_axis(values, layer[None], 0)[0]

    # A direction and its opposite are one, so angles are doubled.
    doubled, doubled_behind = seen(runs, front) ** 2, seen(runs, back) ** 2
    axis = np.sqrt((weights * doubled**2).sum() + 1e-9)
    means = np.array([axis, -axis]) / abs(axis)
    for _ in range(6):
        is_first = (doubled * np.conj(means[0] - means[1])).real >= 0
        sums = [
            (weights * doubled * family).sum() for family in (is_first, ~is_first)
        ] + means / 1e3
        means = sums / np.abs(sums)
    is_first_behind = (doubled_behind * np.conj(means[0] - means[1])).real >= 0
    turns = np.angle(doubled * np.conj(np.where(is_first, *means))) / 2
    slopes = (seen(gradients[2:], front) * np.conj(seen(runs, front))).real.clip(-1, 1)
    across = np.abs(seen(gradients[:2], front)) / np.maximum(2 * seen(halves, front), 1e-3)

    def mean(values: Floats, among: Any = True) -> float:
        return float(np.average(values, weights=weights * among + 1e-12))

    return {
        "axes": [float(part) for it in np.sqrt(means) for part in (it.real, it.imag)],
        "shares": [mean(is_first), mean(is_first_behind)],
        "weft": [mean(front, is_first), mean(front, ~is_first)],
        "scatter": [_WAVE_RMS * mean(np.abs(it) ** 0.5) ** 2 for it in (turns, slopes)],
        "bulge": _bulge(across, weights) if threads.layers == 1 else 1.0,
    }


def _bulge(slopes: Floats, weights: Floats) -> float:
    order = np.argsort(slopes)
    median = slopes[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]]
    return float(np.clip(median / _CYLINDER_SLOPE, 0.05, 1))
