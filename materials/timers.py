"""Timers that are safe where Blender has no window."""

from collections.abc import Callable

import bpy

Tick = Callable[[], float | None]


def start(tick: Tick, seconds: float) -> None:
    """Call `tick` after a while, unless that is already due.

    With no window no timer ever runs, and one that is left over hangs Blender 4.5 on exit.
    """
    if not bpy.app.background and not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=max(seconds, 0.0))


def stop(tick: Tick) -> None:
    """Do not call `tick`, if it is due."""
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
