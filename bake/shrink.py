"""Smaller copies of baked maps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import colors
from .steps import BAND_TEXELS


def fitted_size(size: tuple[int, int], longest: int) -> tuple[int, int]:
    """Columns and rows, halved until neither is over `longest`."""
    while max(size) > longest:
        size = -(-size[0] // 2), -(-size[1] // 2)
    return size


def shrunk(values: NDArray[Any], size: tuple[int, int], srgb: bool = False) -> NDArray[Any]:
    """Means over boxes, as `size` columns and rows of the same type.

    With `srgb`, the first three channels are sRGB bytes, and are averaged as linear light.
    """
    across, up = (
        np.linspace(0, before, after + 1).round().astype(np.intp)
        for before, after in zip(values.shape[1::-1], size, strict=True)
    )
    result = np.empty((size[1], size[0], *values.shape[2:]), values.dtype)
    step = max(1, BAND_TEXELS * size[1] // (values.shape[0] * values.shape[1]))
    for start in range(0, size[1], step):
        edges = up[start : start + step + 1]
        stored = values[edges[0] : edges[-1]]
        band = np.atleast_3d(stored.astype(np.float32))
        if srgb:
            band[..., :3] = colors.LINEAR_OF_BYTE[stored[..., :3]]
        sums = np.add.reduceat(np.add.reduceat(band, edges[:-1] - edges[0]), across[:-1], axis=1)
        means = sums / np.outer(np.diff(edges), np.diff(across))[..., None]
        if srgb:
            means[..., :3] = colors.srgb_bytes(means[..., :3])
        if values.dtype.kind == "u":
            means = np.rint(means)
        result[start : start + step] = means.reshape(-1, *result.shape[1:])
    return result
