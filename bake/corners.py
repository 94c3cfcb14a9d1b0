"""A polygon mesh as its face corners, with the means and neighbours that curvature needs.

A corner also stands for the edge from it to the next corner of its face.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

WELD = 1e-6
"""Points this close, as a share of the mesh's size, are one. Importers split them at UV seams."""

DOUBLINGS = 8
"""Up to two to this power of faces may meet in a point."""


class Corners:
    """`positions` is (vertices, 3). `vertices` and `faces` have an index for each corner."""

    def __init__(self, positions: Floats, vertices: Indices, faces: Indices) -> None:
        self.vertices, self.faces = vertices, faces
        self.counts = np.bincount(faces)
        self.starts = np.cumsum(self.counts) - self.counts
        self.own = np.arange(len(faces))
        self.after, self.before = self.own + 1, self.own - 1
        self.after[self.starts + self.counts - 1] = self.starts
        self.before[self.starts] = self.starts + self.counts - 1
        welded = _welded(positions)[vertices]
        self.across, self.is_open = _paired(welded, welded[self.after])
        """The corner on the other side of each edge, or -1; and whether no face is there at all."""

    def face_sums(self, values: Floats) -> Floats:
        """(corners, ...) to (faces, ...)."""
        return np.add.reduceat(values, self.starts)

    def face_means(self, values: Floats) -> Floats:
        """(corners, n) to (faces, n)."""
        return self.face_sums(values) / self.counts[:, None].astype(values.dtype)

    def differs(self, values: Floats, tolerance: float) -> Flags:
        """Whether the faces on the two sides of each edge disagree about its `values`."""
        ends = values + values[self.after]
        return (self.across >= 0) & (lengths(ends - ends[self.across]) > tolerance)

    def fans(self, is_split: Flags) -> Indices:
        """A label that the corners of a point share, as far as no split edge lies between them."""
        onward = np.where((self.across < 0) | is_split, self.own, self.after[self.across])
        least = self.own
        for _ in range(DOUBLINGS):
            least, onward = np.minimum(least, least[onward]), onward[onward]
        return least[onward]

    def fan_means(self, fans: Indices, values: Floats, weights: Floats) -> Floats:
        """For each corner, the weighted mean of the (corners, n) `values` of its fan."""
        total = np.maximum(np.bincount(fans, weights), 1e-30)
        columns = [np.bincount(fans, column * weights) / total for column in values.T]
        return np.stack(columns, axis=1).astype(np.float32)[fans]


def dots(a: Floats, b: Floats) -> Floats:
    """Along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def lengths(vectors: Floats) -> Floats:
    """Along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def units(vectors: Floats) -> Floats:
    """Zero stays zero."""
    return vectors / np.maximum(lengths(vectors), 1e-30)[..., None]


def _welded(positions: Floats) -> Indices:
    low = positions.min(axis=0).astype(np.float64)
    size = max(float(np.linalg.norm(positions.max(axis=0) - low)), 1e-30)
    cells = np.rint((positions - low) / (size * WELD)).astype(np.int64)
    return np.unique(cells[:, 0] << 42 | cells[:, 1] << 21 | cells[:, 2], return_inverse=True)[1]


def _paired(first: Indices, second: Indices) -> tuple[Indices, Flags]:
    """Only two faces that agree about their front are neighbours."""
    keys = np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)
    _, edges, users = np.unique(keys, return_inverse=True, return_counts=True)
    own = np.arange(len(keys))
    other = np.bincount(edges, own).astype(np.intp)[edges] - own
    other = np.where(users[edges] == 2, other, own)
    has_length = first != second
    return np.where(has_length & (first[other] == second), other, -1), has_length & (
        users[edges] == 1
    )
