"""Gives every UV island of a mesh one scale and one grain, as a cutter lays pieces on cloth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# An island whose mean slope is below this lies level, and has no upward direction.
_LEVEL = 0.2
_SAME_UV = 1e-5


def labels(vertices: Array, uvs: Array, triangles: Array) -> Array:
    """The island of each face corner, counted from 0. `triangles` (n, 3) index the corners."""
    keys = np.column_stack([vertices, np.rint(uvs / _SAME_UV)]).astype(np.int64)
    points = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    roots = np.arange(points.max() + 1)
    while True:
        joined = roots[points[triangles]]
        if (joined == joined[:, :1]).all():
            return np.unique(roots[points], return_inverse=True)[1].ravel()
        np.minimum.at(roots, joined.ravel(), joined.min(axis=1).repeat(3))
        while (roots[roots] != roots).any():
            roots = roots[roots]


def evened(positions: Array, vertices: Array, uvs: Array, triangles: Array) -> Array:
    """New UVs for the face corners, in the units of `positions`, with V upward along each island.

    Each island is moved by one affine map, so its own shape stays. A mirrored one is turned over.
    """
    island = labels(vertices, uvs, triangles)
    owner, count = island[triangles[:, 0]], island.max() + 1
    edges, steps = (
        it[triangles[:, 1:]] - it[triangles[:, :1]] for it in (positions[vertices], uvs)
    )
    signed = np.linalg.det(steps)
    areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) * (np.abs(signed) > 1e-14)
    # Each triangle's (n, 2, 3) change of position along u and along v.
    tangents = np.linalg.solve(np.where(areas[:, None, None] > 0, steps, np.eye(2)), edges)

    def mean(values: Array, weights: Array) -> Array:
        sums = np.zeros((count, *values.shape[1:]))
        np.add.at(sums, owner, (values.T * weights).T)
        return (sums.T / np.maximum(np.bincount(owner, weights, count), 1e-30)).T

    weights = np.abs(signed) * (areas > 0)
    squares, axes = np.linalg.eigh(mean(tangents @ tangents.transpose(0, 2, 1), weights))
    is_flat = squares[:, 0] <= 1e-12 * squares[:, 1]
    squares[is_flat] = 1.0
    to_length = axes * np.sqrt(squares)[:, None] @ axes.transpose(0, 2, 1)
    to_length[mean(signed, weights) < 0, :, 0] *= -1
    # The change of each world coordinate along the new u and v. Level pieces run along Y.
    slopes = np.linalg.solve(to_length, mean(tangents, weights))
    choices = np.stack([slopes[..., 2], slopes[..., 1], np.broadcast_to((0.0, 1.0), (count, 2))], 1)
    lengths = np.linalg.norm(choices, axis=2)
    first = np.arange(count), (lengths > _LEVEL).argmax(axis=1)
    x, y = (choices[first] / lengths[first][:, None]).T
    turn = np.stack([np.stack([y, x], 1), np.stack([-x, y], 1)], 1)
    laid = np.einsum("ni,nij->nj", uvs, (to_length @ turn)[island])
    # V is the height where it can be, so that stripes meet across upright seams.
    middles = mean(laid[triangles].mean(axis=1), areas)
    middles[:, 1] -= mean(positions[vertices[triangles], 2].mean(axis=1), areas)
    return laid - middles[island]
