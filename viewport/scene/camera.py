"""Points of view: the viewport's, the scene camera's, a light's, a mirror's."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...gpu_shaders.blocks import Block

Array = NDArray[np.float64]
Rect = tuple[int, int, int, int]

BOX_CORNERS = np.indices((2, 2, 2)).reshape(3, 8).T


@dataclass(frozen=True, eq=False)
class View:
    """World to camera, and camera to clip space, for the (x, y, width, height) of a target."""

    to_camera: Array
    projection: Array
    rect: Rect
    sample: int = 0

    @property
    def size(self) -> tuple[int, int]:
        return self.rect[2], self.rect[3]

    @cached_property
    def to_clip(self) -> Array:
        return self.projection @ self.to_camera

    @cached_property
    def eye(self) -> Array:
        """The camera's position (w = 1), or the direction toward an orthographic one (w = 0)."""
        return np.linalg.inv(self.to_camera)[:, 3 if self.projection[3, 3] == 0 else 2]

    @cached_property
    def block(self) -> Block:
        """The `camera` block."""
        rows, eye = self.to_clip.tolist(), self.eye.tolist()
        return Block({"rows": rows, "eye": eye, "sample_index": self.sample})

    def rays(self) -> Array:
        """The matrix that takes (x, y, 1) on the screen, from -1 to 1, to a ray's direction."""
        p = self.projection
        local = np.diag([0.0, 0.0, -1.0])
        if p[3, 3] == 0:
            local[0, ::2] = np.array([1, p[0, 2]]) / p[0, 0]
            local[1, 1:] = np.array([1, p[1, 2]]) / p[1, 1]
        return np.linalg.inv(self.to_camera)[:3, :3] @ local

    def jittered(self, sample: int) -> "View":
        """The view shifted within a pixel along the R2 sequence. Sample 0 is the centre."""
        shift = np.eye(4)
        offset = (0.5 + sample * np.array([0.7548776662, 0.5698402910])) % 1.0 - 0.5
        shift[:2, 3] = 2 * offset / self.size
        return replace(self, projection=shift @ self.projection, sample=sample)

    def screen_boxes(self, bounds: Array) -> Array:
        """World boxes (n, 2, 3) as screen rectangles (n, 2, 2), from -1 to 1.

        A box that reaches behind the camera fills the screen; one wholly behind it is empty.
        """
        clip = corners(bounds) @ self.to_clip[:, :3].T + self.to_clip[:, 3]
        behind = clip[..., 3] <= 1e-9
        points = clip[..., :2] / np.where(behind, 1.0, clip[..., 3])[..., None]
        boxes = np.stack([points.min(axis=1), points.max(axis=1)], axis=1)
        boxes[behind.any(axis=1)] = ((-1, -1), (1, 1))
        boxes[behind.all(axis=1)] = ((2, 2), (-2, -2))
        return boxes


def corners(bounds: NDArray[Any]) -> Array:
    """The eight corners of boxes (..., 2, 3), as (..., 8, 3)."""
    return bounds[..., BOX_CORNERS, np.arange(3)]


def union(bounds: Array) -> Array:
    """The box (2, k) around boxes (n, 2, k)."""
    return np.array([bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)])


def of_scene(depsgraph: bpy.types.Depsgraph, size: tuple[int, int]) -> View:
    """The scene camera's view."""
    render = depsgraph.scene.render
    camera: Any = depsgraph.scene.camera.evaluated_get(depsgraph)
    projection = camera.calc_matrix_camera(
        depsgraph,
        x=size[0],
        y=size[1],
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    to_camera = np.linalg.inv(np.array(camera.matrix_world.normalized()))
    return View(to_camera, np.array(projection), (0, 0, *size))


def looking(position: Array, axes: Array) -> Array:
    """World to camera, for one whose right, up and forward are the rows of `axes`."""
    matrix = np.eye(4)
    matrix[:3, :3] = axes * np.array([[1], [1], [-1]])
    matrix[:3, 3] = -matrix[:3, :3] @ position
    return matrix


def cube_axes() -> list[Array]:
    """Right, up and forward of a cube's faces: +X, +Y, +Z, then -X, -Y, -Z."""
    turns = [np.roll(np.eye(3), -1 - axis, axis=0) for axis in range(3)]
    return [turn * np.array([[1], [1], [sign]]) for sign in (1, -1) for turn in turns]


def frustum(near: float, far: float) -> Array:
    """A square 90° perspective projection."""
    depth = (-(far + near) / (far - near), -2 * far * near / (far - near))
    return np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, *depth], [0, 0, -1, 0]], np.float64)
