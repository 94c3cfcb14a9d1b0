"""Drops of rain as nodes: `gpu_shaders/relief/rain.glsl`, which has the reasons.

Most points have no drop. So there are tests that take few nodes, after which Cycles can stop.
"""

import math
from dataclasses import dataclass

from ...materials.relief import rain
from ..common.surface import Surface
from ..language.graph import Named, Value, Z
from .rain import Rain, lot, seed

_WIDEST = 1.25 * rain.RUN_RADIUS


@dataclass(frozen=True)
class Drop(Named):
    """The drop at a point, if `drop_cover` is above 0."""

    drop_cover: Value
    drop_normal: Value
    drop_shade: Value
    tests: tuple[Value, ...]
    """Each is 0 at more points that have no drop than the one before, and takes more nodes."""


@dataclass(frozen=True)
class _Runner:
    """A point in a lane."""

    offset: Value
    """From the middle of the drop or its trail, 1 long at the rim."""
    wiped: Value
    has_drop: Value
    tests: tuple[Value, Value]
    """Whether it is near the drop's path, and near the drop or its trail."""


def drop_at(clock: Rain, surface: Surface, position: Value, normal: Value) -> Drop:
    """At a world position, on a mesh whose `normal` faces the viewer."""
    graph = clock.graph
    across = normal.cross((0.0, 0.0, -1.0)).unit()
    across = graph.math("FLOOR", across.madd(rain.RUN_SNAP, 0.5)).unit()
    down = across.cross(graph.math("FLOOR", normal.madd(rain.TILT_SNAP, 0.5))).unit()
    per_lane = 1.0 / rain.RUN_LANE / clock.unit
    aside = position.dot(across) * per_lane
    along = position.dot(down)
    runner = _running(clock, aside, along, per_lane)
    bead, is_near = _standing(clock, aside, along * (per_lane / rain.BEAD_CELL), runner.wiped)
    tests = [it.madd(runner.has_drop, is_near) for it in runner.tests]
    tests.append(runner.offset.length().min(bead.length()) < 1.0)

    offset = graph.mix(runner.offset.length() < bead.length().max(1.0), bead, runner.offset)
    reach = offset.length()
    offset, square = offset / reach.max(1.0), (reach * reach).min(1.0)
    sideways, downward, _ = graph.channels(offset)
    lean = across.madd(sideways, across.cross(normal) * downward) * rain.DROP_RIM
    radius = rain.RUN_RADIUS * rain.RUN_LANE
    shown = graph.ramp(abs(surface.normal.dot(Z)), rain.RUN_LEVEL, rain.RUN_STEEP)
    shown = shown * graph.ramp(
        clock.pixel, rain.DROPS_GONE_AT * radius, rain.DROPS_FADE_FROM * radius
    )
    return Drop(
        graph.ramp(reach, 1.0, 0.85) * shown,
        normal.madd(square.madd(-(rain.DROP_RIM**2), 1.0).sqrt(), lean).unit(),
        (square * 0.5 - downward).saturate() * rain.DROP_SHADE,
        tuple(tests),
    )


def _running(clock: Rain, across: Value, along: Value, per_lane: Value) -> _Runner:
    """`across` is in lanes, and `along` is not."""
    graph = clock.graph
    steps = graph.math("FLOOR", across).madd(rain.RUN_STEP, rain.RAIN_STEP_Z)
    turn, wander = graph.math("FRACT", steps), along.madd(per_lane * 0.45, steps)
    wander = graph.math("PINGPONG", wander, rain.RUN_JOG).madd(rain.RUN_JOG_RATE, wander)
    place = graph.math("SINE", wander).madd(-0.22, graph.math("FRACT", across))
    has_drop = turn < clock.amount

    lane = seed(turn)
    size = lot(lane, 0)
    phase = clock.run_time.madd((lot(lane, 1) > 0.5) + 1.0, size)
    phase = graph.math("SINE", phase * (3 * math.tau)).madd(0.9 / (3 * math.tau), phase)
    behind = graph.math("FRACT", along.madd(per_lane * (-1.0 / rain.RUN_PERIOD), phase))
    # The widest drop's head ends half a lane uphill, and then the narrower trail begins.
    taper = (0.45 * _WIDEST) ** 2 / rain.RUN_TRAIL
    width = behind.madd(-taper * rain.RUN_PERIOD, taper * (rain.RUN_TRAIL + 1.0)).sqrt()
    tests = (
        graph.math("COMPARE", place, 0.5, _WIDEST),
        graph.math("COMPARE", place, 0.5, (behind < 1.5 / rain.RUN_PERIOD).madd(_WIDEST, width)),
    )

    # A lane with no drop has it far aside.
    aside = has_drop.madd(-9.0, place + 8.5)
    uphill = behind.madd(rain.RUN_PERIOD, -1.0)
    radius = size.madd(0.5 * rain.RUN_RADIUS, 0.75 * rain.RUN_RADIUS)
    head = graph.pair(aside, (-uphill).max(uphill / -1.8)) * (1.0 / radius)
    age = (uphill / rain.RUN_TRAIL).saturate()
    bead = (graph.math("FRACT", along * (per_lane * 1.6)) - 0.5) * (age * 2.5).min(1 / 1.6)
    trail = graph.pair(aside, bead) * (1.0 / (radius * 0.45 * (1.0 - age).sqrt()).max(1e-7))
    is_trail = head.dot(head) * (uphill > 0.0) > trail.dot(trail).max(0.8)
    wiped = graph.ramp(abs(aside), 0.5, 0.25) * (1.0 - age) * (uphill + 1.0).min(1.0)
    return _Runner(graph.mix(is_trail, head, trail), wiped, has_drop, tests)


def _standing(clock: Rain, across: Value, down: Value, wiped: Value) -> tuple[Value, Value]:
    """The offset in a bead, and a quick test for it. `across` is in lanes, and `down` in cells."""
    graph = clock.graph
    slide = graph.math("FLOOR", down) * rain.RAIN_STEP_Y
    across = across.madd(1.0 / rain.BEAD_CELL, slide)
    cell = seed(graph.math("FRACT", graph.math("FLOOR", across).madd(rain.RAIN_STEP_X, slide)))
    place = graph.math("FRACTION", cell * (rain.RAIN_RATE_A, rain.RAIN_RATE_B, 0.0))
    smallness, widest = lot(cell, 2), rain.BEAD_WIDTH
    width = smallness.madd(-widest / clock.amount.madd(0.7, 0.3), widest)
    # From this far over the cell, the bead's rim is one width away.
    middle = graph.mix(width, place, (0.5, 0.5, math.sqrt(0.75)))
    point = graph.math("FRACTION", graph.pair(across, down))
    is_near = graph.math("DISTANCE", point, middle) < width

    age = graph.math("FRACT", smallness.madd(11.0, clock.run_time))
    grown = (age * 30.0).min(1.0).min(age.madd(-4.0, 4.0)).sqrt()
    radius = (grown * width * wiped.madd(-0.5, 0.5)).max(1e-6)
    return (point - middle) * (1.0, 1.0, 0.0) / radius, is_near
