"""A view ray's way under a mesh that curves or folds: `route.glsl` and `outline.glsl` as nodes."""

from dataclasses import dataclass

from ...bake.edges import BORDER
from ...materials.relief.constants import (
    FLATTEST,
    HOLLOW_SLACK,
    LEAST_CURVE,
    LONGEST_FOLD,
    LONGEST_TURN,
    ROUTE_MARGIN,
)
from ...materials.relief.outline import CURVES, EDGES
from ..formulas.curved_path import FAR, nearest_distance, sinking_distance
from ..language.graph import Named, Operand, Value, name_values
from .curve import Curve
from .patch import Edge, Patch
from .search import HALVINGS, UP, Field, Search
from .trace import Relief

_FLAT = (1.0, 1.0, 0.0)


@dataclass(frozen=True)
class Fold(Named):
    """Past the distance `fold_at`, the point is fold_origin + fold_rate * t."""

    fold_at: Value
    fold_origin: Value
    fold_rate: Value
    fold_normal: Value


class Route:
    """origin + t * (rate + t * (second + t * third)) in relief space, up to `end`."""

    def __init__(self, relief: Relief, patch: Patch) -> None:
        surface, ground, depth = relief.surface, relief.ground, relief.depth
        self._midlevel, self.origin = relief.midlevel, relief.origin()
        self.graph = graph = surface.graph
        self.patch, self._depth, self._surface = patch, depth, surface
        self.fold: Fold | None = None
        self.is_curved = CURVES in patch.features
        with graph.section("Curved ray"):
            self._bend()
        with graph.section("End of the ray"):
            self._bottom = ground.low - ROUTE_MARGIN
            landing = self._level(self._bottom)
            leaving = self.fall * 2.0 / self.bend.max(1.0 / FAR)
            self.end = landing.min(leaving).min(LONGEST_TURN / self.turn.length().max(1.0 / FAR))
            self.lands = (1.0 - (self.end < landing)).max(self.bend * self.end < self.fall)
            behind = sinking_distance(self.fall, -self.bend, self._drop(self._bottom))
            way_in = self.fall * 2.0 / (-self.bend).max(1.0 / FAR)
            self.lets_out = (behind > 0.5 * FAR) * (way_in < patch.to_hollow * HOLLOW_SLACK)
            self._way_out = leaving
            self.is_behind = surface.backfacing - patch.is_reversed
        name_values(**vars(self), behind=behind)
        if EDGES in patch.features:
            with graph.section("Nearest edge"):
                # From behind a face, it is the ray followed backward that may have crossed one.
                ray = self.ray * self.is_behind.madd(-2.0, 1.0)
                edge = patch.first_edge(ray, self.fall, self._drop(ground.mean))
            with graph.section("Over the edge"):
                self._cross(edge, ray, behind, ground)
            name_values(**vars(self))
        with graph.section("No way out past a hollow"):
            self.lands = self.lands.max(self._way_out > patch.to_hollow)

    def point(self, t: Value) -> Value:
        return Curve(self._curve()).point(t)

    def level(self, height: Value) -> Value:
        """The distance at which it first comes down to a height; past `end` if it does not."""
        t = self._level(height)
        if self.fold:
            fall = (-self.fold.fold_rate.dot(UP)).max(1.0 / FAR)
            later = ((self.fold.fold_origin.dot(UP) - height) / fall).max(self.fold.fold_at)
            later = later + (self.fold.fold_rate.dot(UP) > 0.0) * FAR
            t = self.graph.mix(t > self.fold.fold_at, t, later)
        return t

    def normal(self, t: Value) -> Value:
        """The mesh's, over the point."""
        curvature = self.bend / (1.0 - self.fall * self.fall).max(1e-6)
        rise = (1.0 - curvature * self.fall * t).max(0.1)
        normal = self.patch.normal.madd(rise, self.turn * t).unit()
        if self.fold:
            normal = self.graph.mix(t > self.fold.fold_at, normal, self.fold.fold_normal)
        return normal

    def march(
        self, field: Field, end: Value, steps: int, needed: Value | None = None
    ) -> list[Value]:
        """The distance to the first point under a field, and 1; or `end`, and 0.

        A search that is `needed` only for shadows does not look for the exact place.
        """
        halvings = 0 if needed else HALVINGS
        start = sinking_distance(self.fall, self.bend, self._drop(field.high + 1e-3))
        start = start.min(self.fold.fold_at if self.fold else end).min(end)
        given = {
            name: it if name == "Fold At" else field.stored(it)
            for name, it in self._curve().items()
        }

        def build(search: Search) -> None:
            kinds = {name: "Float" if name == "Fold At" else "Vector" for name in given}
            curve = {name: search.graph.input(name, kind) for name, kind in kinds.items()}
            first, last = search.graph.input("Start"), search.graph.input("End")
            found, above = Curve(curve).first_under(search, first, last, steps, halvings)
            search.graph.output("Found", search.graph.mix(above, found, last))
            search.graph.output("Hit", 1.0 - above)

        names = "curved search", "Even steps along a curve, then halving"
        found = field.search(names, build, {**given, "Start": start, "End": end}, needed)
        return [found["Found"], found["Hit"]]

    def image_step(self, direction: Value, rise: Operand = 0.0) -> Value:
        return self.graph.vector(self.grad_u.dot(direction), self.grad_v.dot(direction), rise)

    def _curve(self) -> dict[str, Value]:
        names = ("origin", "rate", "second", "third")[: 4 if self.is_curved else 2]
        curve = {name: getattr(self, name) for name in names} | (
            vars(self.fold) if self.fold else {}
        )
        curve.pop("fold_normal", None)
        return {name.replace("_", " ").title(): value for name, value in curve.items()}

    def _bend(self) -> None:
        graph, patch, surface, depth = self.graph, self.patch, self._surface, self._depth
        normal, view = patch.normal, surface.view * patch.way
        self.ray = -normal.madd((FLATTEST - view.dot(normal)).max(0.0), view).unit()
        self.fall = fall = -self.ray.dot(normal)
        along = normal.madd(fall, self.ray)
        # Cycles works out whatever follows from constants.
        none = graph.vector(0.0, 0.0)
        by_s, by_t = patch.swerves(along) if self.is_curved else (none, none)
        self.turn = turn = patch.normal_turn(by_s, by_t) if self.is_curved else none
        self.bend = bend = along.dot(turn)
        self._spread = spread = fall * turn.dot(turn)
        second = turn * fall
        third = along.madd(fall * spread / along.dot(along), turn * (bend / -3.0))
        if surface.box_gradients:
            self.grad_u, self.grad_v = surface.box_gradients
            second = normal.madd(bend * -0.5, second)
            third = third - normal.madd(spread, turn * (bend / 6.0))
        else:
            self.grad_u, self.grad_v = (
                graph.mix(patch.has_area, flat, patch.grad_s.madd(a, patch.grad_t * b))
                for flat, (a, b, _) in zip(
                    surface.gradients(), (row.parts() for row in surface.rows), strict=True
                )
            )
            s, t = patch.chart_step(along)
            swerve = by_s.madd(s, by_t * t)
            swerve = swerve - normal * swerve.dot(normal)
            trust = 1.0 / (swerve.length() * self._nearest(depth)).max(1.0)
            s, t = patch.chart_step(swerve.madd(trust / -3.0, second) * trust)
            third = third - by_s.madd(s, by_t * t)
            second = swerve.madd(trust * -0.5, second)
        self.rate = self.image_step(along, fall / -depth)
        self.second = self.image_step(second, bend * (0.5 / depth))
        self.third = self.image_step(third, spread * (0.5 / depth))

    def _nearest(self, drop: Value) -> Value:
        return nearest_distance(self.fall, self.bend, drop)

    def _drop(self, height: Value) -> Value:
        """How far a height lies under the mesh, in world units."""
        return (self._midlevel - height) * self._depth

    def _level(self, height: Value) -> Value:
        drop = self._drop(height)
        bend = self._spread.madd(self._nearest(drop).max(0.0), self.bend)
        return sinking_distance(self.fall, bend, drop)

    def _cross(self, edge: Edge, ray: Value, behind: Value, ground: Field) -> None:
        graph, depth, at = self.graph, self._depth, edge.edge_distance
        crosses = (at < self.end) * (1.0 - self.is_behind)
        is_over = sinking_distance(self.fall, -self.bend, self._drop(ground.mean)) > at
        lets_out = is_over * (self.bend * depth < -LEAST_CURVE)
        end: Value = at
        lands: Operand = 0.0
        way_out: Operand = 0.0
        if edge.fold and edge.outward and edge.beside:
            is_fold = edge.fold < BORDER - 0.5
            cosine, sine = graph.math("COSINE", edge.fold), graph.math("SINE", edge.fold)
            out = ray.dot(edge.outward)
            rise, onward = out * sine - self.fall * cosine, out.madd(cosine, self.fall * sine)
            lands = (rise < -FLATTEST) * is_fold
            way_in = (self.fall / rise.max(1e-3)).madd(at, at)
            came_in = (1.0 - lands) * (way_in < self.patch.to_hollow * HOLLOW_SLACK)
            lets_out = graph.mix(is_fold, lets_out, came_in)

            point, across = self.point(at.min(self.end)), self.image_step(edge.outward)
            under = self._midlevel - point.dot(UP)
            point = across.madd(under * depth * sine / cosine.madd(0.5, 0.5), point)
            rate = across.madd(
                onward - out, self.rate.madd(_FLAT, graph.vector(0, 0, rise / depth))
            )
            height = graph.mix(lands, under, point.dot(UP) - self._bottom).max(0.0)
            rest = height / abs(rise).max(1e-6)
            end = rest.min(LONGEST_FOLD).madd(depth * is_fold, at)
            drop = self._drop(ground.mean)
            root = (self.bend * drop).madd(-2.0, self.fall * self.fall).sqrt()
            beside = edge.beside.min((self.fall + root) / self.bend.max(1.0 / FAR))
            lands, end = (end < beside) * lands, end.min(beside.max(at))
            past = graph.mix(edge.fold < 0.0, (rest * depth).min(beside), edge.beside)
            way_out = (past + at) * is_fold
            self.fold = Fold(
                (1.0 - crosses * is_fold).madd(FAR, at),
                rate.madd(-at.min(self.end), point),
                rate,
                self.patch.normal.madd(cosine, edge.outward * sine),
            )
        came_over = (at < behind) * (self.bend * at > self.fall * -2.0)
        self.lets_out = graph.mix(came_over, self.lets_out, lets_out)
        self.lands = graph.mix(crosses, self.lands, lands)
        self._way_out = self._way_out.madd(1.0 - crosses, crosses * way_out)
        self.end = graph.mix(crosses, self.end, end)
