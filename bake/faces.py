"""Faces that lie exactly on one another, as in a mesh made for backface culling."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Odd, and with no pattern between them.
_FACTORS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def doubled(
    positions: NDArray[Any], triangles: NDArray[Any], faces: NDArray[Any]
) -> NDArray[np.bool_]:
    """For each triangle, whether an earlier face has the same corners and faces the other way.

    `triangles` (n, 3) index `positions`, and `faces` has each one's face, in rising order. Whole
    faces are compared, since a quad and its reverse need not be split alike.
    """
    bits = (positions.astype(np.float32) + np.float32(0)).view(np.uint32).astype(np.uint64)
    keys = (bits * _FACTORS).sum(axis=1, dtype=np.uint64)
    keys = (keys ^ (keys >> np.uint64(29))) * _FACTORS[0]
    starts = np.flatnonzero(np.diff(faces, prepend=-1))
    corners = keys[triangles]
    # A hash of each face's outline: its diagonals come twice, and cancel.
    edges = corners * np.roll(corners, 1, axis=1)
    outline = np.bitwise_xor.reduceat(np.bitwise_xor.reduce(edges, axis=1), starts)
    _, first, same = np.unique(outline, return_index=True, return_inverse=True)
    if len(first) == len(starts):
        return np.zeros(len(triangles), bool)
    a, b, c = positions[triangles[starts]].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    is_double = (normals * normals[first[same]]).sum(axis=1) < 0
    return np.repeat(is_double, np.diff(starts, append=len(faces)))
