"""Beads of liquid scattered over a ground, as the heights of a layer that tiles."""

import math
from collections.abc import Generator

import numpy as np

from .heights import Floats, resampled
from .steps import bands

# The layer has the ground's proportions, with a longer side between these.
SMALLEST_MAP, LARGEST_MAP = 1024, 2048
# The height of the layer where there is no drop: under any ground.
DRY = -0.02
# Sine of the angle at which a spherical cap meets the ground, before the depth scales it.
_CONTACT = 0.92


def layer(
    ground: Floats, count: int, size: float, height: float, seed: int
) -> Generator[float, None, Floats]:
    """Heights of a layer of up to `count` drops that do not touch each other.

    The largest is `size` of the longer side across, and stands `height` over the ground, which
    can be above 1. Smaller ones have its shape.
    """
    longer = min(max(*ground.shape, SMALLEST_MAP), LARGEST_MAP)
    rows, columns = (max(1, round(side * longer / max(ground.shape))) for side in ground.shape)
    base = np.empty((rows, columns), np.float32)
    for band in bands(base.shape):
        base[band] = resampled(ground, base.shape, band)
        yield 0.2 * band.stop / rows

    rng = np.random.default_rng(seed)
    result = np.full(base.shape, DRY, np.float32)
    taken = np.zeros(base.shape, bool)
    largest = 0.5 * size * longer
    # Many small drops to each large one, as rain leaves them. The large are placed first.
    radii = largest / np.sqrt(1.0 + 40.0 * np.linspace(0.0, 1.0, count))
    for index, radius in enumerate(np.maximum(radii, 1.5)):
        for _ in range(8):
            tall = height * radius / max(largest, 1.5)
            if _place(result, taken, base, float(radius), float(tall), rng):
                break
            yield 0.2 + 0.8 * index / count
        yield 0.2 + 0.8 * (index + 1) / count
    return result


def _place(
    result: Floats,
    taken: np.ndarray,
    base: Floats,
    radius: float,
    tall: float,
    rng: np.random.Generator,
) -> bool:
    """Put one drop at a random place, unless another is in the way."""
    rows, columns = base.shape
    centre_x, centre_y, turn, lobe = rng.random(4) * (columns, rows, math.tau, math.tau)
    reach = 1.15 * radius + 3.0
    x = np.arange(math.floor(centre_x - reach), math.ceil(centre_x + reach))
    y = np.arange(math.floor(centre_y - reach), math.ceil(centre_y + reach))
    window = np.ix_(y % rows, x % columns)
    if taken[int(centre_y) % rows, int(centre_x) % columns]:
        return False
    dx = (x + 0.5 - centre_x).astype(np.float32)[None]
    dy = (y + 0.5 - centre_y).astype(np.float32)[:, None]
    angle, distance = np.arctan2(dy, dx), np.hypot(dx, dy)
    # A real drop's rim snags on the ground, so it is not quite round; its top is.
    snag = 0.06 * np.cos(2.0 * angle + float(turn)) + 0.03 * np.cos(3.0 * angle + float(lobe))
    out = distance / radius * (1.0 + snag * np.minimum(distance / radius, 1.0))
    covered = out < 1.0 + 2.0 / radius
    if (taken[window] & covered).any():
        return False
    rim = math.sqrt(1.0 - _CONTACT**2)
    cap = np.sqrt(1.0 - (_CONTACT * np.minimum(out, 1.0)) ** 2) - rim
    # The cap runs on under the ground, so that the shoreline falls between texels, not on them.
    cap -= np.maximum(out - 1.0, 0.0) * _CONTACT**2 / rim
    surface = _smoothed(base[window], max(1, round(radius / 4))) + cap * (tall / (1.0 - rim))
    result[window] = np.where(covered, np.maximum(surface, DRY), result[window])
    taken[window] |= covered
    return True


def _smoothed(values: Floats, radius: int) -> Floats:
    """A box blur. A drop follows the lie of the ground, but not its grain."""
    for _ in range(2):
        sums = np.cumsum(np.pad(values, ((radius + 1, radius), (0, 0)), mode="edge"), 0, np.float64)
        values = ((sums[2 * radius + 1 :] - sums[: -2 * radius - 1]) / (2 * radius + 1)).T
    return values
