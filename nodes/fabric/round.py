"""How a ray meets round threads, as nodes. `bake/threads.py` describes the data.

Lengths are in texels, for threads as thick as they are wide. A point is a vector: its place in
repeats of the mask, and its height over the front of the mesh. Where the eye can make out the
threads a ray is sphere traced (Hart 1996), since a yarn's chord gives the distance to it. Shadows
take three taps and a baked gain, and from afar one tap and a table give the exact mean.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

from ...bake import view_table
from ...bake.round_table import TAP_HEIGHT, TAP_SLANT
from ...bake.streaks import THICKEST
from ...materials.fabric import units
from ...materials.fabric.constants import UNEVEN_WIDTH
from ...materials.fabric.properties import LOOMS
from ..common import filtering
from ..common.settings import Settings
from ..common.surface import Surface
from ..formulas import Pair
from ..formulas.round import rib_shade, yarn_covered, yarn_shift, yarn_swell
from ..language import loops
from ..language.eevee import Variant
from ..language.graph import Graph, Named, Operand, Outputs, Value, X, Y, name_values
from ..language.plan import Plan
from .mask import Mask, Reach
from .streaks import Streaks

_STEPS = 11
_FINEST_CUBIC = 1.5
_LOTS_A_TEXEL = 32.0
_SAME_SHARE = 0.005


@dataclass(frozen=True)
class YarnHit(Named):
    """Where a ray meets a yarn. Vectors are in the mask's axes, with z toward the viewer."""

    coverage: Value
    found: Value
    """The share of the coverage that was found at `uv`."""
    uv: Value
    """In repeats of the colour image."""
    place: Value
    """In repeats of the mask, after the yarns' unevenness."""
    normal: Value
    layer: Value | float
    covered: Value | float
    """From 0 in the open to 1 right under the other layer."""


@dataclass(frozen=True)
class Afar(Named):
    """What a ray meets of threads that are too small to be made out."""

    kept: Value
    """The share of the head-on openness that is still open."""
    first_slope: Value
    second_slope: Value
    """The ray's slope across each family of yarns."""
    second_over_first: Value
    """Of the widths that the families show."""


class RoundMask(Mask):
    """A round bake, as it lies on the surface."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        super().__init__(settings, surface)
        self.facts, self.images = self.meta["round"], settings.stored("mask").images
        self.width: float = self.meta["thread_width"]
        self.is_woven = self.facts["layers"] == 2
        # Cubic would blur the finest threads away.
        self.smooth = "Cubic" if self.facts["radii"][0] >= _FINEST_CUBIC else "Linear"
        self._readers: dict[tuple[str, str], Plan] = {}
        self.openness: Value | float = self.meta["openness"]
        self.shape: dict[str, Value] = {}
        """What the field's reader takes beside a place."""
        self.radii: Operand = (*units.yarn_radii(self.meta), 0.0)
        """Of each layer's yarns."""
        self.eevee = Variant(self.graph)
        self.streaks = Streaks(self, self.is_woven)
        has_moire = "moire" in self.in_use and self.meta.get("weave") in LOOMS
        self.moire = settings.live("fabric.moire") if has_moire else None

    def table_point(self, reach: Reach) -> Value:
        """Where a reach lies in the maps of `bake/view_table.py`."""
        with self.graph.section("Place in the tables"):
            texels = reach.texels * self.flips()
            radius = 0.5 - 0.5 / view_table.SIDE
            scale = radius / (texels.length() + view_table.middle_reach(self.meta))
            point = texels.madd(scale, (0.5, 0.5, 0.0))
        name_values(table_point=point)
        return point

    def afar(self, point: Value, interpolation: str) -> Afar:
        """Cycles runs for all rays what two branches share, so each interpolates its own way."""
        table = self.graph.image(self.images["views"], point, "EXTEND", interpolation)
        kept, first, second = self.graph.channels(table["Color"])
        return Afar(self._unless_clipped(kept), first, second, table["Alpha"])

    def evened(self, afar: Afar, pixel: Value | None = None, moire: Value | None = None) -> Value:
        """Coverage from one tap: a hole passes the share of its light that holes do on average.

        Where a `pixel` spans half a repeat, the mask's mean has less noise than the tap. But two
        layers show their `moire` only as far as each ray reads both at its own point.
        """
        opacity = self.opacity
        if pixel and self.extension != "CLIP":
            whole = self.wholeness(pixel) * (1.0 - moire) if moire else self.wholeness(pixel)
            opacity = self.graph.mix(whole, opacity, 1.0 - self.openness)
        passed = afar.kept * self.openness
        return self.streaks.covering((opacity - 1.0).madd(afar.kept, 1.0), passed)

    def shadow(self, reach: Reach, point: Value) -> Value:
        """Coverage for a ray that is not seen. `point` is its `table_point`.

        Cycles multiplies the shadows of doubled faces, so a filtered opacity would count twice. A
        soft mask gives one texel's instead, by a lot that both faces draw alike.
        """
        if not self.facts["is_soft"]:
            coverage = self._tapped(reach, point, self.uv, "Linear")
            if not self.streaks.slubs:
                return coverage
            passed = self.afar(point, "Closest").kept * self.openness
            return self.streaks.covering(coverage, passed)
        cell = self.graph.math("FLOOR", self.uv * tuple(it * _LOTS_A_TEXEL for it in self.size))
        lots = self.graph.node("TexWhiteNoise", {"Vector": cell}, noise_dimensions="2D")["Color"]
        middle = (lots - 0.5).madd(self.per_texel(1.0), self.uv)
        return self._tapped(reach, point, middle, "Closest")

    def _tapped(self, reach: Reach, point: Value, middle: Value, interpolation: str) -> Value:
        """Coverage from three points of the ray, as `bake/round_table.py` expects them."""
        graph, depth, most = self.graph, self.facts["depth"], None
        strictness = (reach.texels.dot(reach.texels) / (TAP_SLANT * self.width) ** 2).min(1.0)
        for z in (0.0, TAP_HEIGHT * depth, -TAP_HEIGHT * depth):
            place = reach.texels.madd(self.per_texel(z / self.width), middle) if z else middle
            layers, opacity = self._layers(graph, self.read("threads", place, interpolation))
            for chord, centre in layers:
                gap = centre.madd(strictness, strictness * -z) if z else centre * strictness
                met = gap * gap < chord
                met = met * opacity if opacity else met
                most = most.max(met) if most else met
        assert most
        gain = graph.image(self.images["gains"], point, "EXTEND", interpolation)["Color"].dot(X)
        return (most - 1.0).madd(self._unless_clipped(gain), 1.0)

    def trace(self, reach: Reach, table_point: Value, pixel: Value) -> YarnHit:
        graph = self.graph
        with graph.section("Unevenness"):
            shift, swell = self._unevenness()
        with graph.section("Trace"):
            room = 1.0 + UNEVEN_WIDTH * (swell is not None)
            if slubs := self.streaks.swell(self.radii):
                swell = swell + slubs if swell else slubs
            swell = self._shape_yarns(swell)
            half, widest = self._half_depth(), self._radii(graph)[1]
            if swell:
                half = half * room + widest * (THICKEST / 2 if slubs else 0.0)
            side = self.surface.backfacing.madd(-2.0, 1.0)
            rise = reach.texels.madd((1.0 / self.width,) * 3, (0.0, 0.0, 1.0)) * side
            scale = (*self.per_texel(1.0)[:2], 1.0)
            middle = self.uv * (1.0, 1.0, 0.0)
            middle = shift.madd(scale, middle) if shift else middle
            inputs = {"Entry": (rise * scale).madd(half, middle), "Ray": rise.unit() * -1.0 * scale}
            path = graph.node("LightPath")
            is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"])
            is_needed = (self.nearness(pixel) > 0.0) * is_seen
            marches = [
                self._march(self._step(swell is not None, interpolation), is_loop=is_loop)
                for interpolation, is_loop in (
                    (self.smooth, False),
                    (filtering.BY_TEXELS, loops.ARE_AVAILABLE),
                )
            ]
            found = graph.call(
                marches[0], inputs | self.shape | {"Swell": swell or 0.0, "Needed": is_needed}
            )
            self.eevee.replace(found.node, marches[1])
            point, is_met = found["Point"], found["Met"]
        with graph.section("A ray that is lost"):
            if self.facts["is_soft"]:
                # The first thread that a ray meets need not be the most opaque.
                coverage = self._tapped(reach, table_point, self.uv, "Linear")
            else:
                height = point.dot((0.0, 0.0, 1.0)) * side / half
                ahead = self._met_ahead(reach, table_point, middle, height)
                coverage = ((height > -1.0) * (1.0 - is_met)).madd(ahead, is_met)
        with graph.section("The yarn's normal"):
            normal, layer, other = self._normal(point, rise.unit(), swell)
            place = point - middle + self.plain_uv
            if not self.is_woven and not self.facts["is_soft"]:
                # A little way in, so that the colour under the holes is not blended in.
                place = normal.madd(self.per_texel(-min(self.facts["radii"][0], 1.0)), place)
            normal = normal * graph.vector(1.0, 1.0, side)
            uv = graph.mix(is_met, self.plain_uv, place) / self.repeats
            covered: Value | float = 0.0
            if other:
                depth, gap = other
                covered = yarn_covered(depth, gap * side, widest)
            return YarnHit(coverage, is_met, uv, point, normal, layer, covered)

    def _met_ahead(self, reach: Reach, point: Value, middle: Value, height: Value) -> Value:
        """The coverage of a ray that has run out of steps, at a height from 1 down to -1."""
        return self._tapped(reach, point, middle, "Closest")

    def _shape_yarns(self, swell: Value | None) -> Value | None:
        """Fills in `shape`. Returns the part of the swell that this leaves out."""
        return swell

    def _half_depth(self) -> Value | float:
        """Of the slab that holds the threads."""
        return float(self.facts["depth"] / 2)

    def _radii(self, graph: Graph) -> tuple[Value, Value] | tuple[float, float]:
        """Of the finest threads and of the thickest, in our graph or in one that takes `shape`."""
        finest, widest = self.facts["radii"]
        return finest, widest

    def first_share(self) -> Value | float:
        """Of the first family of yarns, in what is seen head-on."""
        front, back = self.facts["shares"]
        is_alike = abs(front - back) < _SAME_SHARE
        return float(front) if is_alike else self.graph.mix(self.surface.backfacing, front, back)

    def color_at(self, hit: YarnHit) -> Operand:
        """The own colour of the thread that a ray has met."""
        return self._rib_shade(hit.place)

    def color_afar(self, first_share: Value | None = None) -> Operand:
        return self._rib_shade(self.uv)

    def _rib_shade(self, place: Value) -> Operand:
        if self.meta.get("weave") != "RIB_KNIT":
            return 1.0
        rise = self.graph.math("SINE", place.dot((math.tau, 0.0, 0.0)))
        return rib_shade(rise * self.surface.backfacing.madd(-2.0, 1.0))

    def frame(self, hit: YarnHit) -> tuple[Value, Pair | None]:
        """The direction of that thread, and for a weave the phase of its plies."""
        graph = self.graph
        if not self.is_woven:
            axis = hit.normal.cross((0.0, 0.0, 1.0)).unit()
            return axis * (axis.dot((1.0, -0.3, 0.0)) > 0.0).madd(2.0, -1.0), None
        frames = [self.read(f"frame{it}", hit.place, "Cubic") for it in (0, 1)]
        frame, sine = (graph.mix(hit.layer, *(it[k] for it in frames)) for k in (0, 1))
        # Cubic interpolation shortens both of the frame's unit vectors.
        ply = graph.channels(graph.pair(frame.dot((0.0, 0.0, 1.0)), sine).unit())
        return (frame * (1.0, 1.0, 0.0)).unit(), ply[:2]

    def read(self, name: str, place: Value, interpolation: str = "") -> Outputs:
        """One of the bake's maps, as Color and Alpha."""
        if interpolation == "Closest":
            return self.graph.image(self.images[name], place, self.extension, interpolation)
        reader = self._reader(name, interpolation or self.smooth)
        found = self.graph.call(reader, {"Place": place, **self.shape})
        self.eevee.replace(found.node, self._reader(name, filtering.BY_TEXELS))
        return found

    def _reader(self, name: str, interpolation: str) -> Plan:
        if (name, interpolation) not in self._readers:
            group = filtering.reader(self.images[name], self.size, self.extension, interpolation)
            self._readers[name, interpolation] = group
        return self._readers[name, interpolation]

    def _layers(
        self, graph: Graph, texture: Outputs
    ) -> tuple[list[tuple[Value, Value]], Value | None]:
        """Each layer's chord and centre in a reading, and the opacity if it varies."""
        color = texture["Color"]
        if self.is_woven:
            red, green, blue = graph.channels(color)
            return [(red, blue), (green, texture["Alpha"])], None
        opacity = color.dot((0.0, 1.0, 0.0)) if self.facts["is_soft"] else None
        return [(color.dot((1.0, 0.0, 0.0)), color.dot((0.0, 0.0, 1.0)))], opacity

    def _march(self, step: Plan, *, is_loop: bool) -> Plan:
        """All the steps of a ray.

        EEVEE runs both sides of a Mix Shader, even in its shadow maps, so there the steps are in a
        loop that is run only if they are Needed. Cycles cannot have a loop whose count varies.
        """
        graph = Graph(".Fabric trace", "Where a ray meets round threads")
        state = {"Next": graph.input("Entry", "Vector"), "Least": graph.constant(1e6)}
        shared = {it: graph.input(it, "Vector") for it in ("Ray", "Swell", *self.shape)}
        is_needed = graph.input("Needed")

        def advance(before: loops.State) -> loops.State:
            after = graph.call(step, shared | {name: before[name] for name in state})
            return {name: after[name] for name in before}

        count = is_needed * _STEPS if is_loop else _STEPS
        found = loops.repeat(graph, count, state | {"Point": state["Next"]}, advance)
        finest, radius = self._radii(graph)
        graph.output("Point", found["Point"])
        graph.output("Met", found["Least"] < radius + 0.01 * finest)
        return graph.finish()

    def _step(self, is_uneven: bool, interpolation: str) -> Plan:
        """A ray that has come inside a yarn backs out to its surface."""
        graph = Graph(".Fabric step", "The distance to a yarn's axis, and the next point to read")
        point, ray, swell = (graph.input(it, "Vector") for it in ("Next", "Ray", "Swell"))
        finest, radius = self._radii(graph)
        shape = {name: graph.input(name, "Vector") for name in self.shape}
        z, squares = point.dot((0.0, 0.0, 1.0)), []
        reading = graph.call(self._reader("threads", interpolation), {"Place": point, **shape})
        layers = self._layers(graph, reading)[0]
        for (chord, centre), axis in zip(
            layers, ((-1.0, 0.0, 0.0), (0.0, -1.0, 0.0)), strict=False
        ):
            gap = z - centre
            square = swell.dot(axis) + radius * radius if is_uneven else radius * radius
            squares.append(gap.madd(gap, square - chord))
        distance = reduce(Value.min, squares).sqrt()
        least = graph.input("Least").min(distance)
        stride = (least > radius).madd(self._overshoot(finest, radius), distance - radius)
        graph.output("Point", point)
        graph.output("Next", ray.madd(stride, point))
        graph.output("Least", least)
        return graph.finish()

    def _normal(
        self, point: Value, back: Value, swell: Value | None
    ) -> tuple[Value, Value | float, tuple[Value, Value] | None]:
        """The outward normal and the layer; and the depth in the other layer, and the gap to it."""
        graph, z = self.graph, point.dot((0.0, 0.0, 1.0))
        layers = self._layers(graph, self.read("threads", point))[0]
        gaps = [z - centre for _, centre in layers]
        depths = [chord - gap * gap for (chord, _), gap in zip(layers, gaps, strict=True)]
        if swell:
            depths = [depth + it for depth, it in zip(depths, swell.parts(), strict=False)]
        layer = depths[1] > depths[0] if self.is_woven else 0.0

        def chosen(values: list[Value]) -> Value:
            return graph.mix(layer, *values) if self.is_woven else values[0]

        gap, slopes = chosen(gaps), []
        for axis, step in (
            (X, (0.5 / self.size[0], 0.0, 0.0)),
            (Y, (0.0, 0.5 / self.size[1], 0.0)),
        ):
            sign = self._way_to_read(point, axis)
            beside = sign.madd(step, point) if sign else point + step
            ahead = self._layers(graph, self.read("threads", beside))[0]
            chord, centre = (
                chosen([b[part] - a[part] for a, b in zip(ahead, layers, strict=True)])
                for part in (0, 1)
            )
            slope = centre.madd(gap * 2.0, chord)
            slopes.append(slope * sign if sign else slope)
        # From the yarn's axis to the point, which then goes back along the ray to the surface.
        outward = graph.vector(slopes[0], slopes[1], gap)
        toward = outward.dot(back)
        way = (toward.madd(toward, chosen(depths)).sqrt() - toward).max(0.0)
        normal = back.madd(way + 1e-4, outward).unit()
        if not self.is_woven:
            return normal, layer, None
        return normal, layer, (depths[0].min(depths[1]), chosen(gaps[::-1]))

    def _overshoot(self, finest: Any, widest: Any) -> Any:
        """Until a ray has been inside a yarn, a step goes this far past what is surely clear."""
        return finest * 0.6

    def _way_to_read(self, point: Value, axis: tuple[float, ...]) -> Value | None:
        """1 or -1, if the field is smooth on only one side of the point along this axis."""
        return None

    def _unevenness(self) -> tuple[Value | None, Value | None]:
        """The yarns' shift along x and y here, and the change of each layer's chord."""
        settings = self.settings
        if not self.is_woven:
            return None, None
        pitch = (*self.facts["pitch"], 0.0)
        place = self.uv * (self.size[0] / pitch[0], self.size[1] / pitch[1], 0.0)
        shift, swell = None, None
        if settings.uses("fabric.uneven_spacing"):
            shift = yarn_shift(place, pitch, settings.live("fabric.uneven_spacing"))
        if settings.uses("fabric.uneven_width"):
            swell = yarn_swell(place, self.facts["radii"][0], settings.live("fabric.uneven_width"))
        return shift, swell
