"""A cube capture of the scene, as an equirectangular picture."""

import bpy
import numpy as np

from . import still
from .passes import environment
from .scene import camera
from .scene.camera import View


def capture(
    scene: bpy.types.Scene, position: list[float], without: bpy.types.Object | None, size: int
) -> still.Pixels:
    """What is seen from `position`, as (2 * size, 4 * size, 4); `size` is a cube face's width."""
    shot = still.Shot(
        scene,
        visible=lambda holder, shown: holder != without and still.renders(holder, shown),
        own_world=True,
    )
    point = np.array(position)
    draws = shot.renderer.draws
    boxes = np.concatenate([draws.thick_bounds, draws.plain_bounds, [[point - 1, point + 1]]])
    far = 1.01 * float(np.linalg.norm(camera.corners(boxes) - point, axis=-1).max())
    rays = environment.directions(4 * size, 2 * size)
    result = np.empty((*rays.shape[:2], 4), np.float32)
    for axes in camera.cube_axes():
        view = View(camera.looking(point, axes), camera.frustum(far / 1e4, far), (0, 0, size, size))
        face = shot.pixels(view, samples=4)
        local = rays @ axes.T
        inside = local[..., 2] >= np.abs(local).max(axis=-1)
        x, y = ((local[inside, :2] / local[inside, 2:] * 0.5 + 0.5) * (size - 1e-3)).astype(int).T
        result[inside] = face[y, x]
    return result
