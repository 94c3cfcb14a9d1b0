"""What depends on a whole scene and matters only to a render: the dicing, and what rays may meet.

It is done once the artist's edits have come to rest, and before a save or a script's render.
"""

import time
from typing import Any

import bpy

from ...host import events, timers
from ...host.changes import Changes
from ...materials import kinds, node_state
from ...materials.relief import displacement
from . import dicing, see_through_faces

_QUIET_SECONDS = 0.5


class _State:
    is_in_use: bool | None = None
    """Whether the last run found anything to keep; None if there has been none in this file."""
    last_edit = 0.0


def run() -> None:
    """For every scene of the file's own."""
    built = [
        it for it in kinds.touched_materials() if kinds.find(it) and node_state.group_nodes(it)
    ]
    casting = set(filter(see_through_faces.casts_rays, built))
    was_in_use = _State.is_in_use
    _State.is_in_use = bool(casting) or any(map(displacement.is_on, built))
    if not _State.is_in_use and was_in_use is False:
        return
    scenes: Any = bpy.data.scenes
    grounds = {}
    for scene in (scene for scene in scenes if scene.is_editable):
        meshes = _meshes(scene.objects, set())
        dicing.fit(scene, meshes)
        slots = ((obj, slot) for obj in meshes if casting for slot in obj.material_slots)
        grounds[scene] = [(obj, slot.material) for obj, slot in slots if slot.material in casting]
    see_through_faces.keep(grounds)


def _meshes(objects: Any, seen: set[Any]) -> list[Any]:
    """Those in instances of collections too."""
    found = []
    for obj in objects:
        if obj.type == "MESH":
            found.append(obj)
        elif (collection := obj.instance_collection) and collection not in seen:
            seen.add(collection)
            found += _meshes(collection.all_objects, seen)
    return found


@events.edited.connect
def _note_edit(changes: Changes) -> None:
    if _State.is_in_use is not False or changes.materials:
        _State.last_edit = time.monotonic()
        timers.start(_run_at_rest, _QUIET_SECONDS)


@events.data_read.connect
@events.viewport_lost_track.connect
def _forget() -> None:
    _State.is_in_use = None


def _run_at_rest() -> float | None:
    windows = bpy.context.window_manager.windows
    is_dragging = any(
        it.bl_idname.startswith("TRANSFORM_OT") for w in windows for it in w.modal_operators
    )
    is_recent = time.monotonic() - _State.last_edit < _QUIET_SECONDS
    if is_dragging or is_recent or bpy.app.is_job_running("RENDER"):
        return _QUIET_SECONDS
    run()
    return None
