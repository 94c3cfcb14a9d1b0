"""How many transparent bounces Cycles needs for the fabric in a scene.

Every layer of fabric that a path crosses counts as one, on its way from the camera and on to the
light. At the limit, 8 by default, the path ends in black.
"""

import random
import time
from typing import Any

import bpy
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ...host import events, timers, windows
from ...host.changes import Changes
from ...materials import node_state
from ...materials.kinds import KINDS

# The most that Cycles accepts.
_MOST = 1024
_SEE_THROUGH = {name for name, kind in KINDS.items() if kind.see_through}
_RAYS = 200
# Rays that run right along a row of pleats are too rare to size the limit for.
_PERCENTILE = 0.98
_QUIET_SECONDS = 1.0


class _Last:
    """The last count, for the panel, and when the scene changed after it."""

    needed = 0
    changed: float | None = 0.0


def needed(scene: Any, depsgraph: Any) -> int:
    """The limit at which the scene's fabric renders without black patches."""
    points, faces = _fabric_triangles(depsgraph)
    _Last.needed, _Last.changed = 0, None
    if not faces:
        return 0
    tree = BVHTree.FromPolygons(points, faces, all_triangles=True)
    chance = random.Random(0)
    counts = []
    for _ in range(_RAYS):
        centre = sum((Vector(points[index]) for index in chance.choice(faces)), Vector()) / 3.0
        axes = [Vector([chance.gauss(0.0, 1.0) for _ in range(3)])]
        if camera := scene.camera:
            world = camera.matrix_world
            axes.append(world.col[2].xyz if _is_ortho(camera) else world.translation - centre)
        counts.append(max(_layers(tree, centre, axis.normalized()) for axis in axes))
    _Last.needed = min(2 * sorted(counts)[int(_PERCENTILE * _RAYS)], _MOST)
    return _Last.needed


def warning(scene: Any, count: int) -> str | None:
    """What to tell the user when the scene's limit is under `count`."""
    if not hasattr(scene, "cycles") or scene.cycles.transparent_max_bounces >= count:
        return None
    return (
        f"Pleats will turn black in Cycles: it stops at {scene.cycles.transparent_max_bounces} "
        f"transparent bounces, and this fabric needs {count}. Raise the limit."
    )


def raise_limit(scene: Any, count: int) -> None:
    """Allow `count` and half as many again, for cloth that moves. Never lowers the limit."""
    limit = max(scene.cycles.transparent_max_bounces, count + count // 2)
    scene.cycles.transparent_max_bounces = min(limit, _MOST)


def last_needed() -> int:
    """The last count. Cheap: a new one is made once the scene has been left alone for a second."""
    if _Last.changed is not None:
        timers.start(_recount, _QUIET_SECONDS)
    return _Last.needed


@events.outdated.connect
def _note_change(changes: Changes | None) -> None:
    if changes is None or changes.has_objects:
        _Last.changed = time.monotonic()


def _recount() -> float | None:
    if time.monotonic() - (_Last.changed or 0.0) < _QUIET_SECONDS:
        return _QUIET_SECONDS
    before = _Last.needed
    if needed(bpy.context.scene, bpy.context.evaluated_depsgraph_get()) != before:
        windows.redraw("UI")
    return None


def _is_ortho(camera: Any) -> bool:
    return getattr(camera.data, "type", "") == "ORTHO"


def _layers(tree: BVHTree, point: Vector, axis: Vector) -> int:
    """Faces on the line through a point of a face, that one included."""
    count, nudge = 1, 1e-5 * (1.0 + point.length)
    for direction in (axis, -axis):
        place: Any = point
        while count < _MOST and (place := tree.ray_cast(place + direction * nudge, direction)[0]):
            count += 1
    return count


def _fabric_triangles(depsgraph: Any, most: int = 500_000) -> tuple[list[Any], list[Any]]:
    """World points and triangles of the meshes whose material has fabric nodes."""
    import numpy as np

    points: list[Any] = []
    faces: list[Any] = []
    for instance in depsgraph.object_instances:
        obj = instance.object
        if obj.type != "MESH" or len(faces) > most:
            continue
        slots = [i for i, slot in enumerate(obj.material_slots) if _is_fabric(slot.material)]
        if not slots:
            continue
        mesh, matrix = obj.data, np.array(instance.matrix_world)
        local = np.empty((len(mesh.vertices), 3), np.float32)
        mesh.vertices.foreach_get("co", local.ravel())
        triangles = np.empty((len(mesh.loop_triangles), 3), np.intc)
        mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
        materials = np.empty(len(triangles), np.intc)
        mesh.loop_triangles.foreach_get("material_index", materials)
        faces += (triangles[np.isin(materials, slots)] + len(points)).tolist()
        points += (local @ matrix[:3, :3].T + matrix[:3, 3]).tolist()
    return points, faces


def _is_fabric(material: Any) -> bool:
    nodes = node_state.group_nodes(material.original) if material else []
    return any(node[node_state.MARK] in _SEE_THROUGH for node in nodes)
