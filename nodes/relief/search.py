"""Rays against a baked height field, in even steps.

A point is (u, v, height), as in the viewport's shaders. Each search is a group, and EEVEE gets
another than Cycles.
"""

from collections.abc import Callable, Mapping

import bpy

from ...materials.store import Stored
from .. import filtering, loops
from ..eevee import Variant
from ..graph import Graph, Outputs, Value, name_values

# Leaves a thirty-second of a linear step: under a pixel in any view that the steps suit.
HALVINGS = 5
_SHADOW_STEPS = 12
_CLEAR = 0.004

UP = (0.0, 0.0, 1.0)


class Search:
    """A search's group under construction. Its heights are as stored, before any scale."""

    def __init__(self, name: str, description: str, reader: bpy.types.NodeTree, in_eevee: bool):
        self.graph, self._reader, self.in_eevee = Graph(name, description), reader, in_eevee
        self._is_needed = self.graph.input("Needed")

    def height(self, point: Value) -> Value:
        """The field's, under a point."""
        return self.graph.call(self._reader, {"Place": point})["Color"].dot((1.0, 0.0, 0.0))

    def repeat(self, count: int, state: loops.State, body: loops.Body) -> loops.State:
        is_loop = self.in_eevee and loops.ARE_AVAILABLE and count > 0
        return loops.repeat(self.graph, self._is_needed * count if is_loop else count, state, body)

    def first_under(
        self, point_at: Callable[[Value], Value], kind: str, steps: int, halvings: int
    ) -> None:
        """From the input Start to End, of this `kind`: output what it Found, and if it Hit."""
        graph = self.graph
        first, last = graph.input("Start", kind), graph.input("End", kind)
        step = (last - first) * (1.0 / steps)

        def is_above(place: Value) -> Value:
            point = point_at(place)
            return point.dot(UP) > self.height(point)

        def advance(_: loops.Index, state: loops.State) -> loops.State:
            above = is_above(state["Place"])
            return {"Place": step.madd(above, state["Place"]), "Above": above}

        def count(index: loops.Index, state: loops.State) -> loops.State:
            above = state["Above"] * is_above(step.madd(index + 1, first))
            return {"Place": step.madd(above, state["Place"]), "Above": above}

        def halve(index: loops.Index, state: loops.State) -> loops.State:
            share = graph.math("POWER", 0.5, index) if isinstance(index, Value) else 0.5**index
            way = is_above(state["Place"]).madd(share * 0.5, share * -0.25)
            return {"Place": step.madd(way, state["Place"])}

        # Where EEVEE filters by the screen, every ray takes every step. If one stopped, the jump to
        # its neighbour's coordinates would pick a blurred MIP level.
        can_stop = loops.ARE_AVAILABLE or not self.in_eevee
        state = {"Place": first + step, "Above": graph.constant(1.0)}
        state = self.repeat(steps, state, advance if can_stop else count)
        found = self.repeat(halvings, {"Place": step.madd(-0.5, state["Place"])}, halve)
        graph.output("Found", graph.mix(state["Above"], found["Place"], last))
        graph.output("Hit", 1.0 - state["Above"])


class Field:
    """A height field in a material's group, with the subgroups that search it."""

    def __init__(
        self, eevee: Variant, name: str, stored: Stored, extension: str, scale: Value
    ) -> None:
        self.graph, self.name, self.scale, self._eevee = eevee.graph, name, scale, eevee
        self.image, self.extension = stored.images["heights"], extension
        self._horizon = stored.images.get("horizon")
        rows, columns = map(int, stored.layouts["heights"].split()[1:3])
        self.size = (float(columns), float(rows), 0.0)
        self.low, self.high = scale * stored.meta["low"], scale * stored.meta["high"]
        self.mean = scale * stored.meta["mean"]
        name_values(**{f"{name}_low": self.low, f"{name}_high": self.high})
        self._readers: dict[str, bpy.types.NodeTree] = {}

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

    def stored(self, point: Value) -> Value:
        """A point or a step with its height as the image has it, which spares each step a node."""
        return point / self.graph.vector(1.0, 1.0, self.scale)

    def march(
        self, start: Value, end: Value, steps: int, needed: Value | None = None
    ) -> tuple[Value, Value]:
        """The first point of the segment that is under the field, and 1; or its end, and 0."""
        found = self.search(
            ("search", "Even steps to the first point under, then halving"),
            lambda search: search.first_under(lambda it: it, "Vector", steps, HALVINGS),
            {"Start": self.stored(start), "End": self.stored(end)},
            needed,
        )
        return found["Found"] * self.graph.vector(1.0, 1.0, self.scale), found["Hit"]

    def clearance(self, start: Value, end: Value) -> Value:
        """The least height of the segment over the field, per share of its length travelled."""

        def build(search: Search) -> None:
            graph = search.graph
            origin = graph.input("Start", "Vector")
            if search.in_eevee:
                # The start has a MIP level's height, which can lie under the texels.
                sunk = search.height(origin) + _CLEAR - origin.dot(UP)
                origin = sunk.max(0.0).madd(UP, origin)
            travel = graph.input("End", "Vector") - origin

            def step(index: loops.Index, state: loops.State) -> loops.State:
                # Short steps come first.
                share = graph.math("POWER", (index + 1) / _SHADOW_STEPS, 1.7)
                point = travel.madd(share, origin)
                gap = point.dot(UP) - search.height(point)
                return {"Least": (gap / share).min(state["Least"])}

            found = search.repeat(_SHADOW_STEPS, {"Least": graph.constant(1e9)}, step)
            graph.output("Clearance", found["Least"])

        names = "shadow", "How narrowly a ray toward the light clears the field"
        inputs = {"Start": self.stored(start), "End": self.stored(end)}
        return self.search(names, build, inputs)["Clearance"] * self.scale

    def search(
        self,
        names: tuple[str, str],
        build: Callable[[Search], None],
        inputs: Mapping[str, Value],
        needed: Value | None = None,
    ) -> Outputs:
        """Call a new group, given its name and description, that `build` fills for each engine.

        EEVEE runs both sides of a Mix Shader, even in its shadow maps, so its loops run only where
        they are `needed`: by default, for all but shadow rays.
        """
        needed = needed or 1.0 - self.graph.node("LightPath")["Is Shadow Ray"]
        groups = []
        for in_eevee in (False, True):
            how = filtering.BY_TEXELS if in_eevee and loops.ARE_AVAILABLE else "Linear"
            if how not in self._readers:
                self._readers[how] = filtering.reader(self.image, self.size, self.extension, how)
            search = Search(f".{self.name} {names[0]}", names[1], self._readers[how], in_eevee)
            build(search)
            groups.append(search.graph.finish())
        found = self.graph.call(groups[0], {**inputs, "Needed": needed})
        self._eevee.replace(found.node, groups[1])
        return found


class Flat(Field):
    """A field that is 0 all over, which takes no search."""

    def march(
        self, start: Value, end: Value, steps: int, needed: Value | None = None
    ) -> tuple[Value, Value]:
        top, bottom = start.dot(UP), end.dot(UP)
        return self.graph.mix(top / (top - bottom).max(1e-9), start, end), bottom < 0.0
