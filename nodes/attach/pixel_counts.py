"""How many squares of a pixel's size it takes to cover a mesh, as Cycles's dicing measures them.

A pixel's size grows with the distance from the camera, whichever way a face leans. Outside the
picture it grows faster, by the scene's Offscreen Scale.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import bpy
import numpy as np
from numpy.typing import NDArray

from ...lighting.lamps import world_matrix

_SAMPLES = 16384
_LEAST_DISTANCE = 1e-3


class Cover(NamedTuple):
    squares: float
    even_size: float
    """The side of as many equal squares, in the object's own units."""


class View:
    """The scene's picture, through a camera."""

    def __init__(self, scene: Any, camera: Any) -> None:
        render = scene.render
        self._to_camera = np.array(world_matrix(camera).normalized().inverted_safe())
        self._is_ortho = camera.data.type == "ORTHO"
        corners = np.array(camera.data.view_frame(scene=scene))
        frame = corners[:, :2] / (1.0 if self._is_ortho else -corners[:, 2:])
        self._low, self._high = frame.min(axis=0), frame.max(axis=0)
        columns = render.resolution_x * render.resolution_percentage / 100
        self._pixel = (self._high[0] - self._low[0]) / max(columns, 1.0)
        self._offscreen_gain = scene.cycles.offscreen_dicing_scale - 1.0

    def pixels_over(self, duplicates: Sequence[Any]) -> Cover:
        """Of objects that share their geometry: for the one that is seen largest."""
        matrices = np.array([world_matrix(obj) for obj in duplicates])
        scales = np.abs(np.linalg.det(matrices[:, :3, :3])) ** (1 / 3)
        nearest = int(np.argmax(scales / self._sizes(matrices[:, :3, 3], _LEAST_DISTANCE)))
        matrix = matrices[nearest]
        triangles = _triangles(duplicates[nearest]) @ matrix[:3, :3].T + matrix[:3, 3]
        points, area = _spread_over(triangles)
        if not area:
            return Cover(0.0, 1.0)
        sizes = self._sizes(points, 0.5 * (area / _SAMPLES) ** 0.5)
        count = area * float(np.mean(sizes**-2.0))
        return Cover(count, (area / count) ** 0.5 / max(float(scales[nearest]), 1e-9))

    def _sizes(self, points: NDArray[Any], least_distance: float) -> NDArray[Any]:
        """Of a pixel at each point, in world units."""
        local = points @ self._to_camera[:3, :3].T + self._to_camera[:3, 3]
        ahead = np.maximum(-local[:, 2:], 0.0)
        reach = 1.0 if self._is_ortho else ahead
        aside = local[:, :2] - np.clip(local[:, :2], self._low * reach, self._high * reach)
        outside = np.linalg.norm(np.hstack([aside, local[:, 2:] + ahead]), axis=1)
        widest = float(np.abs([self._low, self._high]).max())
        sizes: NDArray[Any]
        if self._is_ortho:
            sizes = 1.0 + outside / widest * self._offscreen_gain
        else:
            distance = np.maximum(np.linalg.norm(local, axis=1), least_distance)
            sizes = distance + outside / np.hypot(1.0, widest) * self._offscreen_gain
        return sizes * self._pixel


def _triangles(obj: Any) -> NDArray[Any]:
    """(n, 3, 3), after its modifiers if the scene has been evaluated."""
    graph = bpy.context.view_layer.depsgraph
    mesh = (obj.evaluated_get(graph) if graph else obj).data
    points = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", points.ravel())
    corners = np.empty((len(mesh.loop_triangles), 3), np.intc)
    mesh.loop_triangles.foreach_get("vertices", corners.ravel())
    return np.nan_to_num(points[corners].astype(float))


def _spread_over(triangles: NDArray[Any]) -> tuple[NDArray[Any], float]:
    """Points that are even by area, and that area."""
    edges = triangles[:, 1:] - triangles[:, :1]
    ends = np.cumsum(np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2)
    if not (len(ends) and ends[-1] > 0):
        return np.empty((0, 3)), 0.0
    steps = np.arange(_SAMPLES) + 0.5
    along = steps / _SAMPLES * ends[-1]
    chosen = np.searchsorted(ends, along)
    starts = np.concatenate([[0.0], ends])[chosen]
    # Within a triangle, a spiral of the golden ratio leaves no clumps.
    far = np.sqrt((along - starts) / (ends[chosen] - starts))[:, None]
    side = (steps * (5**0.5 - 1) / 2 % 1)[:, None]
    offsets = edges[chosen, 0] * (1 - side) + edges[chosen, 1] * side
    return triangles[chosen, 0] + far * offsets, float(ends[-1])
