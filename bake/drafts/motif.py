"""The picture that the Damask preset weaves: flowers and leaves in a lattice of ogees."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]

# Petals and leaves of one half: where each starts, its angle from upright, length, width and curl.
_BLADES = (
    *((0.0, -0.02, 0.0, 0.34, 0.05, 0.0), (0.0, -0.03, 0.42, 0.27, 0.036, 0.5)),
    *((0.0, -0.04, 0.85, 0.25, 0.036, 0.9), (0.0, -0.05, 1.3, 0.23, 0.032, 1.3)),
    *((0.0, -0.09, 1.95, 0.2, 0.03, -1.2), (0.0, -0.1, 2.55, 0.17, 0.026, -1.4)),
    (0.0, -0.11, np.pi, 0.24, 0.028, 0.0),
)
_BEADS = ((0.0, -0.055, 0.034), (0.0, 0.375, 0.014), (0.0, -0.4, 0.014), (0.085, 0.27, 0.012))


def damask(columns: int = 384, rows: int = 512) -> Floats:
    """(rows, columns), 1 in the figure. It repeats in a half drop."""
    y, x = (np.indices((rows, columns)) + 0.5) / columns
    height, picture = rows / columns, np.zeros((rows, columns), bool)
    for shift in (0.0, 0.5):
        across = np.abs((x + shift) % 1 - 0.5)
        up = (y + shift * height) % height - height / 2
        border = 0.25 + 0.235 * np.cos(2 * np.pi * up / height)
        inside = (border - across) / np.hypot(1, 1.1 * np.sin(2 * np.pi * up / height))
        picture |= (np.abs(inside - 0.022) < 0.008) | (
            _flower(across / 1.2, up / 1.2) & (inside > 0.04)
        )
    return picture.astype(np.float32)


def _flower(x: Floats, y: Floats) -> Floats:
    found = np.zeros(x.shape, bool)
    for left, low, angle, length, width, curl in _BLADES:
        along = ((x - left) * np.sin(angle) + (y - low) * np.cos(angle)) / length
        aside = (x - left) * np.cos(angle) - (y - low) * np.sin(angle)
        aside = np.abs(aside - 0.2 * curl * length * along * (along - 0.6))
        share = along.clip(0, 1)
        half = width * np.sin(np.pi * share**1.7) * (1 + 0.14 * np.sin(28 * share))
        is_vein = (aside < 0.004) & (np.abs(along - 0.62) < 0.22)
        found |= (aside < half) & (along > 0.2) & (along < 1) & ~is_vein
    for left, low, radius in _BEADS:
        found |= np.hypot(x - left, y - low) < radius
    return found
