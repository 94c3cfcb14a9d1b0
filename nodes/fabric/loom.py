"""Cloth that is woven thread by thread, as nodes. `bake/drafts/loom.py` describes the data.

A place is in threads, and thread n lies at n. A formula says how it closes at a slant.
"""

import math
from dataclasses import replace
from typing import Any

from ...bake.yarns import PLY_LENGTH
from ...materials.fabric import loom, units
from ...materials.fabric.constants import DEEPEST_CHORD, HIGHEST_FLOAT, PLY_STAGGER, WIDEST_YARN
from ..common.settings import Settings
from ..common.surface import Surface
from ..formulas import Pair
from ..formulas.loom import (
    loom_chords,
    loom_filled,
    loom_kept,
    loom_path,
    loom_share,
    loom_swollen,
    loom_widths,
)
from ..language.graph import Graph, Operand, Value, X, Y, name_values
from ..language.plan import Plan
from .mask import Reach
from .round import Afar, RoundMask, YarnHit

_FAMILIES = ("warp", "weft")
_SHAPE = "Shape"
_FILLED_HEIGHT = 0.7


class LoomMask(RoundMask):
    """The baked tile gives only the threads' sizes."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        meta, self._loom = settings.stored("mask").meta, settings.stored("loom")
        self._pitch = (*meta["round"]["pitch"], 0.0)
        self._threads = (meta["size"][0] / self._pitch[0], meta["size"][1] / self._pitch[1], 0.0)
        super().__init__(settings, surface)
        self.pattern_only, self.model = False, "FULL"
        if self.meta["weave"] == "DRAFT":
            stray, slope = self.facts["scatter"]
            self.facts = {**self.facts, "scatter": [stray, slope * self._loom.meta["crimp"]]}
        self.facts = {**self.facts, "weft": [round(it) for it in self.facts["weft"]]}
        with self.graph.section("Draft from afar"):
            self._read_faces()
            self.radii = self._widths * tuple(it / 2 for it in self._pitch)

    def _laid(self, uv: Value) -> Value:
        """Also reads what the cloth is like there."""
        graph, even = self.graph, uv * self._threads
        self._widths = loom_widths(self._openness(), graph.fact("Weft Ratio", self._ratio()))
        self._own_widths, self._colors, self._place = self._widths, [], even
        if self._loom.meta["has_orders"]:
            across = dict(zip(_FAMILIES, graph.channels(even), strict=False))
            means = [self._order(f"{it}_by_place", it, across[it], "Linear") for it in _FAMILIES]
            self._colors = [it["Color"] / it["Alpha"] for it in means]
            self._own_widths = self._widths * graph.pair(*(it["Alpha"] for it in means))
            shifts = [self._shift(it, across[it]) for it in _FAMILIES]
            self._place = even + graph.vector(*shifts) if any(shifts) else even
        name_values(widths=self._own_widths, thread_place=self._place)
        return (self._place - 0.5) / self._threads

    def _ratio(self) -> float:
        warp, weft = units.yarn_widths(self.meta)
        return weft / warp

    def _openness(self) -> Value:
        graph, settings, surface = self.graph, self.settings, self.surface
        found = []
        if settings.fixed("fabric.density_image"):
            extension = "EXTEND" if surface.extension == "CLIP" else surface.extension
            image = settings.stored("density").images["values"]
            found.append(graph.image(image, surface.uv, extension)["Color"].dot(X))
        if name := settings.fixed("fabric.density_attribute"):
            found.append(graph.node("Attribute", attribute_name=name)["Color"].dot((1 / 3,) * 3))
        openness = settings.live("fabric.openness")
        if not found:
            return openness
        density = found[0].max(found[1]) if len(found) > 1 else found[0]
        return graph.mix(density, openness, settings.live("fabric.painted_openness"))

    def _order(self, name: str, family: str, place: Value, how: str, graph: Any = None) -> Any:
        """One of a family's maps, at a place from the edge of its first thread."""
        graph = graph or self.graph
        point = graph.pair(place * (1 / self._loom.size(family)[0]), 0.5)
        return graph.image(self._loom.images[name], point, "REPEAT", how)

    def _shift(self, family: str, place: Value) -> Value | float:
        """How far uneven spacing has moved the threads."""
        if f"{family}_places" not in self._loom.images:
            return 0.0
        samples = self._loom.size(f"{family}_places")[0] / self._loom.size(family)[0]
        step = self.graph.math("FLOOR", place * samples)
        texel = self._order(f"{family}_places", family, (step + 0.5) / samples, "Closest")
        shift, change, _ = self.graph.channels(texel["Color"])
        return change.madd(place * samples - step, shift)

    def _centre(self) -> Value:
        across = abs(self.graph.math("FRACTION", self._place) - 0.5)
        warp, weft, _ = self.graph.channels(across.madd(-2.0, self._own_widths))
        return warp.max(weft) > 0.0

    def _read_faces(self) -> None:
        graph, (columns, rows) = self.graph, self._loom.size("faces")
        point = self._place * (1 / columns, 1 / rows, 0.0)
        faces = graph.image(self._loom.images["faces"], point, "REPEAT")
        side = self.surface.backfacing.madd(-2.0, 1.0)
        self._warp_share, change = loom_share(self._own_widths, faces["Alpha"] * side)
        self._covariance: Value | None = None
        if self._loom.meta["is_joint"] and self._colors:
            apart = (self._colors[0] - self._colors[1]) * faces["Alpha"]
            self._covariance = (faces["Color"] - apart) * (change * side)
        name_values(warp_share=self._warp_share, covariance=self._covariance)

    def reach(self) -> Reach:
        reach, graph = super().reach(), self.graph
        with graph.section("Gaps between the yarns"):
            if self.settings.fixed("fabric.model") == "FLAT":
                thin = loom.depth_shown(self.settings.material)
                reach = Reach(reach.texels * thin, reach.thickness * thin, reach.density)
            turns = graph.fact("Turns", self._loom.meta["turns"])
            self._kept = loom_kept(self._own_widths, reach.texels * (1 / self.width), turns)
            gaps = (1.0 - self._own_widths).max(0.0)
            self.openness = gaps.dot(X) * gaps.dot(Y)
        name_values(kept=self._kept, local_openness=self.openness)
        return reach

    def nearness(self, pixel: Value) -> Value:
        is_hidden = self.settings.fixed("fabric.pattern_only")
        return self.graph.constant(0.0) if is_hidden else super().nearness(pixel)

    def wholeness(self, pixel: Value) -> Value:
        is_hidden = self.settings.fixed("fabric.pattern_only")
        return self.graph.constant(1.0) if is_hidden else super().wholeness(pixel)

    def afar(self, point: Value, interpolation: str) -> Afar:
        return replace(super().afar(point, interpolation), kept=self._kept)

    def _tapped(self, reach: Reach, point: Value, middle: Value, interpolation: str) -> Value:
        return (self.opacity - 1.0).madd(self._kept, 1.0)

    def _met_ahead(self, reach: Reach, point: Value, middle: Value, height: Value) -> Value:
        """It has a fair chance with what is left of the cloth, of which the outer parts are air."""
        left = self.graph.ramp(height, -_FILLED_HEIGHT, _FILLED_HEIGHT)
        return 1.0 - self.graph.math("POWER", (self._kept * self.openness).max(1e-3), left)

    def first_share(self) -> Value:
        return 1.0 - self._warp_share if self.facts["weft"][0] else self._warp_share

    def color_afar(self, first_share: Value | None = None) -> Operand:
        if not self._colors:
            return 1.0
        weft = self.graph.mix(first_share or self.first_share(), *self.facts["weft"][::-1])
        color = self.graph.mix(weft, *self._colors)
        return (color + self._covariance).max(0.0) if self._covariance else color

    def color_at(self, hit: YarnHit) -> Operand:
        if not self._colors:
            return 1.0
        places = self.graph.channels(hit.place.madd(self._threads, 0.5))
        each = (
            self._order(it, it, at, "Closest") for it, at in zip(_FAMILIES, places, strict=False)
        )
        return self.graph.mix(hit.layer, *(it["Color"] for it in each))

    def frame(self, hit: YarnHit) -> tuple[Value, Pair | None]:
        graph, axis = self.graph, self.graph.mix(hit.layer, Y, X)
        warp, weft = (PLY_LENGTH * it for it in units.yarn_radii(self.meta))
        plies = (hit.place * (self.size[0] / weft, self.size[1] / warp, 0.0)).dot(axis)
        thread = graph.math("ROUND", (hit.place * self._threads).dot(graph.mix(hit.layer, X, Y)))
        turn = graph.math("FRACT", thread.madd(PLY_STAGGER, plies)) * math.tau
        return axis, (graph.math("COSINE", turn), graph.math("SINE", turn))

    def _shape_yarns(self, swell: Value | None) -> Value | None:
        assert isinstance(self.radii, Value)
        crimp = self.radii.dot((0.25 * (1 + self._loom.meta["widths"][1]),) * 3)
        radii = loom_swollen(self.radii, swell) if swell else self.radii
        self.shape = {_SHAPE: self.graph.vector(*self.graph.channels(radii)[:2], crimp)}
        return None

    def trace(self, reach: Reach, table_point: Value, pixel: Value) -> YarnHit:
        hit = super().trace(reach, table_point, pixel)
        with self.graph.section("Behind the yarns"):
            filled = self.graph.mix(loom_filled(self._own_widths), hit.coverage, 1.0)
            covered = (1.0 - hit.found).max(hit.covered)
        return replace(hit, coverage=filled, covered=covered)

    def _overshoot(self, finest: Any, widest: Any) -> Any:
        """Between yarns that nearly touch, a long step would skip their edges."""
        crowding = widest.graph.ramp(widest, 0.3 * max(self._pitch), 0.45 * max(self._pitch))
        return super()._overshoot(finest, widest) * crowding.madd(-2 / 3, 1.0)

    def _way_to_read(self, point: Value, axis: tuple[float, ...]) -> Value | None:
        past = self.graph.math("FRACT", (point * self._threads).dot(axis))
        return (past > 0.5).madd(2.0, -1.0)

    def _half_depth(self) -> Value:
        crimp = self.shape[_SHAPE].dot((0.0, 0.0, 1.0))
        return crimp.madd(HIGHEST_FLOAT, self._radii(self.graph)[1] * DEEPEST_CHORD)

    def _radii(self, graph: Graph) -> tuple[Value, Value]:
        shape = self.shape[_SHAPE] if graph is self.graph else graph.input(_SHAPE, "Vector")
        (least, most), warp, weft = self._loom.meta["widths"], shape.dot(X), shape.dot(Y)
        return warp.min(weft) * least, (warp.max(weft) * most).min(max(self._pitch) / 2)

    def _reader(self, name: str, interpolation: str) -> Plan:
        """Of the threads' field, which is worked out, and so the same for both engines."""
        if (name, "") not in self._readers:
            self._readers[name, ""] = self._field()
        return self._readers[name, ""]

    def _field(self) -> Plan:
        graph = Graph(".Loom", "The chords and the heights of the yarns at a place")
        place, shape = graph.input("Place", "Vector") * self._threads, graph.input(_SHAPE, "Vector")
        crossing = graph.math("FLOOR", place + 0.5)
        inside, (ends, picks) = place - crossing, self._loom.meta["size"]
        texel = graph.math("FRACTION", (crossing + 0.5) * (1 / ends, 1 / picks, 0.0))
        paths = []
        for page, along in ((0.0, Y), (0.5, X)):
            point = texel.madd((1.0, 0.5, 0.0), (0.0, page, 0.0))
            controls = graph.image(self._loom.images["paths"], point, "EXTEND", "Closest")
            paths.append(loom_path(controls["Color"], inside.dot(along)))
        radii, crimp = shape, shape.dot((0.0, 0.0, 1.0))
        if self._loom.meta["widths"] != [1, 1]:
            own = (
                self._order(it, it, crossing.dot(axis) + 0.5, "Closest", graph)["Alpha"]
                for it, axis in zip(_FAMILIES, (X, Y), strict=True)
            )
            radii = shape * graph.pair(*own)
        radii = radii.min(tuple(WIDEST_YARN / 2 * it for it in self._pitch))
        slopes = (
            graph.pair(paths[0][1], paths[1][1]) * crimp / (self._pitch[1], self._pitch[0], 1.0)
        )
        chords = loom_chords(radii, inside * self._pitch, slopes)
        graph.output("Color", graph.vector(chords.dot(X), chords.dot(Y), paths[0][0] * crimp))
        graph.output("Alpha", paths[1][0] * crimp)
        return graph.finish()
