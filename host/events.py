"""Blender's events as signals. No other module has a handler.

    @events.edited.connect
    def _follow(changes: Changes) -> None: ...

Renders, bakes and exporters call handlers from threads of their own, while the window goes on using
the file and the GPU. What they evaluate is told later, on the main thread, as a change of anything.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.app.handlers import persistent

from . import changes, main_thread
from .changes import Changes
from .signals import Signal

outdated: Signal[[Changes | None]] = Signal()
"""For caches, which hear of a change before anyone else. None stands for any change at all."""
edited: Signal[[Changes]] = Signal()
"""After an evaluation. A listener may change the file, but must not free what was evaluated."""
viewport_evaluated: Signal[[bpy.types.Depsgraph]] = Signal()
"""After an edit or a change of frame, in a graph that a viewport can show."""
viewport_lost_track: Signal[[]] = Signal()
"""Such a graph has changed, and nobody knows how: by an undo, or on a job's thread."""
redrawing: Signal[[]] = Signal()
"""A 3D viewport has drawn the scene, and not yet its overlays."""
before_undo: Signal[[]] = Signal()
"""Or a redo. Every data-block that Python holds is about to be freed."""
before_load: Signal[[]] = Signal()
"""The same, for another file."""
file_closed: Signal[[]] = Signal()
"""Another file has been opened, or the add-on is being turned off."""
data_read: Signal[[]] = Signal()
"""A file has been opened, or data has been appended or linked."""
before_save: Signal[[]] = Signal()
before_render: Signal[[bpy.types.Scene]] = Signal()
"""Only for a render on the main thread, such as a script's."""
disabling: Signal[[]] = Signal()


class _State:
    draw_handler: Any = None
    missed_edit = False
    missed_viewport = False
    is_unheard = False


@contextmanager
def unheard() -> Iterator[None]:
    """For evaluating a scratch scene, which no listener should take for the artist's."""
    before, _State.is_unheard = _State.is_unheard, True
    try:
        yield
    finally:
        _State.is_unheard = before


@persistent
def _after_evaluation(scene: Any, depsgraph: Any) -> None:
    if _State.is_unheard:
        return
    if not main_thread.is_current():
        _State.missed_edit = True
    else:
        was_missed, _State.missed_edit = _State.missed_edit, False
        found = changes.of_unknown_edits() if was_missed else changes.of_update(depsgraph)
        outdated.emit(found)
        edited.emit(found)
    _after_frame_change(scene, depsgraph)


@persistent
def _after_frame_change(_scene: Any, depsgraph: Any) -> None:
    # Renders and exporters evaluate graphs of their own, which must stay as they are.
    if depsgraph.mode != "VIEWPORT" or depsgraph != depsgraph.view_layer.depsgraph:
        return
    if main_thread.is_current():
        viewport_evaluated.emit(depsgraph)
    else:
        _State.missed_viewport = True


def _draw() -> None:
    if _State.missed_viewport:
        _State.missed_viewport = False
        viewport_lost_track.emit()
    redrawing.emit()


@persistent
def _before_undo(*_: Any) -> None:
    before_undo.emit()


@persistent
def _after_undo(*_: Any) -> None:
    outdated.emit(None)
    viewport_lost_track.emit()


@persistent
def _before_load(*_: Any) -> None:
    before_load.emit()


@persistent
def _after_load(*_: Any) -> None:
    _close_file()
    data_read.emit()


@persistent
def _after_import(*_: Any) -> None:
    data_read.emit()


@persistent
def _before_save(*_: Any) -> None:
    if main_thread.is_current():
        # A script can edit data and go on with no evaluation between.
        outdated.emit(None)
        before_save.emit()


@persistent
def _before_render(scene: Any, *_: Any) -> None:
    if main_thread.is_current() and not _State.is_unheard:
        outdated.emit(None)
        before_render.emit(scene)


def _close_file() -> None:
    _State.missed_edit = _State.missed_viewport = False
    outdated.emit(None)
    file_closed.emit()


_HANDLERS: dict[str, Callable[..., None]] = {
    "depsgraph_update_post": _after_evaluation,
    "frame_change_post": _after_frame_change,
    "undo_pre": _before_undo,
    "redo_pre": _before_undo,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
    "load_pre": _before_load,
    "load_post": _after_load,
    "blend_import_post": _after_import,
    "save_pre": _before_save,
    "render_init": _before_render,
}


def register() -> None:
    _State.draw_handler = bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW")
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    """To the listeners, it is as if the file were closed."""
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).remove(handler)
    bpy.types.SpaceView3D.draw_handler_remove(_State.draw_handler, "WINDOW")
    before_load.emit()
    _close_file()
    disabling.emit()
