"""Notices changed source images for the panel, outside its drawing.

Blender sends no event when a file is replaced or a script writes pixels, so the sources must be
looked at. Drawing only asks for a look; a timer takes it, in slices, and remembers the finding.
"""

import time
from dataclasses import dataclass
from typing import Any

import bpy

from ...bake.steps import Steps
from ...host import events, timers, windows
from .. import baking_status
from ..errors import UserError
from . import strokes

_SLICE_SECONDS = 0.03
_LEAST_PAUSE_SECONDS = 0.5
# The pause after a look is this many times its cost: hashing a large painted image is not free.
_PAUSE_PER_COST = 20


@dataclass(frozen=True)
class Finding:
    """`changed` names an image that differs from the bake; `error` says why one is unreadable."""

    changed: str | None = None
    error: str | None = None


class _Watch:
    def __init__(self) -> None:
        self.subject: tuple[Any, ...] = ()
        self.finding = Finding()
        self.look: Steps[Finding] | None = None
        self.cost = 0.0
        self.not_before = 0.0


_watch = _Watch()


def finding(material: bpy.types.Material) -> Finding:
    """What the last look at this material's sources found. Asks for another."""
    subject = _subject(material)
    if subject != _watch.subject:
        forget()
        _watch.subject = subject
    timers.start(tick, _watch.not_before - time.monotonic())
    return _watch.finding


def tick() -> float | None:
    """One slice of the look, as a timer."""
    # A look at a large image would be felt in the middle of a brush stroke.
    if strokes.is_painting():
        return _LEAST_PAUSE_SECONDS
    if _watch.look is None:
        _watch.look, _watch.cost = _look(), 0.0
    start = time.monotonic()
    try:
        while time.monotonic() - start < _SLICE_SECONDS:
            next(_watch.look)
    except StopIteration as stop:
        _conclude(stop.value, time.monotonic() - start)
        return None
    _watch.cost += time.monotonic() - start
    return 0.0


@events.before_undo.connect
@events.before_load.connect
def forget() -> None:
    """Drop the look and its finding."""
    global _watch
    timers.stop(tick)
    if _watch.look:
        _watch.look.close()
    _watch = _Watch()


def _subject(material: bpy.types.Material) -> tuple[Any, ...]:
    """Changes when a finding no longer applies: another material, bake or image."""
    parts = baking_status.parts_of(material)
    return (
        material.session_uid,
        *(part.key for part in material.thick_surface.bake.parts),
        *(source.image.session_uid for part in parts for source in part.sources.values()),
    )


def _look() -> Steps[Finding]:
    try:
        for material in bpy.data.materials:
            if (material.session_uid,) == _watch.subject[:1]:
                break
        else:
            return Finding()
        return Finding(changed=(yield from baking_status.changed_source(material)))
    except UserError as error:
        return Finding(error=str(error))
    except ReferenceError:
        return Finding()


def _conclude(found: Finding, last_slice: float) -> None:
    _watch.look = None
    _watch.cost += last_slice
    _watch.not_before = time.monotonic() + max(_LEAST_PAUSE_SECONDS, _PAUSE_PER_COST * _watch.cost)
    if found != _watch.finding:
        _watch.finding = found
        windows.redraw("UI")
