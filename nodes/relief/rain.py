"""Rain's clock and its rings as nodes: `gpu_shaders/relief/rain.glsl`, which has the reasons."""

import math

from ...materials.relief import rain
from ..common.settings import Settings
from ..common.surface import Surface
from ..language.graph import Operand, Value, Z, name_values

_RATES = rain.RAIN_RATE_A, rain.RAIN_RATE_B, rain.RAIN_RATE_C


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
        """In the world, this far along the view ray under the mesh."""
        return self.graph.node("NewGeometry")["Position"] - self._surface.view * distance

    def soak(self, normal: Value) -> Value:
        """How wet the ground is."""
        wet = (self.amount / rain.RAIN_SOAKED_AT).min(1.0)
        return wet * self.graph.ramp(normal.dot(Z), -0.6, -0.2)

    def rings(self, position: Value, normal: Value) -> tuple[Value, Value]:
        """The world gradient of the rings, and the mean squared slope of those that have faded."""
        graph, slopes = self.graph, []
        per_cell = (1.0 / rain.RING_CELL / self.unit) * (1.0, 1.0, 0.0)
        for layer in range(rain.RING_LAYERS):
            place = position.madd(per_cell, (0.37 * layer, 0.61 * layer, 0))
            cell = graph.math("FLOOR", place)
            steps = cell.dot((rain.RAIN_STEP_X, rain.RAIN_STEP_Y, 0.0))
            turn = graph.math("FRACT", steps + (layer + 1) * rain.RAIN_STEP_Z)
            time = self.ring_time + lot(seed(turn), 0)
            life = graph.math("FLOOR", graph.math("FLOORED_MODULO", time, self.lives))
            first, later = (
                it * rain.RAIN_STEP_Z for it in (layer + 1 + rain.RING_LAYERS, rain.RING_LAYERS)
            )
            turn = graph.math("FRACT", steps + life.madd(later, first))
            lots = graph.math("FRACTION", seed(turn) * _RATES)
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


def seed(turn: Value) -> Value:
    """From the fraction of a cell's steps from the origin."""
    return turn.madd(turn, turn)


def lot(cell_seed: Value, index: int) -> Value:
    """One of a cell's three numbers from 0 to 1."""
    return cell_seed.graph.math("FRACT", cell_seed * _RATES[index])
