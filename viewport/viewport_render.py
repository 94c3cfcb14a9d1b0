"""Notices View > Viewport Render, in which Blender runs no draw handler and sends no event.

Its operator waits for one turn of the event loop before it draws. A timer that looks on every turn
can therefore give the materials back to Blender in time.
"""

from collections.abc import Callable

import bpy

from ..host import timers


class _Watch:
    was_running = False
    on_change: Callable[[], None] | None = None


def is_running() -> bool:
    """Whether a window has started a Viewport Render that has not ended."""
    return any(
        operator.bl_idname == "RENDER_OT_opengl"
        for window in bpy.context.window_manager.windows
        for operator in window.modal_operators
    )


def watch(on_change: Callable[[], None]) -> None:
    """Call `on_change` when one starts and when it ends, until `stop`."""
    _Watch.on_change = on_change
    timers.start(_look, 0.0)


def stop() -> None:
    _Watch.on_change, _Watch.was_running = None, False


def _look() -> float | None:
    if _Watch.on_change and is_running() != _Watch.was_running:
        _Watch.was_running = not _Watch.was_running
        _Watch.on_change()
    return 0.0 if _Watch.on_change else None
