"""The shapes of rain as nodes: `gpu_shaders/relief/rain.glsl`, which has the reasons."""

import math
from dataclasses import dataclass

from ...materials.relief import rain
from ..graph import Named, Operand, Value, X, Y, Z, name_values
from ..settings import Settings
from ..surface import Surface

_STEPS = (0.7549, 0.4142, 0.2361), (0.5698, 0.7321, 0.6458), (0.3247, 0.6180, 0.8284)


@dataclass(frozen=True)
class Drop(Named):
    """The drop at a point, if `drop_cover` is above 0."""

    drop_cover: Value
    drop_normal: Value
    drop_shade: Value
    may_be_drop: Value
    """0 at most points that have none. It takes fewer nodes, so Cycles can stop after it."""


class Rain:
    """The rain at the shaded point's time."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        self.graph = graph = settings.graph
        self._surface = surface
        with graph.section("Rain's clock"):
            self.amount = settings.live("relief.rain")
            self.unit = settings.live("relief.rain_size", "Rain Size") / settings.metres_per_unit()
            loop = settings.live("relief.rain_loop", "Rain Loop")
            time = graph.math("FRACT", settings.frame() / loop)
            self.lives, periods = (
                graph.math("ROUND", loop / it).max(1.0)
                for it in (rain.RING_FRAMES, rain.RUN_FRAMES)
            )
            self.ring_time, self.run_time = time * self.lives, time * periods
            self.pixel = surface.pixel_across() / surface.view.dot(surface.normal) / self.unit
        name_values(**vars(self))

    def position(self, distance: Operand) -> Value:
        """In metres of rain, this far along the view ray under the mesh."""
        return (
            self.graph.node("NewGeometry")["Position"] - self._surface.view * distance
        ) / self.unit

    def soak(self, normal: Value) -> Value:
        """How wet the ground is."""
        wet = (self.amount / rain.RAIN_SOAKED_AT).min(1.0)
        return wet * self.graph.ramp(normal.dot(Z), -0.6, -0.2)

    def rings(self, position: Value, normal: Value) -> tuple[Value, Value]:
        """The world gradient of the rings, and the mean squared slope of those that have faded."""
        graph, slopes = self.graph, []
        for layer in range(rain.RING_LAYERS):
            place = position.madd(
                (1 / rain.RING_CELL,) * 2 + (0.0,), (0.37 * layer, 0.61 * layer, 0)
            )
            cell = graph.math("FLOOR", place)
            seed = self._seed(cell.dot(X), cell.dot(Y), layer)
            time = self.ring_time + self._lots(seed).dot(X)
            life = graph.math("FLOOR", graph.math("FLOORED_MODULO", time, self.lives)) + 1.0
            lots = self._lots(life.madd(tuple(rain.RING_LAYERS * it for it in _STEPS[2]), seed))
            room, reach = 2 * rain.RING_REACH - 1, rain.RING_REACH
            offset = place - cell + lots.madd((room, room, 0.0), (-reach, -reach, 0.0))
            age, far = graph.math("FRACT", time), offset.length()
            behind = graph.ramp(age.sqrt() * reach - far, 0.0, rain.RING_WIDTH)
            waves, window = (graph.math("SINE", behind * (it * math.tau)) for it in (2.0, 0.5))
            falls = lots.dot(Z) < self.amount
            slopes.append(offset * (waves * window * (1.0 - age) * falls / far.max(0.03)))
        level = graph.ramp(abs(normal.dot(Z)), 0.9, 0.97)
        width = rain.RING_WIDTH * rain.RING_CELL
        kept = graph.ramp(self.pixel, 0.45 * width, 0.15 * width)
        lost = (1.0 - kept * kept) * level * (self.amount * rain.RING_VARIANCE)
        return sum(slopes[1:], slopes[0]) * (kept * level * rain.RING_SLOPE), lost

    def steepness(self) -> Value:
        """Above 0 where drops run."""
        return self.graph.ramp(abs(self._surface.normal.dot(Z)), 0.985, 0.95)

    def drop(self, position: Value, normal: Value) -> Drop:
        """On a mesh whose `normal` faces the viewer."""
        graph, front = self.graph, normal * self._surface.backfacing.madd(-2.0, 1.0)
        heading = self._snapped(front * (1.0, 1.0, 0.0))
        across = heading.cross((0.0, 0.0, -1.0))
        tilt = self._snapped(graph.vector((front * (1.0, 1.0, 0.0)).length(), front.dot(Z)))
        down = heading.madd(tilt.dot(Y), tilt.dot(X) * (0.0, 0.0, -1.0))
        aside, along = (position.dot(it) / rain.RUN_LANE for it in (across, down))
        runner, wiped, may_run = self._running(aside, along)
        cells = graph.vector(aside / rain.BEAD_CELL, along / rain.BEAD_CELL)
        bead, may_stand = self._standing(cells, wiped)
        offset = graph.mix(runner.length() < bead.length().max(1.0), bead, runner)
        reach = offset.length()
        offset, square = offset / reach.max(1.0), (reach * reach).min(1.0)
        lean = across.madd(offset.dot(X), down * offset.dot(Y)) * rain.DROP_RIM
        radius = rain.RUN_RADIUS * rain.RUN_LANE
        shown = self.steepness() * graph.ramp(self.pixel, 1.3 * radius, 0.5 * radius)
        return Drop(
            graph.ramp(reach, 1.0, 0.85) * shown,
            normal.madd(square.madd(-(rain.DROP_RIM**2), 1.0).sqrt(), lean).unit(),
            (square * 0.5 - offset.dot(Y)).saturate() * rain.DROP_SHADE,
            may_run.max(may_stand),
        )

    def _snapped(self, direction: Value) -> Value:
        return self.graph.math("FLOOR", direction.unit().madd(rain.RUN_SNAP, 0.5)).unit()

    def _running(self, across: Value, down: Value) -> tuple[Value, Value, Value]:
        graph = self.graph
        a, b, c = graph.channels(self._lots(self._seed(graph.math("FLOOR", across), 0.0, 5)))
        phase = self.run_time.madd((b > 0.5) + 1.0, a)
        phase = graph.math("SINE", phase * (3 * math.tau)).madd(0.9 / (3 * math.tau), phase)
        uphill = graph.math("FRACT", phase - down / rain.RUN_PERIOD).madd(rain.RUN_PERIOD, -1.0)
        wander = down.madd(0.45, b * 40.0)
        wander = graph.math("SINE", graph.math("SINE", wander * 2.3).madd(1.2, wander))
        # A lane with no drop has it far aside.
        aside = wander.madd(-0.22, graph.math("FRACT", across) - 0.5) + (c > self.amount) * 9.0
        radius, is_behind = a.madd(0.5, 0.75) * rain.RUN_RADIUS, uphill > 0.0
        head = graph.vector(aside, uphill / is_behind.madd(-0.8, -1.0)) / radius
        age = graph.ramp(uphill, 0.0, rain.RUN_TRAIL)
        bead = (graph.math("FRACT", down * 1.6) - 0.5) * (age * 2.5).min(1 / 1.6)
        trail = graph.vector(aside, bead) / (radius * 0.45 * (1.0 - age).sqrt()).max(1e-3)
        far = head.dot(head)
        is_trail = is_behind * (age < 1.0) * (far > trail.dot(trail).max(0.8))
        wiped = graph.ramp(abs(aside), 0.5, 0.25) * (1.0 - age) * (uphill + 1.0).min(1.0)
        # The widest drop's head ends half a lane uphill, and then the narrower trail begins.
        width = (uphill < 0.5).madd(0.55, 0.45) * radius * (age < 1.0)
        return graph.mix(is_trail, head, trail), wiped, abs(aside) < width

    def _standing(self, place: Value, wiped: Value) -> tuple[Value, Value]:
        graph = self.graph
        row = graph.math("FLOOR", place.dot(Y))
        place = row.madd((0.618, 0.0, 0.0), place)
        lots = self._lots(self._seed(graph.math("FLOOR", place.dot(X)), row, 7))
        age = graph.math("FRACT", lots.dot(Z).madd(11.0, self.run_time))
        size = (1.0 - lots.dot(Z) / self.amount.madd(0.65, 0.25)).sqrt() * 0.32
        radius = (age * 30.0).min(1.0).min(age.madd(-4.0, 4.0)).sqrt() * size * (1.0 - wiped)
        offset = graph.math("FRACTION", place) - lots.madd(size.madd(-2.0, 1.0), size)
        offset = offset * (1.0, 1.0, 0.0)
        return offset / radius.max(1e-3), offset.length() < size.max(1e-3)

    def _seed(self, x: Value, y: Operand, z: int) -> Value:
        start = tuple(z * it + 0.37 for it in _STEPS[2])
        seed = x.madd(_STEPS[0], start)
        return y.madd(_STEPS[1], seed) if isinstance(y, Value) else seed

    def _lots(self, seed: Value) -> Value:
        turns = self.graph.math("FRACTION", seed)
        return self.graph.math("FRACTION", (turns + 1.0) * turns.dot((23.3, 31.7, 19.1)))
