"""The shapes of rain: `relief/rain.glsl`.

`rain` is from 0 to 1, and `unit` is the world units in a metre of rain. `time` counts a ring's
lives, or a slow drop's periods. Most points have no drop, so the drops come with tests that take
few nodes, after which Cycles can stop.
"""

import math
from typing import NamedTuple

from ...materials.relief import rain as numbers
from ..language.graph import Value, Z
from . import Pair

_HASH_RATES = numbers.HASH_RATE_X, numbers.HASH_RATE_Y, numbers.HASH_RATE_Z
_WIDEST_RADIUS = (numbers.RUN_SMALLEST + numbers.RUN_SIZE_RANGE) * numbers.RUN_RADIUS
_FLAT = (1.0, 1.0, 0.0)


class RunningDrop(NamedTuple):
    """A point in a lane."""

    offset: Value
    """From the middle of the drop or its trail, 1 long at the rim."""
    wiped: Value
    has_drop: Value
    tests: Pair
    """Whether it is near the drop's path, and near the drop or its trail."""


class StandingDrop(NamedTuple):
    """A point in a bead's cell."""

    offset: Value
    """From the middle of the bead, 1 long at the rim."""
    is_near: Value


def cell_seed(cell: Value, index: Value | float) -> Value:
    """A number from 0 to 1 for a cell of the grid with this index."""
    steps = cell.dot((numbers.SEED_STEP_X, numbers.SEED_STEP_Y, 0.0))
    if isinstance(index, Value):
        steps = index.madd(numbers.SEED_STEP_Z, steps)
    elif index:
        steps = steps + index * numbers.SEED_STEP_Z
    return cell.graph.math("FRACT", steps)


def hash3(seed: Value) -> Value:
    """Three numbers from 0 to 1, which show no order."""
    return seed.graph.math("FRACTION", seed.madd(seed, seed) * _HASH_RATES)


def _hash(seed: Value, part: int) -> Value:
    """One of those three, in fewer nodes."""
    return seed.graph.math("FRACT", seed.madd(seed, seed) * _HASH_RATES[part])


def rain_soak(normal: Value, rain: Value) -> Value:
    """How wet the ground is. What faces down is sheltered."""
    exposed = normal.graph.ramp(normal.dot(Z), numbers.SHELTERED_Z, numbers.EXPOSED_Z)
    return (rain / numbers.RAIN_SOAKED_AT).min(1.0) * exposed


def rain_rings(
    position: Value,
    normal: Value,
    pixel: Value,
    rain: Value,
    unit: Value,
    time: Value,
    lives: Value,
) -> Pair:
    """The world gradient of the rings, and the mean squared slope of those that have faded."""
    graph, cell_width = position.graph, unit * numbers.RING_CELL
    per_cell = (1.0 / cell_width) * _FLAT
    slopes = []
    for layer in range(numbers.RING_LAYERS):
        shift = (numbers.RING_SHIFT_X * layer, numbers.RING_SHIFT_Y * layer, 0.0)
        slopes.append(_ring_slope(position.madd(per_cell, shift), layer + 1, rain, time, lives))
    level = graph.ramp(abs(normal.dot(Z)), numbers.RING_TILTED_Z, numbers.RING_LEVEL_Z)
    width = cell_width * numbers.RING_WIDTH
    kept = graph.ramp(pixel, width * numbers.RINGS_GONE_AT, width * numbers.RINGS_FADE_FROM)
    lost = (1.0 - kept * kept) * level * (rain * numbers.RING_VARIANCE)
    return sum(slopes[1:], slopes[0]) * (kept * level * numbers.RING_SLOPE), lost


def _ring_slope(place: Value, grid: int, rain: Value, time: Value, lives: Value) -> Value:
    """Of the ring in a cell of one grid, over its greatest. `place` is in cells."""
    graph, reach = place.graph, numbers.RING_REACH
    cell = graph.math("FLOOR", place)
    time = time + _hash(cell_seed(cell, grid), 0)
    life = graph.math("FLOOR", graph.math("FLOORED_MODULO", time, lives))
    random = hash3(cell_seed(cell, life.madd(numbers.RING_LAYERS, grid + numbers.RING_LAYERS)))
    room = 2 * reach - 1
    offset = place - cell + random.madd((room, room, 0.0), (-reach, -reach, 0.0))
    age, distance = graph.math("FRACT", time), offset.length()
    behind = graph.ramp(age.sqrt() * reach - distance, 0.0, numbers.RING_WIDTH)
    waves = graph.math("SINE", behind * (numbers.RING_WAVES * math.tau))
    window = graph.math("SINE", behind * math.pi)
    falls = random.dot(Z) < rain
    return offset * (waves * window * (1.0 - age) * falls / distance.max(numbers.RING_CORE))


def lane_place(position: Value, normal: Value, unit: Value) -> Pair:
    """How far a point lies across the lanes and down them, in lanes."""
    across = _across_lanes(normal)
    down = across.cross(normal.graph.math("FLOOR", normal.madd(numbers.TILT_SNAP, 0.5))).unit()
    per_lane = 1.0 / numbers.RUN_LANE / unit
    return position.dot(across) * per_lane, position.dot(down) * per_lane


def _across_lanes(normal: Value) -> Value:
    level = normal.cross((0.0, 0.0, -1.0)).unit()
    return normal.graph.math("FLOOR", level.madd(numbers.RUN_SNAP, 0.5)).unit()


def running_drop(place: Pair, rain: Value, time: Value) -> RunningDrop:
    """A drop runs down each lane by fits and starts. Its trail narrows and breaks into beads."""
    (across, down), graph = place, rain.graph
    steps = graph.math("FLOOR", across).madd(numbers.RUN_STEP, numbers.SEED_STEP_Z)
    seed, wander = graph.math("FRACT", steps), down.madd(numbers.WANDER_RATE, steps)
    modulation = graph.math("PINGPONG", wander, numbers.WANDER_FM_HALF_PERIOD)
    wander = graph.math("SINE", modulation.madd(numbers.WANDER_FM_DEPTH, wander))
    in_lane = wander.madd(-numbers.WANDER_WIDTH, graph.math("FRACT", across))
    has_drop = seed < rain

    size, surges = _hash(seed, 0), numbers.RUN_SURGES * math.tau
    phase = time.madd((_hash(seed, 1) > 0.5) + 1.0, size)
    phase = graph.math("SINE", phase * surges).madd(numbers.RUN_SURGE_DEPTH / surges, phase)
    behind = graph.math("FRACT", down.madd(-1.0 / numbers.RUN_PERIOD, phase))

    aside = has_drop.madd(-numbers.FAR_ASIDE, in_lane + (numbers.FAR_ASIDE - 0.5))
    uphill = behind.madd(numbers.RUN_PERIOD, -1.0)
    radius = size.madd(
        numbers.RUN_SIZE_RANGE * numbers.RUN_RADIUS, numbers.RUN_SMALLEST * numbers.RUN_RADIUS
    )
    head = graph.pair(aside, (-uphill).max(uphill / -numbers.HEAD_TAIL)) * (1.0 / radius)
    age = (uphill / numbers.RUN_TRAIL).saturate()
    broken = (age * numbers.TRAIL_BREAKUP).min(1 / numbers.TRAIL_BEADS)
    bead = (graph.math("FRACT", down * numbers.TRAIL_BEADS) - 0.5) * broken
    trail_radius = radius * numbers.TRAIL_WIDTH * (1.0 - age).sqrt()
    trail = graph.pair(aside, bead) * (1.0 / trail_radius.max(1e-7))
    is_trail = head.dot(head) * (uphill > 0.0) > trail.dot(trail).max(numbers.HEAD_CORE)
    wiped = graph.ramp(abs(aside), numbers.WIPED_UP_TO, numbers.WIPED_WITHIN)
    wiped = wiped * (1.0 - age) * (uphill + 1.0).min(1.0)
    tests = _nearness_tests(in_lane, behind)
    return RunningDrop(graph.mix(is_trail, head, trail), wiped, has_drop, tests)


def _nearness_tests(in_lane: Value, behind: Value) -> Pair:
    """See `RunningDrop.tests`. The drop's path is where `in_lane` is 1/2."""
    graph, period = in_lane.graph, numbers.RUN_PERIOD
    taper = (numbers.TRAIL_WIDTH * _WIDEST_RADIUS) ** 2 / numbers.RUN_TRAIL
    trail_radius = behind.madd(-taper * period, taper * (numbers.RUN_TRAIL + 1.0)).sqrt()
    # The widest drop's head ends within half a lane uphill, and then the narrower trail begins.
    is_by_head = behind < 1.5 / period
    return (
        graph.math("COMPARE", in_lane, 0.5, _WIDEST_RADIUS),
        graph.math("COMPARE", in_lane, 0.5, is_by_head.madd(_WIDEST_RADIUS, trail_radius)),
    )


def standing_drop(place: Pair, wiped: Value, rain: Value, time: Value) -> StandingDrop:
    """A bead lands, stands and dries."""
    graph, down = rain.graph, place[1] * (1.0 / numbers.BEAD_CELL)
    slide = graph.math("FLOOR", down) * numbers.SEED_STEP_Y
    in_cells = graph.pair(place[0].madd(1.0 / numbers.BEAD_CELL, slide), down)
    random = hash3(cell_seed(graph.math("FLOOR", in_cells), 0.0))
    smallness, widest = random.dot(Z), numbers.BEAD_WIDTH
    beaded = rain.madd(1.0 - numbers.FEWEST_BEADS, numbers.FEWEST_BEADS)
    width = smallness.madd(-widest / beaded, widest)
    # From this far over the cell, the bead's rim is one width away.
    middle = graph.mix(width, random * _FLAT, (0.5, 0.5, math.sqrt(0.75)))
    point = graph.math("FRACTION", in_cells)
    is_near = graph.math("DISTANCE", point, middle) < width

    age = graph.math("FRACT", smallness.madd(numbers.BEAD_STAGGER, time))
    undried = age.madd(-numbers.BEAD_DRYING, numbers.BEAD_DRYING)
    grown = (age * numbers.BEAD_GROWTH).min(1.0).min(undried).sqrt()
    radius = (grown * width * wiped.madd(-0.5, 0.5)).max(1e-6)
    return StandingDrop((point - middle) * _FLAT / radius, is_near)


def nearest_offset(running: Value, standing: Value) -> Value:
    """Of the offsets in both kinds of drop, the one that counts. A running drop lies on top."""
    return running.graph.mix(running.length() < standing.length().max(1.0), standing, running)


def drop_cover(reach: Value, normal: Value, pixel: Value, unit: Value) -> Value:
    """The share of a point that a drop covers, `reach` radii from its middle."""
    graph, radius = reach.graph, unit * (numbers.RUN_RADIUS * numbers.RUN_LANE)
    steep = graph.ramp(abs(normal.dot(Z)), numbers.RUN_LEVEL, numbers.RUN_STEEP)
    resolved = graph.ramp(pixel, radius * numbers.DROPS_GONE_AT, radius * numbers.DROPS_FADE_FROM)
    return graph.ramp(reach, 1.0, numbers.DROP_EDGE) * (steep * resolved)


def drop_normal(offset: Value, normal: Value) -> Value:
    """The normal of a drop that lies on `normal`, at an offset no longer than 1."""
    across, (sideways, downward, _) = _across_lanes(normal), offset.graph.channels(offset)
    lean = across.madd(sideways, across.cross(normal) * downward) * numbers.DROP_RIM
    return normal.madd(offset.dot(offset).madd(-(numbers.DROP_RIM**2), 1.0).sqrt(), lean).unit()


def drop_shade(offset: Value) -> Value:
    """The share of its light that opaque ground loses under a drop."""
    downward = offset.dot((0.0, 1.0, 0.0))
    return (offset.dot(offset) * 0.5 - downward).saturate() * numbers.DROP_SHADE
