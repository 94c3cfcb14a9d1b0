"""Pictures at another size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def resized(values: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    """Means over boxes along an axis that shrinks, and repeated texels along one that grows."""
    for axis, size in enumerate((rows, columns)):
        if values.shape[axis] == size:
            continue
        edges = np.arange(size + 1) * values.shape[axis] // size
        counts = np.maximum(np.diff(edges), 1).astype(np.float32)
        sums = np.add.reduceat(values, edges[:-1], axis=axis, dtype=np.float32)
        values = sums / counts.reshape(-1, *[1] * (values.ndim - 1 - axis))
    return values
