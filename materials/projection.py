"""Texture coordinates for meshes with no UV map, from positions in object space.

PLANAR    (x, y)
BOX       (y, z), (x, z) or (x, y), by the largest part of the face's normal
IMAGE_BOX (±y, z), (±x, z) or (±y, x), as the Image Texture node's Box has them
CYLINDER  (atan2(y, x) / 2 pi + 1/2, z)
SPHERE    (atan2(y, x) / 2 pi + 1/2, asin(z / |p|) / pi + 1/2)
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

_BOX_AXES = np.array([[1, 2], [0, 2], [0, 1]])
_IMAGE_BOX_AXES, _IMAGE_BOX_SIGNS = np.array([[1, 2], [0, 2], [1, 0]]), np.array([1, -1, -1])


def project(corners: Floats, projection: str) -> Floats:
    """Coordinates (n, 3, 2) for triangles whose `corners` are (n, 3, 3)."""
    if projection == "PLANAR":
        return corners[..., :2].copy()
    if projection in ("BOX", "IMAGE_BOX"):
        normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        if projection == "BOX":
            return np.take_along_axis(corners, box_sides(normal)[:, None, :], axis=2)
        axis = np.abs(normal).argmax(axis=1)
        uvs = np.take_along_axis(corners, _IMAGE_BOX_AXES[axis][:, None, :], axis=2)
        facing = normal[np.arange(len(axis)), axis] * _IMAGE_BOX_SIGNS[axis]
        uvs[facing < 0, :, 0] *= -1
        return uvs
    x, y, z = np.moveaxis(corners, 2, 0)
    v = z if projection == "CYLINDER" else np.arctan2(z, np.hypot(x, y)) / np.pi + 0.5
    return np.stack([_longitude(x, y), v], axis=-1).astype(np.float32)


def box_sides(normals: NDArray[np.floating]) -> NDArray[np.intp]:
    """The two axes (n, 2) that give u and v on faces with these normals."""
    return _BOX_AXES[np.abs(normals).argmax(axis=1)]


def _longitude(x: Floats, y: Floats) -> Floats:
    """Turns about Z, kept on the side of the seam where each triangle's centre is."""
    centre = np.arctan2(y.mean(axis=1), x.mean(axis=1))[:, None] / (2 * np.pi)
    away = np.arctan2(y, x) / (2 * np.pi) - centre
    away -= np.round(away)
    on_axis = np.hypot(x, y) < 1e-7
    return (centre + np.where(on_axis, 0.0, away) + 0.5).astype(np.float32)
