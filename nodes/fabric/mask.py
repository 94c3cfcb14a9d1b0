"""How much of a ray a fabric's threads stop, as nodes.

Both engines take many samples in a pixel, so nothing is prefiltered: each ray reads the mask's own
texels along its reach. A quick ray reads three, and a baked gain makes up for the threads that
those miss, which leaves the mean exact at any reach. Where the eye can make out the threads,
a ray reads more.
"""

from dataclasses import dataclass

from ...materials.fabric import units
from ..common.settings import Settings
from ..common.surface import Surface
from ..language.graph import Graph, Named, Operand, Value, name_values

_STEPS = 12
# Steps this long, in thread widths, begin to jump over threads, and then do so freely.
_SAFE_STEP, _BLIND_STEP = 0.3, 0.5
# Rays are walked from where a thread is this many pixels wide. In between, both ways are shaded.
_FAR_PIXELS, _NEAR_PIXELS = 0.6, 0.8


@dataclass(frozen=True)
class Reach(Named):
    """A ray's way across the slab."""

    texels: Value
    """From where it leaves to where it enters; on a back face, the other way."""
    thickness: Value
    """In texels."""
    density: Value
    """Texels to a world unit."""


@dataclass(frozen=True)
class Taps(Named):
    """Three readings along a ray."""

    coverage: Value
    most: Value
    """The greatest opacity among them."""
    half: Value
    """From the middle to the first of the `ends`, in repeats of the mask."""
    ends: tuple[Value, Value]
    mean: Value
    """The whole mask's transmittance at this reach."""


@dataclass(frozen=True)
class Hit(Named):
    """What a ray meets."""

    coverage: Value
    walls: Value | float
    """The share of the coverage that is the threads' sides."""
    depth: Value | float
    """From 0 at the viewer's side to 1 at the other."""
    uv: Value
    """In repeats of the colour image."""
    placed: Value | float = 1.0
    """The share of the coverage that was found at `uv`. The rest is the baked gain's."""


class Mask:
    """A baked mask, as it lies on the surface."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        self.settings, self.surface, self.graph = settings, surface, settings.graph
        stored = settings.stored("mask")
        self.meta, self.cells, self._table = (
            stored.meta,
            stored.images["cells"],
            stored.images["mean"],
        )
        self._table_rows, self._table_columns = map(int, stored.layouts["mean"].split()[1:3])
        self.size = (*map(float, self.meta["size"]), 0.0)
        self.model = settings.fixed("fabric.model")
        self.pattern_only = settings.fixed("fabric.pattern_only")
        self.is_weave = "weave" in self.meta
        self.in_use = [it for it in ("slubs", "heather", "moire") if settings.uses(f"fabric.{it}")]
        """Of these settings. Only a round weave shows them."""
        self.extension = self._extension()
        with self.graph.section("Mask"):
            self.repeats = self._repeats()
            self.plain_uv = surface.uv * self.repeats
            self.uv = self._laid(self.plain_uv)
            self.opacity = self._centre()
        name_values(mask_uv=self.uv, **vars(self))

    def _laid(self, uv: Value) -> Value:
        """The place in the threads' pattern, for one in repeats of the mask."""
        return uv

    def _centre(self) -> Value:
        """The opacity at the mesh's own point."""
        if self.pattern_only:
            return self.graph.constant(1.0 - self.meta["openness"])
        return _red(self.graph.image(self.cells, self.uv, self.extension, "Closest")["Color"])

    def color_afar(self, first_share: Value | None = None) -> Operand:
        """The threads' own mean colour, if the first family has this share of what is seen."""
        return 1.0

    def reach(self) -> Reach:
        graph, surface = self.graph, self.surface
        with graph.section("Reach"):
            texels = self.repeats * self.size
            across, up = surface.mesh_gradients
            # A texel's length is the side of a square of its area.
            columns, rows, _ = (texels * surface.tiling).parts()
            density = (across.cross(up).length() * abs(columns * rows)).sqrt()
            # The glTF exporter takes any group's "Thickness" for a volume's, and culls back faces.
            thickness = self.settings.live("fabric.thickness", "Thread Thickness")
            if self.settings.fixed("fabric.thickness_unit") == "TEXEL":
                depth = thickness / density
            else:
                depth, thickness = thickness, thickness * density
            slope = graph.vector(across.dot(surface.view), up.dot(surface.view))
            reach = surface.tiled(slope, texels) * (depth / abs(surface.normal.dot(surface.view)))
            if self.model == "WALLS":
                reach = reach.max(-1.0).min(1.0)
        name_values(thickness_in_texels=thickness)
        return Reach(reach, thickness, density)

    def _read_table(self, reach: Reach) -> tuple[Value, Value]:
        """The mask's transmittance at this reach, and the taps' gain."""
        graph = self.graph
        with graph.section("Baked table"):
            table = graph.image(self._table, self._table_point(reach.texels), "EXTEND")["Color"]
            mean, _, gain = graph.channels(table)
        name_values(mean=mean, gain=gain)
        return mean, gain

    def three_taps(self, reach: Reach) -> Taps:
        """The ray's two ends and its middle."""
        graph = self.graph
        mean, gain = self._read_table(reach)
        with graph.section("Three taps"):
            half = reach.texels * self.per_texel(0.5)
            if self.pattern_only:
                return Taps(1.0 - mean, 1.0 - mean, half, (self.opacity, self.opacity), mean)
            ahead, behind = (
                _red(graph.image(self.cells, end, self.extension, "Closest")["Color"])
                for end in (self.uv + half, self.uv - half)
            )
            most = self.opacity.max(ahead).max(behind)
            if "round" in self.meta:
                # Its gain is for round taps. Only Walls comes here, whose rays are short.
                return Taps(most, most, half, (ahead, behind), mean)
            coverage = (most - 1.0).madd(self._unless_clipped(gain), 1.0)
            return Taps(coverage, most, half, (ahead, behind), mean)

    def _unless_clipped(self, factor: Value) -> Value:
        """A factor on what holes pass. It is 1 beyond a clipped mask, which has no threads."""
        if self.extension != "CLIP":
            return factor
        return self.graph.mix(self.surface.inside(self.uv), 1.0, factor)

    def pixel(self, reach: Reach) -> Value:
        """Texels across a pixel of the render."""
        return self.surface.pixel_length() * reach.density

    def quick(self, taps: Taps, pixel: Value) -> Hit:
        """What three taps meet. Where a pixel spans half a repeat, the mean has less noise."""
        graph = self.graph
        ahead, behind = taps.ends
        aside = (ahead > behind).madd(2.0, -1.0) * (taps.most > self.opacity)
        place = taps.half.madd(aside, self.uv) / self.repeats
        coverage, faces = taps.coverage, self.opacity
        if self.extension != "CLIP":
            whole = self.wholeness(pixel)
            coverage = graph.mix(whole, coverage, 1.0 - taps.mean)
            faces = graph.mix(whole, faces, 1.0 - self.meta["openness"])
        return Hit(coverage, 1.0 - faces / coverage, 0.5, place, taps.most / coverage)

    def wholeness(self, pixel: Value) -> Value:
        """1 where a pixel spans half a repeat, and 0 where the picture shows the pattern."""
        return self.graph.ramp(pixel, 0.25 * max(self.size), 0.5 * max(self.size))

    def nearness(self, pixel: Value) -> Value:
        """1 where the picture shows single threads, 0 where it does not."""
        return self.graph.ramp(self.meta["thread_width"] / pixel, _FAR_PIXELS, _NEAR_PIXELS)

    def walk(self, reach: Reach, taps: Taps) -> Hit:
        """The ray in short steps, which also tell where it meets a thread's side."""
        graph = self.graph
        with graph.section("Walk"):
            travel = taps.half * self.surface.backfacing.madd(4.0, -2.0)
            entry = travel.madd(-0.5, self.uv)
            face, most, depth = self._walk(entry, travel)
            width = self.meta["thread_width"] * _STEPS
            blind = graph.ramp(reach.texels.length(), _SAFE_STEP * width, _BLIND_STEP * width)
            coverage = graph.mix(blind, most, taps.coverage)
            place = travel.madd(depth, entry) / self.repeats
            return Hit(coverage, (1.0 - face / coverage).saturate(), depth, place, most / coverage)

    def _walk(self, entry: Value, travel: Value) -> tuple[Value, Value, Value]:
        graph = Graph(".Fabric walk", "The mask's opacity along a ray")
        point = graph.input("Entry", "Vector")
        step = graph.input("Travel", "Vector") * (1.0 / _STEPS)
        with graph.section("Greatest opacity so far"):
            face = most = total = graph.image(self.cells, point, self.extension, "Closest")["Color"]
            for _ in range(_STEPS):
                point = point + step
                most = most.max(graph.image(self.cells, point, self.extension, "Closest")["Color"])
                total = total + most
        opacity = _red(most)
        graph.output("Face", _red(face))
        graph.output("Most", opacity)
        # The mean depth at which light is stopped, summed by parts.
        graph.output("Depth", (_red(total) / opacity).madd(-1.0 / _STEPS, 1.0 + 1.0 / _STEPS))
        found = self.graph.call(graph.finish(), {"Entry": entry, "Travel": travel})
        return found["Face"], found["Most"], found["Depth"]

    def _extension(self) -> str:
        """A weave always repeats; a mask with a tiling of its own is clipped with the colour."""
        extension = "REPEAT" if self.is_weave else self.surface.extension
        if extension != "CLIP":
            return extension
        fixed = self.settings.fixed
        is_tiled = fixed("fabric.opacity_image") and fixed("fabric.mask_tiling") != [1.0, 1.0]
        return "REPEAT" if is_tiled or self.pattern_only else "CLIP"

    def flips(self) -> Value | tuple[float, ...]:
        """-1 along each axis on which the mask is mirrored here, else 1."""
        return self.surface.flips(self.uv) if self.extension == "MIRROR" else (1.0, 1.0, 1.0)

    def per_texel(self, factor: float) -> tuple[float, ...]:
        return factor / self.size[0], factor / self.size[1], 0.0

    def _repeats(self) -> Value:
        """`units.mask_repeats`, from live settings."""
        if self.is_weave:
            repeats = (*units.repeats_at_unit_size(self.meta), 0.0)
            size = self.settings.live("fabric.thread_size")
            if self.settings.size_notes():
                return self.settings.live("repeat_metres", "Repeat") * repeats / size
            stretch = self.settings.fixed("fabric.weave_stretch") ** 0.5
            return (1.0 / size) * (repeats[0] * stretch, repeats[1] / stretch, 0.0)
        if self.settings.fixed("fabric.opacity_image"):
            return self.settings.live("fabric.mask_tiling")
        return self.graph.vector(1.0, 1.0)

    def _table_point(self, reach: Value) -> Value:
        """`reach_table.coordinates`, as a place in the table's image."""
        graph = self.graph
        if self.extension == "MIRROR":
            reach = reach * self.flips()
        x, y, _ = graph.channels(reach)
        # Half a turn less the azimuth, signed: the two halves of the table mirror each other.
        root_x, root_y = abs(x).sqrt(), abs(y).sqrt()
        side = (x * y < 0.0) - 0.5
        turn = root_x / (root_x + root_y) * side
        row = graph.math("LOGARITHM", reach.length() + 1.0, 1.0 + self.meta["longest_reach"])
        columns, rows = self._table_columns, self._table_rows
        scale = (1.0 - 1.0 / columns, 1.0 - 1.0 / rows, 0.0)
        return graph.vector(turn, row).madd(scale, (0.5, 0.5 / rows, 0.0))


def _red(color: Value) -> Value:
    return color.graph.channels(color)[0]
