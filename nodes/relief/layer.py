"""The shapes of the translucent layer: level, waves, or a height field."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import bpy

from ...materials.relief import optics
from ..common.settings import Settings
from ..formulas.waves import add_wave, wave_angle
from ..language.graph import Graph, Named, Operand, Outputs, Value, name_values
from ..language.plan import Plan
from .search import UP, Field

_NEWTON_STEPS = 2
_WAVE_SETTINGS = ("count", "detail", "direction", "spread", "cycles", "seed")


@dataclass(frozen=True)
class Ray(Named):
    """Moves from `origin` by `rate` for each world unit, in (u, v, height)."""

    origin: Value
    rate: Value

    def distance_to(self, height: Value) -> Value:
        return (height - self.origin.dot(UP)) / self.rate.dot(UP)

    def at(self, height: Value) -> Value:
        return self.rate.madd(self.distance_to(height), self.origin)


class Level:
    """A flat layer. The other shapes answer the same questions."""

    is_curved = is_steep = False

    def __init__(self, settings: Settings) -> None:
        self.graph = settings.graph
        has_ground = settings.fixed("relief.use_ground")
        self.level = settings.live("relief.level") if has_ground else self.graph.constant(1.0)

    def meet(self, ray: Ray) -> Value:
        """Where a falling ray meets the layer, whatever the ground does."""
        return ray.at(self.level)

    def height(self, point: Value) -> Value:
        """Waves count as their mean level."""
        return self.level

    def slope(self, point: Value) -> Value:
        """Rise per unit of (u, v)."""
        return self.graph.vector(0.0, 0.0)

    def curvature(self, point: Value) -> Value:
        """Second derivatives of the height: (uu, uv, vv)."""
        return self.graph.vector(0.0, 0.0)


class Waves(Level):
    """The sum of sinusoids of `bake/waves.py`."""

    is_curved = True

    def __init__(self, settings: Settings, depth: Value, aspect: float) -> None:
        super().__init__(settings)
        for name in _WAVE_SETTINGS:
            settings.fixed(f"relief.wave_{name}")
        self._group = _wave_group(settings.material, aspect)
        self._scale = settings.live("relief.wave_height") / depth
        loop = settings.live("relief.wave_loop", "Wave Loop")
        self._time = self.graph.math("FRACT", settings.frame() / loop)
        name_values(wave_scale=self._scale, wave_time=self._time)

    def meet(self, ray: Ray) -> Value:
        point, fall = ray.at(self.level), -ray.rate.dot(UP)
        for _ in range(_NEWTON_STEPS):
            waves = self._at(point)
            gap = point.dot(UP) - (self.level + waves["Rise"])
            # On the back of a wave, Newton's step would leap away.
            closing = (fall + waves["Slope"].dot(ray.rate)).max(fall * 0.7)
            point = ray.rate.madd(gap / closing, point)
        return point

    def rise(self, point: Value) -> Value:
        """Over the level."""
        return self._at(point)["Rise"]

    def slope(self, point: Value) -> Value:
        return self._at(point)["Slope"]

    def curvature(self, point: Value) -> Value:
        return self._at(point)["Curvature"]

    def _at(self, point: Value) -> Outputs:
        inputs = {"Point": point, "Time": self._time, "Height": self._scale}
        return self.graph.call(self._group, inputs)


class Mapped(Level):
    """An image or drops."""

    is_curved = is_steep = True

    def __init__(self, field: Field, floor: Value, steps: int) -> None:
        self.graph, self.field = field.graph, field
        self._floor, self._steps = floor, steps

    def meet(self, ray: Ray) -> Value:
        bottom = self.field.low.max(self._floor) - 1e-3
        return self.field.march(ray.at(self.field.high + 1e-3), ray.at(bottom), self._steps)[0]

    def height(self, point: Value) -> Value:
        return self.field.height(point)

    def slope(self, point: Value) -> Value:
        return self.field.slope(point)

    def curvature(self, point: Value) -> Value:
        columns, rows, _ = self.field.size
        here = self.slope(point)
        uu, uv, _ = (
            (self.slope(point + self.graph.vector(1 / columns, 0.0)) - here) * columns
        ).parts()
        _, vv, _ = ((self.slope(point + self.graph.vector(0.0, 1 / rows)) - here) * rows).parts()
        return self.graph.vector(uu, uv, vv)


def _wave_group(material: bpy.types.Material, aspect: float) -> Plan:
    """Three sinusoids to a vector, which takes a third of the nodes."""
    graph = Graph(".Waves", "A sum of sinusoids that tiles and loops")
    u, v, _ = graph.input("Point", "Vector").parts()
    time, height = graph.input("Time"), graph.input("Height")
    waves = optics.sinusoids(material.thick_surface.relief, aspect)
    surface: Sequence[Operand] = (0.0, 0.0, 0.0)
    curvature: Sequence[Operand] = (0.0, 0.0, 0.0)
    for first in range(0, len(waves), 3):
        three = [*waves[first : first + 3], (0,) * 5, (0,) * 5][:3]
        ku, kv, amplitude, phase, cycles = zip(*three, strict=True)
        ku, kv, cycles = (tuple(math.tau * each for each in turns) for turns in (ku, kv, cycles))
        with graph.section(f"Waves from {first + 1}"):
            angle = wave_angle((u, v), (ku, kv), (-time).madd(cycles, phase))
            surface, sine = add_wave(surface, angle, (ku, kv), amplitude), graph.math("SINE", angle)
            curvature = [
                sine.madd(tuple(map(math.prod, zip(amplitude, *rates, strict=True))), total)
                for rates, total in zip(((ku, ku), (ku, kv), (kv, kv)), curvature, strict=True)
            ]
    totals = [graph.vector_math("DOT_PRODUCT", lanes, height) for lanes in (*surface, *curvature)]
    graph.output("Rise", totals[0])
    graph.output("Slope", graph.vector(*totals[1:3]))
    graph.output("Curvature", -graph.vector(*totals[3:]))
    return graph.finish()
