"""Rays against a baked height field, unrolled into nodes.

A point is (u, v, height), as in the viewport's shaders.
"""

import bpy

from ...materials.store import Stored
from ..graph import Graph, Operand, Value, name_values

# Leaves a thirty-second of a linear step: under a pixel in any view that the steps suit.
HALVINGS = 5
_SHADOW_STEPS = 12

UP = (0.0, 0.0, 1.0)


class Field:
    """A height field in a material's group, with the subgroups that search it."""

    def __init__(
        self, graph: Graph, name: str, stored: Stored, extension: str, scale: Value
    ) -> None:
        self.graph, self.name, self.scale = graph, name, scale
        self.image, self.extension = stored.images["heights"], extension
        self._horizon = stored.images.get("horizon")
        rows, columns = map(int, stored.layouts["heights"].split()[1:3])
        self.size = (float(columns), float(rows), 0.0)
        self.low, self.high = scale * stored.meta["low"], scale * stored.meta["high"]
        self.mean = scale * stored.meta["mean"]
        name_values(**{f"{name}_low": self.low, f"{name}_high": self.high})
        self._above = self._above_group()

    def height(self, point: Value) -> Value:
        return self._read(self.image, point)

    def slope(self, point: Value) -> Value:
        """The rise per unit of (u, v), between the texels on either side."""
        steps = (1.0 / self.size[0], 0.0, 0.0), (0.0, 1.0 / self.size[1], 0.0)
        rises = (self.height(point + step) - self.height(point - step) for step in steps)
        return self.graph.vector(*rises) * (0.5 * self.size[0], 0.5 * self.size[1], 0.0)

    def horizon(self, point: Value) -> Value:
        """The horizon's rise per texel. Only the ground has one."""
        assert self._horizon
        return self._read(self._horizon, point)

    def _read(self, image: bpy.types.Image, point: Value) -> Value:
        color = self.graph.image(image, point, self.extension)["Color"]
        return color.dot(self.graph.vector(self.scale, 0.0))

    def march(self, start: Value, end: Value, steps: int) -> tuple[Value, Value]:
        """The first point of the segment that is under the field, and 1; or its end, and 0."""
        graph = Graph(f".{self.name} search", "Even steps to the first point under, then halving")
        origin, last = graph.input("Start", "Vector"), graph.input("End", "Vector")
        step = (last - origin) * (1.0 / steps)
        # Every ray takes every step. If one stopped, EEVEE would see a jump to its neighbour's
        # coordinates and read a blurred MIP level.
        with graph.section("Count the steps above the field"):
            point = origin + step
            count = above = self.call(graph, point)["Above"]
            for _ in range(steps - 1):
                # Always one step. Waiting for `above` keeps Cycles from working out every point
                # first, which would overflow its stack.
                point = step.madd(above.max(1.0), point)
                above = above * self.call(graph, point)["Above"]
                count = count + above
        with graph.section("Halve the next step"):
            point = step.madd(count + 0.5, origin)
            for halving in range(HALVINGS):
                step_sign = self.call(graph, point)["Above"].madd(2.0, -1.0)
                point = step.madd(step_sign * 0.25 / 2**halving, point)
        graph.output("Point", graph.mix(above, point, last))
        graph.output("Hit", 1.0 - above)
        found = self.graph.call(graph.finish(), {"Start": start, "End": end, "Scale": self.scale})
        return found["Point"], found["Hit"]

    def clearance(self, start: Value, end: Value) -> Value:
        """The least height of the segment over the field, per share of its length travelled."""
        graph = Graph(
            f".{self.name} shadow", "How narrowly a ray toward the light clears the field"
        )
        origin = graph.input("Start", "Vector")
        travel = graph.input("End", "Vector") - origin
        least: Operand = 1e9
        with graph.section("Short steps first"):
            for index in range(_SHADOW_STEPS):
                share = ((index + 1) / _SHADOW_STEPS) ** 1.7
                gap = self.call(graph, travel.madd(share, origin))["Gap"]
                least = found = (gap / share).min(least)
        graph.output("Clearance", found)
        inputs = {"Start": start, "End": end, "Scale": self.scale}
        return self.graph.call(graph.finish(), inputs)["Clearance"]

    def call(self, graph: Graph, point: Value) -> dict[str, Value]:
        """In a subgroup: whether a point is "Above" the field, and its "Gap"."""
        found = graph.call(self._above, {"Point": point, "Scale": graph.input("Scale")})
        return {name: found[name] for name in ("Above", "Gap")}

    def _above_group(self) -> bpy.types.NodeTree:
        graph = Graph(f".{self.name} height", "Where a point lies relative to the field")
        point = graph.input("Point", "Vector")
        color = graph.image(self.image, point, self.extension)["Color"]
        height, own = color.dot(graph.vector(graph.input("Scale"), 0.0)), point.dot(UP)
        graph.output("Above", own > height)
        graph.output("Gap", own - height)
        return graph.finish()


class Flat(Field):
    """A field that is 0 all over, which takes no search."""

    def march(self, start: Value, end: Value, steps: int) -> tuple[Value, Value]:
        top, bottom = start.dot(UP), end.dot(UP)
        return self.graph.mix(top / (top - bottom).max(1e-9), start, end), bottom < 0.0
