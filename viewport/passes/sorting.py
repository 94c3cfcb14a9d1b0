"""Fabric back to front in one pass: instances by distance, and the triangles within each."""

import numpy as np

from ..scene.camera import Array, View
from ..scene.draw_list import Draw
from .painter import Call

STEPS = 8
"""Triangles are sorted again when the eye moves by about 1/STEPS of its distance."""
MOST_ORDERS = 8
"""With more instances than this, all share the nearest one's order of triangles."""
FAR = 1e3
"""An orthographic eye stands this many mesh sizes away."""


def back_to_front(draws: list[Draw], view: View) -> list[Call]:
    """One call for each instance, the farthest first."""
    calls: list[Call] = []
    distances = []
    for draw in draws:
        centre = draw.mesh.bounds.mean(axis=0)
        world = draw.matrices[:, :3, :3] @ centre + draw.matrices[:, :3, 3]
        away = (
            np.linalg.norm(world - view.eye[:3], axis=1) if view.eye[3] else -world @ view.eye[:3]
        )
        distances.append(away)
        few = len(away) <= MOST_ORDERS
        batches = [
            draw.part.far_to_near(draw.mesh.positions, _rounded_eye(draw, matrix, view))
            for matrix in (draw.matrices if few else [draw.matrices[away.argmin()]])
        ]
        calls += [(draw, batches[i if few else 0], draw.first + i, 1) for i in range(len(away))]
    return [calls[i] for i in np.argsort(-np.concatenate(distances), kind="stable")]


def _rounded_eye(draw: Draw, matrix: Array, view: View) -> tuple[float, ...]:
    """The eye in object space, on a grid that is coarser the farther it is from the mesh."""
    low, high = draw.mesh.bounds.astype(np.float64)
    centre, size = (low + high) / 2, max(float(np.linalg.norm(high - low)), 1e-9)
    offset = np.linalg.pinv(matrix[:3, :3]) @ (view.eye[:3] - matrix[:3, 3] * view.eye[3])
    if view.eye[3]:
        offset -= centre
    else:
        offset *= FAR * size / max(float(np.linalg.norm(offset)), 1e-30)
    cell = 2.0 ** np.floor(np.log2(max(float(np.linalg.norm(offset)), size / 8))) / STEPS
    return tuple((centre + np.round(offset / cell) * cell).tolist())
