"""Quick bakes happen by themselves: after a change in the panel, and after a brush stroke.

Only materials that the panel has shown or a brush has touched are followed, and only from a timer,
so a script's steps stay its own.
"""

from typing import Any

import bpy

from ..bake.steps import Steps
from ..host import events, timers, windows
from ..materials import baking, baking_status, store
from ..materials.adopt import record
from ..materials.baking import strokes
from ..materials.errors import UserError
from ..materials.recipe import Part
from ..nodes.attach import ready
from .bake import Job, prepare_drawing

QUIET_SECONDS = 0.25
"""A slider that has rested this long is taken to be where the user wants it."""
MOST_QUICK_TEXELS = 1024 * 1024


class _State:
    followed: set[int] = set()
    request: tuple[Any, ...] = ()
    job: Job | None = None
    refused: dict[int, tuple[tuple[Any, ...], str]] = {}
    """By material: the request that failed, and why."""


def follow(material: bpy.types.Material) -> bool:
    """Keep this material's quick bakes current from now on. True if one is due or running."""
    _State.followed.add(material.session_uid)
    if due := _is_due(material):
        _wake()
    return due


def refusal(material: bpy.types.Material) -> str | None:
    """Why the bake that the material now needs could not be made."""
    request, reason = _State.refused.get(material.session_uid, ((), None))
    return reason if reason and request == _request(material) else None


def progress() -> float:
    return _State.job.share if _State.job else 0.0


def tick() -> float | None:
    """One slice of work, as a timer."""
    wanted = _State.followed | strokes.unbaked.keys()
    material = next((m for m in bpy.data.materials if m.session_uid in wanted and _is_due(m)), None)
    request = _request(material) if material else ()
    is_busy = Job.current or strokes.is_painting() or bpy.app.is_job_running("RENDER")
    if is_busy or request != _State.request or not material:
        _drop()
        _State.request = request
        return QUIET_SECONDS if material else None
    _State.job = _State.job or Job(_steps(material))
    try:
        if _State.job.advance():
            windows.redraw("UI")
            return 0.0
    except UserError as error:
        _State.refused[material.session_uid] = request, str(error)
    _drop()
    windows.redraw()
    return 0.0


def _steps(material: bpy.types.Material) -> Steps[None]:
    from ..materials.baking import meshes

    is_new, scene = not baking_status.is_baked(material), bpy.context.scene
    yield from meshes.check(material)
    yield from baking.steps(material, prepare_drawing if scene.thick_surfaces.preview else None)
    material.update_tag()
    if is_new:
        ready.make(material)


def _request(material: bpy.types.Material) -> tuple[Any, ...]:
    """Changes whenever a bake would give something else."""
    parts = baking_status.parts_of(material)
    images = [source.image for part in parts for source in part.sources.values()]
    return (
        material.session_uid,
        strokes.unbaked.get(material.session_uid),
        *map(baking_status.settings_of, parts),
        *(image.session_uid for image in images),
    )


def _is_due(material: bpy.types.Material) -> bool:
    try:
        baking.check_editable(material)
        parts = baking_status.parts_of(material)
    except UserError:
        return False
    if store.problem(material) or refusal(material):
        return False
    if material.session_uid in strokes.unbaked:
        return True
    if record.is_behind(material) or baking_status.settings_match(material, parts):
        return False
    return all(_is_quick(material, part) for part in parts)


def _is_quick(material: bpy.types.Material, part: Part) -> bool:
    """Generated, unchanged, or from images that a bake has shown to be small."""
    last = store.record_of(material, part.name)
    if not part.sources or (last and last.settings == baking_status.settings_of(part)):
        return True
    stored = store.load(material, part.name)
    sizes = [stored.size(name) for name in stored.images] if stored else []
    return bool(sizes) and all(columns * rows <= MOST_QUICK_TEXELS for columns, rows in sizes)


@baking.baked.connect
def _forget_refusal(material: bpy.types.Material) -> None:
    _State.refused.pop(material.session_uid, None)


@strokes.painted_on.connect
def _wake() -> None:
    timers.start(tick, QUIET_SECONDS)


def _drop() -> None:
    if _State.job:
        _State.job.steps.close()
    _State.job, _State.request = None, ()


@events.before_undo.connect
def _start_again() -> None:
    """The step that it goes to may have been stored before its bake was done."""
    _drop()
    _wake()


@events.before_load.connect
def _stop() -> None:
    _drop()
    _State.followed.clear()
    _State.refused.clear()
