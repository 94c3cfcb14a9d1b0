"""Rays against a baked height field, in even steps.

A point is (u, v, height), as in the viewport's shaders. Each search is a group, and EEVEE gets
another than Cycles. Cycles runs every step for every ray, so each node in a step counts: a vector's
costs twice a number's, and an image five times.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import bpy

from ...materials.store import Stored
from ..common import filtering
from ..language import loops
from ..language.eevee import Variant
from ..language.graph import Graph, Outputs, Value, name_values

# Leaves a thirty-second of a linear step: under a pixel in any view that the steps suit.
HALVINGS = 5
_SHADOW_STEPS = 12
# Short steps come first.
_SHADOW_SPACING = 1.7
_CLEAR = 0.004

UP = (0.0, 0.0, 1.0)

Path = Callable[[Value], tuple[Value, Value]]
"""From a number along a ray to the point there, and its height."""


class Chord(NamedTuple):
    """A straight piece of a path, and how many steps end on it."""

    start: Value
    end: Value
    steps: int


def _grey(color: Value) -> Value:
    """A grey colour as a number. Blender converts it at the link, for less than any node takes."""
    return Value(color.graph, replace(color.output, type="VALUE"))


def _spaced(count: Value | int, of: Value | int) -> Value | float:
    """How far a shadow ray has come after `count` steps, as a share of its way after `of`."""
    share = count / of
    if isinstance(share, Value):
        return share.graph.math("POWER", share, _SHADOW_SPACING)
    return float(share**_SHADOW_SPACING)


class Search:
    """A search's group under construction. Its heights are as stored, before any scale."""

    def __init__(self, name: str, description: str, field: "Field", in_eevee: bool) -> None:
        self.graph, self._field, self.in_eevee = Graph(name, description), field, in_eevee
        self._is_needed = self.graph.input("Needed")

    def height(self, point: Value) -> Value:
        """The field's, under a point."""
        field = self._field
        if self.in_eevee and loops.ARE_AVAILABLE:
            return _grey(self.graph.call(field.texel_reader, {"Place": point})["Color"])
        return _grey(self.graph.image(field.image, point, field.extension)["Color"])

    def repeat(self, count: int, state: loops.State, body: loops.Body) -> loops.State:
        is_loop = self.in_eevee and loops.ARE_AVAILABLE and count > 0
        return loops.repeat(self.graph, self._is_needed * count if is_loop else count, state, body)

    def along_line(self, steps: int) -> None:
        """From the point Start to End: output the point that it Found, and whether it Hit.

        The line goes by its own height, which then takes no node.
        """
        graph = self.graph
        start, end = graph.input("Start", "Vector"), graph.input("End", "Vector")
        first, last = start.dot(UP), end.dot(UP)
        rate = (end - start) / (last - first)
        at_0 = start - rate * first
        at_1 = at_0 + rate

        def path(height: Value) -> tuple[Value, Value]:
            return graph.mix(height, at_0, at_1, clamp=False), height

        found, above = self.first_under(path, first, last, steps, HALVINGS)
        graph.output("Found", graph.mix(above, rate.madd(found - first, start), end))
        graph.output("Hit", 1.0 - above)

    def first_under(
        self,
        path: Path,
        first: Value,
        last: Value,
        steps: int,
        halvings: int,
        chords: Iterable[Chord] | None = None,
    ) -> tuple[Value, Value]:
        """Where the path first is under the field, and 0; or 1, if it stays above.

        `chords` stand for the path, from its end to its start, if steps come cheaper on those.
        """
        graph, step = self.graph, (last - first) * (1.0 / steps)

        def is_above(place: Value) -> Value:
            point, height = path(place)
            return height > self.height(point)

        def advance(state: loops.State) -> loops.State:
            above = is_above(state["Place"])
            return {"Place": step.madd(above, state["Place"]), "Above": above}

        def retreat(state: loops.State) -> loops.State:
            above = is_above(state["Place"])
            return {"Place": state["Place"] - step, "Clear": above.madd(state["Clear"], above)}

        def halve(state: loops.State) -> loops.State:
            place, half = state["Place"], state["Stride"] * 0.5
            return {"Place": half.madd(is_above(place + half), place), "Stride": half}

        if chords is None and (loops.ARE_AVAILABLE or not self.in_eevee):
            state = self.repeat(steps, {"Place": first + step, "Above": graph.constant(1)}, advance)
            before, above = state["Place"] - step, state["Above"]
        else:
            # Where EEVEE filters by the screen, every ray takes every step. If one stopped, the
            # jump to its neighbour's coordinates would pick a blurred MIP level.
            clear = graph.constant(0.0)
            if chords is None:
                clear = self.repeat(steps, {"Place": last, "Clear": clear}, retreat)["Clear"]
            for chord in chords or ():
                clear = self._clear_steps(chord, clear)
            before, above = step.madd(clear, first), clear > steps - 0.5
        before = self.repeat(halvings, {"Place": before, "Stride": step}, halve)["Place"]
        return step.madd(0.5 ** (halvings + 1), before), above

    def _clear_steps(self, chord: Chord, after: Value) -> Value:
        """How many steps from the chord's start stay above the field. `after` do from its end."""
        back = (chord.start - chord.end) * (1.0 / chord.steps)

        def retreat(state: loops.State) -> loops.State:
            point = state["Point"]
            above = point.dot(UP) > self.height(point)
            return {"Point": point + back, "Clear": above.madd(state["Clear"], above)}

        return self.repeat(chord.steps, {"Point": chord.end, "Clear": after}, retreat)["Clear"]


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
        self.low, self.high, self.mean = (
            scale * self.graph.fact(f"{name} {fact}", stored.meta[fact])
            for fact in ("low", "high", "mean")
        )
        name_values(**{f"{name}_low": self.low, f"{name}_high": self.high})
        self.texel_reader = filtering.reader(self.image, self.size, extension, filtering.BY_TEXELS)

    def height(self, point: Value) -> Value:
        return self._read(self.image, point) * self.scale

    def slope(self, point: Value) -> Value:
        """The rise per unit of (u, v), between the texels on either side."""
        steps = (1.0 / self.size[0], 0.0, 0.0), (0.0, 1.0 / self.size[1], 0.0)
        u, v = (
            self._read(self.image, point + step) - self._read(self.image, point - step)
            for step in steps
        )
        return self.graph.vector(
            *(it * (self.scale * (n / 2)) for it, n in zip((u, v), self.size[:2], strict=True))
        )

    def horizon(self, point: Value) -> Value:
        """The horizon's rise per texel. Only the ground has one."""
        assert self._horizon
        return self._read(self._horizon, point) * self.scale

    def _read(self, image: bpy.types.Image, point: Value) -> Value:
        return _grey(self.graph.image(image, point, self.extension)["Color"])

    def stored(self, point: Value) -> Value:
        """A point or a step with its height as the image has it, which spares each step a node."""
        return point / self.graph.vector(1.0, 1.0, self.scale)

    def march(
        self, start: Value, end: Value, steps: int, needed: Value | None = None
    ) -> tuple[Value, Value]:
        """The first point of the segment that is under the field, and 1; or its end, and 0."""
        found = self.search(
            ("search", "Even steps to the first point under, then halving"),
            lambda search: search.along_line(steps),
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
            end, foot = graph.input("End", "Vector"), origin.dot(UP)
            # Both engines then have the same step, if they read the image alike.
            name_values(start=origin, foot=foot)

            def height(count: Value | int) -> Value:
                return search.height(graph.mix(_spaced(count, _SHADOW_STEPS), origin, end))

            def step(state: loops.State) -> loops.State:
                count = state["Count"] + 1.0
                # The horizon so far, seen from the start, as a height at this step.
                further = _spaced(count, state["Count"])
                horizon = graph.mix(further, foot, state["Horizon"], clamp=False)
                return {"Horizon": horizon.max(height(count)), "Count": count}

            first = {"Horizon": height(1), "Count": graph.constant(1.0)}
            found = search.repeat(_SHADOW_STEPS - 1, first, step)
            graph.output("Clearance", end.dot(UP) - found["Horizon"])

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
            search = Search(f".{self.name} {names[0]}", names[1], self, in_eevee)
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
