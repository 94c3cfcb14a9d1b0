"""Generated masks that are hard on the fabric's speed. They repeat, and their edges are soft."""

import numpy as np

from tests.support.fabric_views import Floats, clouds


def grating(size: int) -> Floats:
    """A walkway: staggered slots of 222 x 39 texels under wide diagonal ribs.

    Rays skim the slots' long edges. `size` is a multiple of 1,024.
    """
    y, x = np.indices((size, size), np.float32)
    along = np.maximum(np.abs((x + 128 * (y // 64 % 2)) % 256 - 128) - 92, 0)
    outside_slot = np.hypot(along, y % 64 - 32) - 19.3
    to_rib = np.minimum(np.abs((x + y) % 1024 - 512), np.abs((x - y) % 1024 - 512)) / 2**0.5
    return np.clip(0.5 + np.maximum(outside_slot, 60 - to_rib) / 2, 0, 1)


def leaves(size: int, seed: int = 0) -> Floats:
    """Foliage: a ragged clump, mottled and nowhere quite opaque, amid very large holes."""
    rng = np.random.default_rng(seed)
    y, x = np.indices((size, size), np.float32) / size - 0.5
    inside = 0.3 - np.hypot(1.3 * (x - 0.3 * y), 0.75 * y)
    for cells, weight in ((8, 0.2), (24, 0.25), (64, 0.12)):
        inside += weight * (clouds(rng, size, cells) - 0.5)
    return np.clip(0.5 + inside * size / 8, 0, 1) * (1 - 0.15 * clouds(rng, size, size // 4) ** 3)


def wire_fence(size: int) -> Floats:
    """Diagonal wires under two texels wide, 45 apart. `size` is a multiple of 64."""
    y, x = np.indices((size, size), np.float32)
    to_wire = np.minimum(np.abs((x + y) % 64 - 32), np.abs((x - y) % 64 - 32)) / 2**0.5
    return np.clip(1.35 - to_wire, 0, 1)
