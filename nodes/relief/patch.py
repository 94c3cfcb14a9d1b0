"""The smooth mesh about the shaded point, from the attributes of `mesh_fields`.

The counterpart of `curved_path.glsl` and `edges.glsl`, which have the reasons. On an object that
lacks the attributes they read as zero, and the mesh counts as flat and endless.
"""

from dataclasses import dataclass

from ...bake.edges import BORDER, DISC
from ...materials.relief import outline
from ...materials.relief.constants import SQUARE_FOLD
from ..common.settings import Settings
from ..common.surface import Surface
from ..formulas.curved_path import FAR, faded_turn
from ..language.graph import Graph, Named, Operand, Value, X, Y, Z, name_values


@dataclass(frozen=True)
class Edge(Named):
    """Where a ray leaves its face. Without folds there is only the distance."""

    edge_distance: Value
    fold: Value | None = None
    outward: Value | None = None
    beside: Value | None = None


class Patch:
    """World gradients of the mesh's own UVs (s, t), its smooth normal, and its curvature."""

    def __init__(self, settings: Settings, surface: Surface, depth: Value) -> None:
        self.graph: Graph = settings.graph
        self.features, self._depth = settings.outline(), depth
        self.graph.properties[outline.PACKED] = True
        along_s, along_t = self._vector("along_s"), self._vector("along_t")
        across = along_s.cross(along_t)
        facing = across.unit()
        self.has_area = facing.dot(facing)
        is_seen_from_outside, self.to_hollow = self._room(surface.view)
        self.is_reversed = is_seen_from_outside * surface.backfacing
        self.way = self.is_reversed.madd(-2.0, 1.0)
        side = self.graph.math("SIGN", facing.dot(surface.normal)) * self.way
        self.normal = self.graph.mix(self.has_area, surface.normal, facing * side)
        per_area = 1.0 / across.dot(self.normal)
        self.grad_s = along_t.cross(self.normal) * per_area
        self.grad_t = self.normal.cross(along_s) * per_area
        self.second = [self._vector(name) for name in outline.DERIVATIVES[2:]]
        name_values(smooth_normal=self.normal, **vars(self))

    def chart_step(self, direction: Value) -> tuple[Value, Value]:
        return self.grad_s.dot(direction), self.grad_t.dot(direction)

    def swerves(self, direction: Value) -> tuple[Value, Value]:
        """How the tangents along s and t change along a direction."""
        (s, t), (ss, st, tt) = self.chart_step(direction), self.second
        return ss.madd(s, st * t), st.madd(s, tt * t)

    def normal_turn(self, by_s: Value, by_t: Value) -> Value:
        """The change of the normal that goes with those swerves."""
        turn = self.grad_s.madd(self.normal.dot(by_s), self.grad_t * self.normal.dot(by_t))
        return -faded_turn(turn, self._depth)

    def _room(self, view: Value) -> tuple[Value, Value]:
        """Whether the mesh is closed, with the camera too far from this point to be inside it; and
        on an open mesh, the distance to the nearest hollow."""
        spaces = {"vector_type": "VECTOR", "convert_from": "WORLD", "convert_to": "OBJECT"}
        per_unit = self.graph.node("VectorTransform", {0: view}, **spaces)[0].length()
        room = self._attribute(outline.REST).dot(Z) / per_unit
        is_closed, far = room > 0.0, self.graph.node("CameraData")["View Distance"]
        return is_closed * (far > room), is_closed.madd(FAR * FAR, -room)

    def first_edge(self, ray: Value, fall: Value, inset: Operand = 0.0) -> Edge:
        """`inset` is the ground's mean depth. Three of the four lines go as one vector."""
        graph, has_folds = self.graph, outline.FOLDS in self.features
        three = [self._attribute(outline.DISTANCES), *_unpacked(self._attribute(outline.TURNS))]
        rest = self._attribute(outline.REST)
        lines = [three, [rest.dot(X), *_unpacked(rest.dot(Y))]]
        s, t = self.chart_step(ray)
        beside: Operand = FAR
        if outline.DISCS in self.features:
            beside = self._beside_disc(three, graph.vector(s, t), inset)
            three[:2] = self._disc_as_line(three, s, t, fall)
        nearness, directions, besides = [], [], []
        for left, angle, fold in lines:
            x, y = graph.math("COSINE", angle), graph.math("SINE", angle)
            closing = x.madd(s, y * t)
            if has_folds:
                grads = self.grad_s, self.grad_t
                ss, st, tt = (grads[i].dot(grads[j]) for i, j in ((0, 0), (0, 1), (1, 1)))
                square = x.madd(ss, y * (st * 2.0)).madd(x, y * y * tt)
                density = graph.math("POWER", square, 0.5)
                is_square = graph.math("FLOOR", (fold / SQUARE_FOLD).max(0.0).min(1.0))
                room = (left - density * _is_fold(fold) * inset).max(1e-6)
                besides.append(closing * is_square / room)
                closing = _nearing(fold, fall).madd(density, closing)
            # The inverse distance, which is 0 or less for a line that is not there or not ahead.
            nearness.append(closing * abs(graph.math("SIGN", fold)) / left.max(1e-7))
            directions.append((x, y, fold))
        a, b, c = (nearness[0].dot(axis) for axis in (X, Y, Z))
        nearest = a.max(b).max(c.max(nearness[1]))
        distance = 1.0 / nearest.max(1.0 / FAR)
        if not has_folds:
            return Edge(distance)
        is_last = 1.0 - (nearness[1] < nearest)
        is_first, is_second = 1.0 - (a < nearest), 1.0 - (b < nearest)
        pick = graph.mix(is_first, graph.mix(is_second, Z, Y), X)
        x, y, fold = (
            graph.mix(is_last, some.dot(pick), last) for some, last in zip(*directions, strict=True)
        )
        a, b, c = ((besides[0] * (1.0 - pick * (1.0 - is_last))).dot(axis) for axis in (X, Y, Z))
        nearest = a.max(b).max(c.max(besides[1] * (1.0 - is_last)))
        beside = (1.0 / nearest.max(1.0 / FAR)).min(beside)
        return Edge(distance, fold, self.grad_s.madd(x, self.grad_t * y).unit(), beside)

    def _beside_disc(self, three: list[Value], way: Value, inset: Operand) -> Value:
        """Where a ray leaves a disc that is smaller by `inset`."""
        place, radius = three[0] * (1.0, 1.0, 0.0), three[0].dot(Z) - self.grad_s.length() * inset
        linear, square = place.dot(way), way.dot(way).max(1e-12)
        root = square.madd(radius * radius - place.dot(place), linear * linear).sqrt()
        return (three[1].dot(X) < DISC - 0.5).madd(FAR, ((root - linear) / square).max(0.0))

    def _disc_as_line(self, three: list[Value], s: Value, t: Value, fall: Value) -> list[Value]:
        """On a disc, the first line becomes the tangent where the ray leaves it."""
        graph, (left, angles, folds) = self.graph, three
        place, radius, way = left * (1.0, 1.0, 0.0), left.dot(Z), graph.vector(s, t)
        room, linear, square = radius * radius - place.dot(place), place.dot(way), way.dot(way)
        if outline.FOLDS in self.features:
            shrink = _nearing(folds.dot(X), fall) * self.grad_s.length()
            linear, square = radius.madd(shrink, linear), square - shrink * shrink
        rim = way.madd(room / (linear + square.madd(room, linear * linear).sqrt()), place).unit()
        is_disc = angles.dot(X) > DISC - 0.5
        angle = graph.math("ARCTAN2", rim.dot(Y), rim.dot(X))
        return [
            graph.mix(is_disc, left, radius - place.dot(rim)),
            graph.mix(is_disc, angles, angle),
        ]

    def _attribute(self, name: str) -> Value:
        return self.graph.node("Attribute", attribute_name=outline.attribute(name))["Vector"]

    def _vector(self, name: str) -> Value:
        spaces = {"vector_type": "VECTOR", "convert_from": "OBJECT", "convert_to": "WORLD"}
        return self.graph.node("VectorTransform", {0: self._attribute(name)}, **spaces)[0]


def _unpacked(turn: Value) -> tuple[Value, Value]:
    """Its direction and its fold."""
    graph = turn.graph
    direction = graph.math("FRACTION" if turn.output.type == "VECTOR" else "FRACT", turn)
    fold = graph.math("FLOOR", turn) * outline.FOLD_STEP
    return direction.madd(outline.DIRECTION_SPAN, outline.LEAST_DIRECTION), fold


def _nearing(fold: Value, fall: Value) -> Value:
    """How much nearer the mitre comes for each world unit along the ray. A border has none."""
    return fold.graph.math("TANGENT", fold * 0.5) * _is_fold(fold) * fall


def _is_fold(fold: Value) -> Value:
    """0 for a border, else 1. Vectors have no comparison."""
    return fold.graph.math("FLOOR", (fold / (0.5 - BORDER) + 2.0).min(1.5))
