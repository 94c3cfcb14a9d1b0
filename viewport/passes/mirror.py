"""The view that a flat layer of water has of the scene."""

from dataclasses import replace

import numpy as np

from ..scene.camera import Array, View
from ..scene.draw_list import Draw

FLAT = 0.999


def plane_of(draw: Draw) -> Array | None:
    """(normal, offset) of a relief's layer, if it is flat and the same for all its instances."""
    where, depth = draw.bound.placement, draw.bound.inputs.mirror_depth
    if where is None or depth is None or where.flatness < FLAT:
        return None
    normal = np.array(where.normal)
    if np.ptp(draw.matrices[:, :3, 3] @ normal) > 1e-4:
        return None
    return np.append(normal, depth - normal @ where.centre)


def mirrored(view: View, plane: Array) -> View | None:
    """`view` reflected in the plane; None from behind it.

    Its near plane is the mirror (Lengyel 2005), which cuts away what lies under the water.
    """
    if plane @ view.eye <= 1e-6:
        return None
    to_camera = view.to_camera @ (np.eye(4) - 2 * np.outer(np.append(plane[:3], 0.0), plane))
    cut = plane @ np.linalg.inv(to_camera)
    inverse = np.linalg.inv(view.projection)
    far_corner = inverse @ np.array([*np.sign((cut @ inverse)[:2]), 1.0, 1.0])
    if cut @ far_corner <= 0:
        return None
    projection = view.projection.copy()
    projection[2] = cut * 2 / (cut @ far_corner) - projection[3]
    return replace(view, to_camera=to_camera, projection=projection)
