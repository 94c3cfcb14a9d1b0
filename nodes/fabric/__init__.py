"""Fabric for Cycles and EEVEE: threads over a Transparent BSDF, mixed by what the ray meets."""

from collections.abc import Callable
from typing import Any

from ...materials.cache import BoundedCache
from ...materials.fabric.constants import (
    FULL_ROUNDNESS,
    LEAST_NORMAL_Z,
    SHEEN_GRAZING,
    SHEEN_HEAD_ON,
)
from ...materials.store import Stored
from ..graph import Value, name_values
from ..settings import Settings
from ..surface import Surface
from .mask import Hit, Mask, Reach

DESCRIPTION = "Threads with thickness: open head-on, and closing as a ray slants"

# Mean colours of threads, by the keys of the colour's bake and the mask's.
_mean_colors: BoundedCache[tuple[str, str], tuple[float, ...]] = BoundedCache(256)


def shader(settings: Settings, blend: Callable[[Value], Value]) -> Value:
    """The group's shader. `blend` mixes the material's own into the threads'."""
    graph, surface = settings.graph, Surface(settings)
    mask = Mask(settings, surface)
    cloth = _Cloth(settings, mask)

    def cover(coverage: Value, threads: Value) -> Value:
        """Each branch has BSDFs of its own: Cycles runs whatever two branches share."""
        if standing := cloth.standing():
            coverage = coverage * standing
        return graph.mix_shaders(coverage, graph.node("BsdfTransparent")[0], blend(threads))

    if mask.model == "FLAT":
        with graph.section("Plain alpha"):
            return cover(mask.opacity, cloth.detailed(Hit(mask.opacity, 0.0, 0.0, surface.uv)))
    reach = mask.reach()
    taps = mask.three_taps(reach)
    with graph.section("Threads from afar"):
        pixel = mask.pixel(reach)
        quick = mask.quick(taps, pixel)
        seen = cover(quick.coverage, cloth.detailed(quick, reach))
    name_values(texels_per_pixel=pixel)
    if not mask.pattern_only:
        hit = mask.walk(reach, taps)
        with graph.section("Threads close up"):
            near = cover(hit.coverage, cloth.detailed(hit, reach, cloth.outward(hit.uv)))
            seen = graph.mix_shaders(mask.nearness(pixel), seen, near)
    with graph.section("Shadows and bounced light"):
        path = graph.node("LightPath")
        is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"])
        result = graph.mix_shaders(is_seen, cover(taps.coverage, cloth.plain()), seen)
        # Light that has been scattered is too blurred to show the threads that three taps miss.
        is_scattered = path["Diffuse Depth"] > 0.5
        result = graph.mix_shaders(is_scattered, result, cover(taps.most, cloth.plain()))
    with graph.section("A solid thread needs no reach"):
        solid = cover(graph.constant(1.0), cloth.plain())
        return graph.mix_shaders(mask.opacity - is_seen > 0.999, result, solid)


class _Cloth:
    """The threads' colours and normals, as in `gpu_shaders/fabric/surface.glsl`."""

    def __init__(self, settings: Settings, mask: Mask) -> None:
        self.settings, self.graph, self.mask = settings, settings.graph, mask
        self.surface = mask.surface
        self.extension = "EXTEND" if mask.surface.extension == "CLIP" else mask.surface.extension
        self.color = settings.stored("color") if settings.fixed("fabric.color_image") else None
        self.translucency = settings.live("fabric.translucency")

    def standing(self) -> Value | None:
        """The share that is left by clipping, and by the alpha of a colour image over a weave."""
        uv = self.surface.uv
        is_clipped = self.surface.extension == "CLIP" and self.mask.extension != "CLIP"
        share = self.surface.inside(uv) if is_clipped else None
        if self.color and self.mask.is_weave:
            alpha = self.graph.image(self.color.images["color"], uv, self.extension)["Alpha"]
            return alpha * share if share else alpha
        return share

    def plain(self) -> Value:
        """A thin diffuser: what does not come back from the lit side glows out of the other."""
        color = self._color(self.surface.uv, self.mask.opacity > 0.0)
        back, through = (
            self.graph.node(k, {0: color})[0] for k in ("BsdfDiffuse", "BsdfTranslucent")
        )
        return self.graph.mix_shaders(self.translucency, back, through)

    def detailed(self, hit: Hit, reach: Reach | None = None, outward: Value | None = None) -> Value:
        """The same, with the threads' own normals, their walls and their sheen."""
        graph, settings, normal = self.graph, self.settings, self.surface.normal
        color = self._color(hit.uv, hit.placed)
        front, behind = color * (1.0 - self.translucency), color * self.translucency
        front_normal = back_normal = self._mapped_normal(hit.uv)
        if reach:
            face, wall = (
                front_normal,
                normal.madd(-normal.dot(self.surface.view), self.surface.view),
            )
            if outward:
                face = outward.madd(settings.live("fabric.roundness") * FULL_ROUNDNESS, face)
                wall = wall.madd(0.05, outward)
            wall = wall.unit()
            # A wall is lit as if it leaned back by half: Cycles lets no BSDF see behind its face.
            front_normal = graph.mix(hit.walls, face, normal + wall).unit()
            back_normal = graph.mix(hit.walls, face, normal - wall).unit()
            wall_front, wall_behind = self._walls(color, hit.depth, reach.thickness)
            front = graph.mix(hit.walls, front, wall_front)
            behind = graph.mix(hit.walls, behind, wall_behind)
        if settings.uses("fabric.sheen"):
            grazing = 1.0 - abs(normal.dot(self.surface.view))
            shine = (grazing * grazing).madd(SHEEN_GRAZING, SHEEN_HEAD_ON) * settings.live(
                "fabric.sheen"
            )
            front = graph.node("Gamma", {0: color, 1: 0.5})[0].madd(shine, front).min(1.0)
        return graph.add_shaders(
            graph.node("BsdfDiffuse", {"Color": front, "Normal": front_normal})[0],
            graph.node("BsdfTranslucent", {"Color": behind, "Normal": back_normal})[0],
        )

    def _color(self, uv: Value, placed: Value | float) -> Value:
        """The threads' colour. The share `placed` is read at `uv`; the rest is their mean."""
        tint = self.settings.live("fabric.color")
        if self.color is None:
            return tint
        image, mask = self.color.images["color"], self.mask
        if mask.is_weave or mask.pattern_only:
            stored = self.graph.image(image, self.surface.uv, self.extension)["Color"]
        else:
            # Where the mask cuts this very image, blending texels would bring in the holes' colour.
            rows, columns = map(int, self.color.layouts["color"].split()[1:3])
            is_cut = columns >= mask.size[0] and rows >= mask.size[1]
            texture = self.graph.image(image, uv, self.extension, "Closest" if is_cut else "Linear")
            mean = _mean_color(self.color, self.settings.stored("mask"))
            stored = self.graph.mix(placed, mean, texture["Color"]) if is_cut else texture["Color"]
        return self.graph.from_srgb(stored) * tint

    def _mapped_normal(self, uv: Value) -> Value:
        graph, surface = self.graph, self.surface
        if not self.settings.fixed("fabric.normal_image"):
            return surface.normal
        grad_u, grad_v = surface.gradients()
        image = self.settings.stored("normal").images["normal"]
        stored = graph.image(image, uv, self.extension)["Color"]
        x, y, z = (stored.madd(2.0, -1.0) * surface.flips(uv)).parts()
        # From behind, a bump is a dent.
        strength = self.settings.live("fabric.normal_strength") * surface.backfacing.madd(-2.0, 1.0)
        lean = grad_u.unit().madd(x, grad_v.unit() * y)
        return lean.madd(strength, surface.normal * z.max(LEAST_NORMAL_Z)).unit()

    def outward(self, uv: Value) -> Value:
        """The part of the thread's own normal that lies along the surface."""
        graph, mask = self.graph, self.mask
        grad_u, grad_v = self.surface.gradients()
        place = uv * mask.repeats
        cell = graph.image(mask.cells, place, mask.extension)
        lean = graph.vector(graph.channels(cell["Color"])[2], cell["Alpha"])
        lean = lean.madd((255 / 127, 255 / 127, 0.0), (-128 / 127, -128 / 127, 0.0))
        if mask.extension == "MIRROR":
            lean = lean * self.surface.flips(place)
        x, y, _ = (lean * (mask.repeats * mask.size)).parts()
        return grad_u.madd(x, grad_v * y).unit() * lean.length()

    def _walls(self, thread: Value, depth: Value | float, thickness: Value) -> tuple[Value, Value]:
        """A wall's colour for light from the viewer's side, and from the other."""
        graph, settings = self.graph, self.settings
        color = settings.live("fabric.wall_color")
        if settings.fixed("fabric.wall_blend") == "MULTIPLY":
            color = color * thread
        sides = []
        for distance in (depth, 1.0 - depth):
            # The sky out of one end of a slot is at most a half, and less the deeper the wall lies.
            slope = thickness * distance * (0.5 / self.mask.meta["hole_width"])
            hidden = slope * graph.math("INVERSE_SQRT", slope.madd(slope, 1.0))
            darkest = settings.live("fabric.occlusion") * (self.translucency - 1.0) * 0.5
            sides.append(color * hidden.madd(darkest, 0.5))
        return sides[0], sides[1]


def _mean_color(color: Stored, mask: Stored) -> tuple[float, ...]:
    """Of the colour image's stored values under the threads, from an even sample."""
    if (color.key, mask.key) not in _mean_colors:
        from ...bake.tracer import spread

        def sample(array: Any) -> Any:
            x, y = (spread(4096) * array.shape[1::-1]).astype(int).T
            return array[y, x] / 255

        weights = sample(mask.array("cells"))[:, 0] + 1e-6
        mean = weights @ sample(color.array("color"))[:, :3] / weights.sum()
        _mean_colors[color.key, mask.key] = tuple(map(float, mean))
    return _mean_colors[color.key, mask.key]
