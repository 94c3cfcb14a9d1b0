"""Fabric for Cycles and EEVEE: threads over a Transparent BSDF, mixed by what the ray meets."""

from collections.abc import Callable

from .fabric_mask import Hit, Mask, Reach
from .graph import Value
from .settings import Settings
from .surface import Surface

DESCRIPTION = "Threads with thickness: open head-on, and closing as a ray slants"

# A wall is lit as if it leaned back to this slope: Cycles lets no BSDF see behind its face.
_WALL_LEAN = 1.0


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

    path = graph.node("LightPath")
    if mask.model == "FLAT":
        with graph.section("Plain alpha"):
            return cover(mask.opacity, cloth.detailed(Hit(mask.opacity, 0.0, 0.0, surface.uv)))
    with graph.section("Kind of ray"):
        is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"])
    reach = mask.reach()
    quick = mask.quick(reach)
    hit = mask.walk(reach, quick)
    with graph.section("Threads as the eye sees them"):
        seen = cover(hit.coverage, cloth.detailed(hit, reach))
    with graph.section("Shadows and bounced light"):
        result = graph.mix_shaders(is_seen, cover(quick, cloth.plain()), seen)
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
        color = self._color(self.surface.uv)
        back, through = (
            self.graph.node(k, {0: color})[0] for k in ("BsdfDiffuse", "BsdfTranslucent")
        )
        return self.graph.mix_shaders(self.translucency, back, through)

    def detailed(self, hit: Hit, reach: Reach | None = None) -> Value:
        """The same, with the threads' own normals, their walls and their sheen."""
        graph, settings, normal = self.graph, self.settings, self.surface.normal
        color = self._color(hit.uv)
        front, behind = color * (1.0 - self.translucency), color * self.translucency
        front_normal = back_normal = self._mapped_normal(hit.uv, reach)
        if reach:
            outward = self._outward(hit.uv, reach)
            face = outward.madd(settings.live("fabric.roundness") * 1.5, front_normal)
            toward = normal.madd(-normal.dot(self.surface.view), self.surface.view)
            wall = toward.madd(0.05, outward).unit() * _WALL_LEAN
            front_normal = graph.mix(hit.walls, face, normal + wall).unit()
            back_normal = graph.mix(hit.walls, face, normal - wall).unit()
            wall_front, wall_behind = self._walls(color, hit.depth, reach.thickness)
            front = graph.mix(hit.walls, front, wall_front)
            behind = graph.mix(hit.walls, behind, wall_behind)
        if settings.uses("fabric.sheen"):
            grazing = 1.0 - abs(normal.dot(self.surface.view))
            shine = (grazing * grazing).madd(0.5, 0.08) * settings.live("fabric.sheen")
            front = graph.node("Gamma", {0: color, 1: 0.5})[0].madd(shine, front).min(1.0)
        return graph.add_shaders(
            graph.node("BsdfDiffuse", {"Color": front, "Normal": front_normal})[0],
            graph.node("BsdfTranslucent", {"Color": behind, "Normal": back_normal})[0],
        )

    def _color(self, uv: Value) -> Value:
        tint = self.settings.live("fabric.color")
        if self.color is None:
            return tint
        # Where the mask cuts this very image, blending texels would bring in the holes' colour.
        rows, columns = map(int, self.color.layouts["color"].split()[1:3])
        is_cut = not (self.mask.is_weave or self.mask.pattern_only)
        is_cut = is_cut and columns >= self.mask.size[0] and rows >= self.mask.size[1]
        image, interpolation = self.color.images["color"], "Closest" if is_cut else "Linear"
        stored = self.graph.image(image, uv, self.extension, interpolation)["Color"]
        # The bake holds sRGB bytes as data. Leaving out the curve's straight toe costs under 0.001.
        return (
            self.graph.node("Gamma", {0: stored.madd(1 / 1.055, 0.055 / 1.055), 1: 2.4})[0] * tint
        )

    def _mapped_normal(self, uv: Value, reach: Reach | None) -> Value:
        graph, surface = self.graph, self.surface
        if not self.settings.fixed("fabric.normal_image"):
            return surface.normal
        grad_u, grad_v = (reach.grad_u, reach.grad_v) if reach else surface.gradients()
        image = self.settings.stored("normal").images["normal"]
        stored = graph.image(image, uv, self.extension)["Color"]
        x, y, z = (stored.madd(2.0, -1.0) * surface.flips(uv)).parts()
        # From behind, a bump is a dent.
        strength = self.settings.live("fabric.normal_strength") * surface.backfacing.madd(-2.0, 1.0)
        lean = grad_u.unit().madd(x, grad_v.unit() * y)
        return lean.madd(strength, surface.normal * z.max(0.05)).unit()

    def _outward(self, uv: Value, reach: Reach) -> Value:
        """The part of the thread's own normal that lies along the surface."""
        graph, mask = self.graph, self.mask
        if mask.pattern_only:
            return graph.vector(0.0, 0.0)
        place = uv * mask.repeats
        cell = graph.image(mask.cells, place, mask.extension)
        lean = graph.vector(graph.node("SeparateColor", {0: cell["Color"]})[2], cell["Alpha"])
        lean = lean.madd((255 / 127, 255 / 127, 0.0), (-128 / 127, -128 / 127, 0.0))
        if mask.extension == "MIRROR":
            lean = lean * self.surface.flips(place)
        x, y, _ = (lean * (mask.repeats * mask.size)).parts()
        return reach.grad_u.madd(x, reach.grad_v * y).unit() * lean.length()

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
