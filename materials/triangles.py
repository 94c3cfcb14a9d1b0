"""A mesh's triangles, in space and in its texture coordinates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .projection import project

Floats = NDArray[Any]


def read(items: Any, name: str, width: int, dtype: Any) -> Floats:
    """A property of each item, as (items, width)."""
    values = np.empty((len(items), width), dtype)
    items.foreach_get(name, values.ravel())
    return values


def uv_layer(mesh: Any, name: str) -> Any:
    """The UV map of this name, or else the one that renders. None if the mesh has none."""
    return mesh.uv_layers.get(name) or next((it for it in mesh.uv_layers if it.active_render), None)


def edges(
    mesh: Any, slots: Sequence[int], projection: str, uv_map: str
) -> tuple[Floats, Floats] | None:
    """Two edges of each triangle of these slots: (n, 2, 3) in space, and (n, 2, 2) in the UVs."""
    triangles = mesh.loop_triangles
    used = np.isin(read(triangles, "material_index", 1, np.intc)[:, 0], slots)
    points = read(mesh.vertices, "co", 3, np.float32)[read(triangles, "vertices", 3, np.intc)[used]]
    if projection != "UV":
        uvs = project(points, projection)
    elif layer := uv_layer(mesh, uv_map):
        uvs = read(layer.uv, "vector", 2, np.float32)[read(triangles, "loops", 3, np.intc)[used]]
    else:
        return None
    in_space, in_uvs = (np.nan_to_num(it[:, 1:] - it[:, :1]).astype(float) for it in (points, uvs))
    return in_space, in_uvs


def tangents(in_space: Floats, in_uvs: Floats) -> Floats:
    """(2, n, 3): each triangle's tangents along u and along v, times twice its area in the UVs."""
    first, second = in_space[:, 0], in_space[:, 1]
    return np.stack([first * in_uvs[:, 1, [i]] - second * in_uvs[:, 0, [i]] for i in (1, 0)])
