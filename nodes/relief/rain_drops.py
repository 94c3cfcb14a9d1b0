"""The drop of rain at a point: `rain_drop` of `gpu_shaders/relief/rain.glsl`.

Most points have no drop. So there are tests that take few nodes, after which Cycles can stop.
"""

from dataclasses import dataclass

from ..common.surface import Surface
from ..formulas import rain
from ..language.graph import Named, Value
from .rain import Rain


@dataclass(frozen=True)
class Drop(Named):
    """The drop at a point, if `drop_cover` is above 0."""

    drop_cover: Value
    drop_normal: Value
    drop_shade: Value
    tests: tuple[Value, ...]
    """Each is 0 at more points that have no drop than the one before, and takes more nodes."""


def drop_at(clock: Rain, surface: Surface, position: Value, normal: Value) -> Drop:
    """At a world position, on a mesh whose `normal` faces the viewer."""
    place = rain.lane_place(position, normal, clock.unit)
    running = rain.running_drop(place, clock.amount, clock.run_time)
    standing = rain.standing_drop(place, running.wiped, clock.amount, clock.run_time)
    tests = [test.madd(running.has_drop, standing.is_near) for test in running.tests]
    tests.append(running.offset.length().min(standing.offset.length()) < 1.0)

    offset = rain.nearest_offset(running.offset, standing.offset)
    reach = offset.length()
    offset = offset / reach.max(1.0)
    return Drop(
        rain.drop_cover(reach, surface.normal, clock.pixel, clock.unit),
        rain.drop_normal(offset, normal),
        rain.drop_shade(offset),
        tuple(tests),
    )
