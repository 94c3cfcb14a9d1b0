"""The modifier that tells renders of a mesh's curves and edges, with no add-on and as it deforms.

It is `bake/corners.py`, `bake/curvature.py` and `bake/edges.py` in Geometry Nodes, and they have
the reasons.
"""

import math
from collections.abc import Sequence
from functools import reduce

import bpy

from ...bake import curvature, edges
from ...bake.corners import DOUBLINGS, WELD
from ...materials.relief import outline
from ...materials.relief.outline import Chart
from ..common.surface import boxed
from ..language.geometry import MeshGraph
from ..language.graph import Operand, Value, X, Y, Z

_SHRINKING = 1e-4


def build(chart: Chart, uv_layer: str, slots: tuple[int, ...]) -> bpy.types.NodeTree:
    """The group that stores a chart's attributes, on the faces of these slots or else on all.

    `uv_layer` is the UV map that the chart stands for.
    """
    graph = MeshGraph(chart.modifier, "Stores the mesh's curves and edges for a relief's outline")
    mesh = _Mesh(graph, chart.projection, uv_layer)
    with graph.section("Hollows"):
        to_hollow = _hollow_distances(mesh)
    derivatives, lines = _derivatives(mesh), _lines(mesh)
    with graph.section("Store"):
        everything = graph.constant(0.0)
        border = graph.group_sum(mesh.is_open * mesh.along.length(), everything)
        width = mesh.width * (border < mesh.width * curvature.MOST_BORDER)
        if chart.is_packed:
            width = graph.choose(width > 0.0, -to_hollow, width)
        vectors = dict(zip(outline.DERIVATIVES, derivatives, strict=True))
        vectors |= (_packed if chart.is_packed else _unpacked)(graph, lines, width)
        slot = graph.run("InputMaterialIndex")[0]
        chosen = reduce(Value.max, (abs(slot - it) < 0.5 for it in slots)) if slots else None
        for name, vector in vectors.items():
            name = outline.attribute(name) if chart.is_packed else chart.unpacked(name)
            graph.store(name, vector, chosen)
    with graph.section("Clear of what it touches"):
        # Cycles skips a floor that lies exactly in a clear face, such as the foot of a column.
        has_folds = graph.on("POINT", graph.group_sum(mesh.hard, everything)) > 0.5
        shrinking = has_folds * (1.0 - graph.run("IsViewport")[0]) * _SHRINKING
        inward = (mesh.middle - graph.run("InputPosition")[0]) * shrinking
        graph.mesh = graph.run("SetPosition", {"Geometry": graph.mesh, "Offset": inward})[0]
    return graph.write()


def _packed(graph: MeshGraph, lines: list[list[Value]], width: Value) -> dict[str, Value]:
    distances, directions, folds = lines
    turns = [
        graph.math("ROUND", fold / outline.FOLD_STEP)
        + (direction - outline.LEAST_DIRECTION) / outline.DIRECTION_SPAN
        for direction, fold in zip(directions, folds, strict=True)
    ]
    return {
        outline.DISTANCES: graph.vector(*distances[:3]),
        outline.TURNS: graph.vector(*turns[:3]),
        outline.REST: graph.vector(distances[3], turns[3], width),
    }


def _unpacked(graph: MeshGraph, lines: list[list[Value]], width: Value) -> dict[str, Value]:
    """For the nodes of release 1.1, which a linked material keeps."""
    return {
        **{name: graph.vector(*it[:3]) for name, it in zip(outline.LINES, lines, strict=True)},
        "fourth_edge": graph.vector(*(four[3] for four in lines)),
        "closed_width": graph.vector(width, 0.0),
    }


def texture_coordinates(graph: MeshGraph, projection: str, uv_layer: str) -> Value:
    """Those of the UV map, or by the formulas of materials/projection.py. No UV map is a box."""
    if projection == "UV" and uv_layer:
        layer = graph.run("InputNamedAttribute", {"Name": uv_layer}, data_type="FLOAT_VECTOR")
        return layer[0] * (1.0, 1.0, 0.0)
    point = graph.run("InputPosition")[0]
    x, y, z = point.parts()
    if projection == "PLANAR":
        return graph.vector(x, y)
    if projection in ("UV", "BOX", "IMAGE_BOX"):
        normal = graph.on("FACE", graph.run("InputNormal")[0])
        return boxed(point, normal, "BOX" if projection == "UV" else projection)
    centre = graph.on("FACE", point)
    middle = graph.math("ARCTAN2", centre.dot(Y), centre.dot(X)) / math.tau
    away = graph.math("ARCTAN2", y, x) / math.tau - middle
    away = (away - graph.math("ROUND", away)) * (graph.vector(x, y).length() > 1e-7)
    if projection == "SPHERE":
        z = graph.math("ARCTAN2", z, graph.vector(x, y).length()).madd(1 / math.pi, 0.5)
    return graph.vector(middle + away + 0.5, z)


class _Mesh:
    """What all the fields are made from. Flags are 0 or 1."""

    def __init__(self, graph: MeshGraph, projection: str, uv_layer: str) -> None:
        self.graph = graph
        with graph.section("Faces"):
            self.point = graph.keep(graph.run("InputPosition")[0])
            self.centre = graph.face_mean(self.point)
            self.along = graph.keep(graph.at(self.point, graph.after) - self.point)
            area = graph.face_sum((self.point - self.centre).cross(self.along) * 0.5)
            self.facing, self.area = graph.keep(area.unit(), "FACE"), area.length()
        with graph.section("Texture coordinates"):
            self.uv = graph.keep(texture_coordinates(graph, projection, uv_layer))
        with graph.section("Neighbours"):
            self._pair()
        with graph.section("Hard edges"):
            is_steep = self.facing.dot(self.beyond(self.facing)) < math.cos(curvature.HARD_ANGLE)
            normal = graph.keep(graph.run("InputNormal")[0])
            self.normal, self.is_sharp = normal, self.differs(normal, curvature.SHARP)
            self.hard = graph.keep(is_steep * self.is_sharp)

        with graph.section("Tangents of faces"):
            self.offset = graph.keep(self.uv - graph.face_mean(self.uv))
            span = graph.at(self.uv, graph.after) - graph.at(self.uv, graph.before)
            self.uv_area = graph.face_sum(self.offset.dot(X) * span.dot(Y) * 0.5)
            scale = (abs(self.uv_area) > 1e-14) * 0.5 / self.uv_area
            self._duals = graph.keep(span.cross(Z) * scale)
            self.tangents = self.by_uv(self.point - self.centre)

    def beyond(self, value: Value) -> Value:
        """The field on the other side of the corner's edge."""
        return self.graph.at(value, self.across)

    def differs(self, value: Value, tolerance: float) -> Value:
        ends = value + self.graph.at(value, self.graph.after)
        return self.is_paired * ((ends - self.beyond(ends)).length() > tolerance)

    def by_uv(self, value: Value) -> list[Value]:
        """Derivatives by s and t, the same all over a face."""
        return [self.graph.face_sum(value * self._duals.dot(axis)) for axis in (X, Y)]

    def _pair(self) -> None:
        """An edge with one face may lie on another such, where the points are split."""
        graph = self.graph
        edge = graph.run("EdgesOfCorner")["Next Edge Index"]
        first, second = (
            graph.run("CornersOfEdge", {"Edge Index": edge, "Sort Index": index})
            for index in (0, 1)
        )
        users = graph.keep(first["Total"])
        box = graph.run("BoundBox", {0: graph.mesh})
        self.width, self.middle = (
            (box["Max"] - box["Min"]).length(),
            (box["Max"] + box["Min"]) * 0.5,
        )
        near = self.width * WELD
        has_length = self.along.length() > near
        is_lone = (users < 1.5) * has_length
        inputs = {"Selection": is_lone, "Position": self.along.madd(0.3, self.point)}
        source, number = graph.capture(graph.mesh, graph.own, "CORNER")
        lone = graph.run("MeshToPoints", {"Mesh": source, **inputs}, mode="CORNERS")[0]
        # Other corners all ask at one place, which is quick.
        place = self.along.madd(0.7, self.point) * is_lone
        found = graph.run("SampleNearest", {"Geometry": lone, "Sample Position": place})[0]
        twin = graph.sample(lone, number, found, "POINT")
        other = graph.keep(graph.choose(is_lone, first[0] + second[0] - graph.own, twin))
        apart = (graph.at(self.point, other) - self.point - self.along).length()
        apart = apart.max((graph.at(self.along, other) + self.along).length())
        self.is_paired = graph.keep((users < 2.5) * has_length * (apart < near * 2.0))
        self.across = other
        self.is_open = graph.keep(is_lone * (1.0 - self.is_paired))


class _Fans:
    """Weighted means over the corners of a point, as far as no split edge lies between them."""

    def __init__(self, mesh: _Mesh, is_split: Value, weight: Value) -> None:
        self._graph = graph = mesh.graph
        is_joined = mesh.is_paired * (is_split < 0.5)
        # One vector holds the least label so far, and the corner to ask next.
        state = graph.keep(
            graph.vector(graph.own, graph.choose(is_joined, graph.own, mesh.beyond(graph.after)))
        )
        for _ in range(DOUBLINGS):
            later = graph.at(state, state.dot(Y))
            state = graph.keep(later.min(state.madd(X, (0.0, 1e9, 0.0))))
        self._labels = graph.keep(graph.at(state.dot(X), state.dot(Y)))
        self.weigh(weight)

    def weigh(self, weight: Value) -> None:
        self._share = self._graph.keep(weight / self._graph.group_sum(weight, self._labels))

    def mean(self, value: Value) -> Value:
        return self._graph.keep(self._graph.group_sum(value * self._share, self._labels))


def _derivatives(mesh: _Mesh) -> list[Value]:
    graph = mesh.graph
    with graph.section("Smooth fans"):
        fans = _Fans(mesh, mesh.hard, mesh.area)
    with graph.section("Slivers"):
        size = graph.math("POWER", mesh.area / (fans.mean(mesh.area) * curvature.SLIVER), 4.0)
        fans.weigh(1.0 - 1.0 / (size + 1.0))
    with graph.section("Normals and their turn"):
        normal = graph.keep(fans.mean(mesh.facing).unit())
        span = mesh.along + graph.at(mesh.along, graph.before)
        duals = graph.keep(span.cross(mesh.facing) * (0.5 / mesh.area))
        shape = [fans.mean(graph.face_sum(normal * duals.dot(axis))) for axis in (X, Y, Z)]
    for _ in range(curvature.SMOOTHINGS):
        with graph.section("Smoothing"):
            shape = [fans.mean(graph.face_mean(row)) for row in shape]

    with graph.section("UV seams"):
        is_mirrored = mesh.uv_area * mesh.beyond(mesh.uv_area) < 0.0
        is_split = mesh.hard + mesh.differs(mesh.uv, curvature.SEAM) + is_mirrored
    with graph.section("UV fans"):
        fans = _Fans(mesh, is_split, abs(mesh.uv_area))

    def flat(vector: Value) -> Value:
        return vector - normal * vector.dot(normal)

    first = []
    for tangent in mesh.tangents:
        with graph.section("First derivative"):
            rough = [fans.mean(it) for it in mesh.by_uv(fans.mean(tangent))]
            first.append(graph.keep(flat(fans.mean(tangent + _combined(rough, mesh.offset)))))
    with graph.section("Second derivatives"):
        (ss, ts), (st, tt) = (mesh.by_uv(it) for it in first)
        (s, t), (turn_s, turn_t) = first, (_combined(shape, it) for it in first)
        falls = turn_s.dot(s), (turn_s.dot(t) + turn_t.dot(s)) * 0.5, turn_t.dot(t)
        second = zip((ss, (st + ts) * 0.5, tt), falls, strict=True)
    with graph.section("Along and across the surface"):
        return [s, t, *(flat(fans.mean(it)) - normal * fall for it, fall in second)]


def _combined(rows: Sequence[Value], factors: Value) -> Value:
    first, *others = (row * factor for row, factor in zip(rows, factors.parts(), strict=False))
    return sum(others, first)


def _lines(mesh: _Mesh) -> list[list[Value]]:
    graph = mesh.graph
    with graph.section("Folds"):
        is_edge = mesh.hard.max(mesh.is_open)
        outward = graph.keep(mesh.along.cross(mesh.facing).unit())
        beyond = mesh.beyond(mesh.facing)
        fold = graph.math("ARCTAN2", beyond.dot(outward), beyond.dot(mesh.facing))
        fold = graph.keep(
            graph.choose(mesh.is_open.max(abs(fold) > edges.SHARPEST), fold, edges.BORDER)
        )

    def covector(direction: Value) -> tuple[Value, Value]:
        s, t = (it.dot(direction) for it in mesh.tangents)
        return graph.math("ARCTAN2", t, s), graph.vector(s, t).length()

    with graph.section("Edges by quarter"):
        quarter = graph.math("FLOOR", (covector(outward)[0] - edges.QUARTER_START) / (math.pi / 2))
        region = _regions(mesh)
    with graph.section("Edges to search"):
        slivers, number, group = _slivers(
            mesh, is_edge, region.madd(4.0, graph.math("FLOORED_MODULO", quarter, 4.0))
        )
    distances, directions, folds = [], [], []
    for index in range(4):
        with graph.section(f"Nearest edge {index + 1}"):
            inputs = {"Mesh": slivers, "Value": number, "Group ID": group}
            inputs |= {"Sample Position": mesh.centre, "Sample Group ID": region.madd(4.0, index)}
            found = graph.run("SampleNearestSurface", inputs, data_type="INT")
            edge = graph.keep(graph.choose(found["Is Valid"], -1.0, found["Value"]), "FACE")
            start, along, out = (graph.at(it, edge) for it in (mesh.point, mesh.along, outward))
            share = ((mesh.centre - start).dot(along) / along.dot(along)).saturate()
            offset = along.madd(share, start) - mesh.centre
            ahead, left = offset.dot(out), (start - mesh.point).dot(out)
            past = graph.face_mean((-left).max(0.0))
            counts = (edge > -0.5) * ((offset - out * ahead).length() < ahead * edges.MOST_ASIDE)
            angle, length = covector(out)
            distances.append(left / length)
            directions.append(angle)
            folds.append(graph.at(fold, edge) * counts * (past < ahead * edges.PAST))

    with graph.section("Discs"):
        radius = graph.face_mean(mesh.offset.length())
        is_disc = (graph.count > edges.DISC_SIDES - 0.5) * (graph.face_mean(is_edge) > 0.999)
        spread = graph.face_mean(abs(mesh.offset.length() - radius))
        is_disc = graph.keep(is_disc * (spread < radius * edges.DISC_TOLERANCE))
        disc: tuple[tuple[Operand, ...], ...] = (
            (mesh.offset.dot(X), mesh.offset.dot(Y), radius, 0.0),
            (edges.DISC, 0.0, 0.0, 0.0),
            (graph.face_mean(fold), 0.0, 0.0, 0.0),
        )
        return [
            [graph.choose(is_disc, *pair) for pair in zip(four, its, strict=True)]
            for four, its in zip((distances, directions, folds), disc, strict=True)
        ]


def _hollow_distances(mesh: _Mesh) -> Value:
    graph, along = mesh.graph, mesh.along
    turn = (graph.at(mesh.normal, graph.after) - mesh.normal).dot(along)
    is_hollow = turn * mesh.width * edges.WIDEST_HOLLOW < -along.dot(along)
    is_crease = mesh.beyond(mesh.facing).dot(along.cross(mesh.facing).unit()) < -edges.LEAST_CREASE
    of_corners = graph.keep(is_hollow.max(is_crease * mesh.is_sharp))
    chosen = graph.on("EDGE", graph.at(of_corners, graph.run("CornersOfEdge")[0]))
    inputs = {"Geometry": graph.mesh, "Selection": chosen}
    hollows = graph.run("SeparateGeometry", inputs, domain="EDGE")[0]
    found = graph.run("Proximity", {0: hollows}, target_element="EDGES")
    return graph.keep(graph.choose(found["Is Valid"], edges.NO_HOLLOW, found["Distance"]), "POINT")


def _regions(mesh: _Mesh) -> Value:
    """A number for each face, which those share that no hard edge parts."""
    graph = mesh.graph
    is_hard = graph.on("EDGE", graph.at(mesh.hard, graph.run("CornersOfEdge")[0]))
    split = graph.run("SplitEdges", {"Mesh": graph.mesh, "Selection": is_hard})[0]
    islands = graph.run("InputMeshIsland")["Island Index"]
    return graph.keep(graph.sample(split, islands, graph.own, "FACE"), "FACE")


def _slivers(mesh: _Mesh, is_edge: Value, group: Value) -> tuple[Value, Value, Value]:
    """A thin triangle on each edge, since only faces can be searched by group.

    Returns that mesh, with the fields on it that give each edge's corner and its group.
    """
    graph = mesh.graph
    source, facts = graph.capture(graph.mesh, graph.vector(graph.own, group), "CORNER")
    points = graph.run("MeshToPoints", {"Mesh": source, "Selection": is_edge}, mode="CORNERS")[0]
    triangle = graph.run("MeshCircle", {"Vertices": 3}, fill_type="NGON")[0]
    copies = graph.run("InstanceOnPoints", {"Points": points, "Instance": triangle})[0]
    slivers = graph.run("RealizeInstances", {0: copies})[0]
    which = graph.math("MODULO", graph.own, 3.0)
    start, along, centre = (
        graph.sample(source, it, facts.dot(X), "CORNER")
        for it in (mesh.point, mesh.along, mesh.centre)
    )
    tip = graph.mix(1e-3, along.madd(0.5, start), centre)
    place = graph.choose(which > 1.5, along.madd(which, start), tip)
    slivers = graph.run("SetPosition", {"Geometry": slivers, "Position": place})[0]
    slivers, number = graph.capture(slivers, facts.dot(X) + 0.5, "FACE")
    return slivers, graph.on("FACE", graph.math("FLOOR", number)), facts.dot(Y) + 0.5
