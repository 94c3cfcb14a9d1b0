"""Timers that are safe where Blender has no window, and that end with the file."""

from collections.abc import Callable

import bpy

from . import events

Tick = Callable[[], float | None]

_started: set[Tick] = set()


def start(tick: Tick, seconds: float) -> None:
    """Call `tick` after a while, unless that is already due.

    With no window no timer ever runs, and one that is left over hangs Blender 4.5 on exit.
    """
    if not bpy.app.background and not bpy.app.timers.is_registered(tick):
        _started.add(tick)
        bpy.app.timers.register(tick, first_interval=max(seconds, 0.0))


def stop(tick: Tick) -> None:
    """Do not call `tick`, if it is due."""
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)


@events.disabling.connect
def _stop_all() -> None:
    """Opening a file stops them anyway."""
    while _started:
        stop(_started.pop())
