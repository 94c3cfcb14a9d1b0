"""The heights that a normal map stands for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# A normal flatter than this is a wall, or noise.
_LEAST_RISE = 0.2


def heights(normals: NDArray[Any], to_world: NDArray[Any]) -> NDArray[np.float32]:
    """The repeating field whose slopes are nearest to the normals' (Frankot and Chellappa 1988).

    `normals` is (rows, columns, 3). The columns of `to_world` (2, 2) are one repeat along u and
    along v, in the normals' x and y. The result is in the same unit, with a mean of 0.
    """
    rows, columns = normals.shape[:2]
    slopes = -normals[..., :2] / np.maximum(normals[..., 2:], _LEAST_RISE)
    turns = np.stack(
        np.meshgrid(np.fft.rfftfreq(columns, 1 / columns), np.fft.fftfreq(rows, 1 / rows)), -1
    )
    waves = 2 * np.pi * turns @ np.linalg.inv(to_world)
    spectrum = sum(-1j * waves[..., axis] * np.fft.rfft2(slopes[..., axis]) for axis in (0, 1))
    spectrum /= np.maximum((waves**2).sum(axis=-1), 1e-30)
    return np.fft.irfft2(spectrum, (rows, columns)).astype(np.float32)
