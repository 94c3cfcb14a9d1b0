"""Where a new set stands among the meshes that a scene already has."""

from typing import Any

from mathutils import Vector


def move_clear(collection: Any, camera: Any, view_layer: Any) -> None:
    """Where the set meets other meshes, as the startup cube, move it until they are behind it."""
    ours = set(collection.objects)
    corners = [point for obj in ours for point in _corners(obj)]
    others = [
        _corners(obj)
        for obj in view_layer.objects
        if obj.type == "MESH" and obj not in ours and obj.visible_get(view_layer=view_layer)
    ]
    if not any(_overlap(corners, other) for other in others):
        return
    theirs = [point for other in others for point in other]
    ahead = (-camera.matrix_world.col[2].xy).normalized().to_3d()
    # Their shadows are taken to be as long as they are tall.
    gap = max(0.0, *(point.z for point in theirs)) + 1.0
    distance = max(map(ahead.dot, theirs)) + gap - min(map(ahead.dot, corners))
    for obj in ours:
        obj.location += ahead * distance
    view_layer.update()


def _corners(obj: Any) -> list[Vector]:
    return [obj.matrix_world @ Vector(corner) for corner in obj.bound_box]


def _overlap(first: list[Vector], second: list[Vector]) -> bool:
    """Whether the boxes around two sets of points meet."""
    return all(
        min(point[axis] for point in one) <= max(point[axis] for point in other)
        for axis in range(3)
        for one, other in ((first, second), (second, first))
    )
