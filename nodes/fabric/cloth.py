"""The shader of a fabric's threads: faces and walls, by the settings or by the own shader."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...host.caches import BoundedCache
from ...materials.fabric.constants import (
    CORRECTED_LOSS,
    CUT_LOSS,
    FULL_ROUNDNESS,
    LEAST_NORMAL_Z,
)
from ...materials.store import Stored
from ..common.settings import Settings
from ..common.shading import Finish, OwnShader, Shaded
from ..formulas.sheen import sheen_color, sheen_leaves
from ..formulas.walls import lobe_kept, slot_sky
from ..language.graph import Operand, Value
from .mask import Hit, Mask, Reach

# A lobe that leans by 45 degrees loses this much of itself behind the sheet.
_METAL_WALL_GAIN = 2 / (1 + 0.5**0.5)

# Mean colours of threads, by the keys of the colour's bake and the mask's.
_mean_colors: BoundedCache[tuple[str, str], tuple[float, ...]] = BoundedCache(256)


class Cloth:
    """The threads' colours and normals, as in `gpu_shaders/fabric/surface.glsl`."""

    def __init__(self, settings: Settings, mask: Mask, own: OwnShader) -> None:
        self.own, self.finish = own, Finish(settings, mask.surface)
        self.is_matte = not any(map(self.finish.uses, ("metallic", "specular", "emission")))
        self.settings, self.graph, self.mask = settings, settings.graph, mask
        self.surface = mask.surface
        self.extension = "EXTEND" if mask.surface.extension == "CLIP" else mask.surface.extension
        self.color = settings.stored("color") if self._is_aligned("color") else None
        self.translucency = settings.live("fabric.translucency")

    def _is_aligned(self, role: str) -> bool:
        return bool(self.settings.fixed(f"fabric.{role}_image") and not self.finish.has_map(role))

    def standing(self) -> Value | None:
        """The share that is left by clipping, and by the alpha of a colour image over a weave."""
        uv = self.surface.uv
        is_clipped = self.surface.extension == "CLIP" and self.mask.extension != "CLIP"
        share = self.surface.inside(uv) if is_clipped else None
        if self.settings.own_share() == "ALL":
            return share
        if alpha := self.finish.alpha():
            share = alpha * share if share else alpha
        if self.color and self.mask.is_weave:
            alpha = self.graph.image(self.color.images["color"], uv, self.extension)["Alpha"]
            return alpha * share if share else alpha
        return share

    def plain(self) -> Value:
        """The threads' faces, at the mesh's own point."""
        normal, uv = self.surface.normal, self.surface.uv
        placed, tint = self.mask.opacity > 0.0, self.mask.color_afar()

        def ours() -> Value:
            if self.is_matte:
                return self._plain(tint)
            return self._finished(uv, placed, normal, tint).shader

        def theirs() -> Value:
            return self.own.at(None, normal, tint=tint, **self._fill(placed)).shader

        return self.own.blend(ours, theirs)

    def detailed(self, hit: Hit, reach: Reach | None = None, outward: Value | None = None) -> Value:
        """The same where the ray meets them, with their own normals and their walls."""

        def ours() -> Value:
            if self.is_matte:
                return self._matte(hit, reach, outward)
            return self._with_walls(
                hit,
                reach,
                outward,
                self._mapped_normal(hit.uv),
                partial(self._finished, hit.uv, hit.placed),
            )

        def own(normal: Value, tint: Operand) -> Shaded:
            uv = self._inside_thread(hit) if reach else None
            return self.own.at(uv, normal, tint=tint, **self._fill(hit.placed))

        return self.own.blend(
            ours, lambda: self._with_walls(hit, reach, outward, self.surface.normal, own)
        )

    def _with_walls(
        self,
        hit: Hit,
        reach: Reach | None,
        outward: Value | None,
        face: Value,
        shade: Callable[[Value, Operand], Shaded],
    ) -> Value:
        """Any shader on faces and walls. `shade` takes the normal, and a tint.

        A wall is lit from both sides of the sheet, and Cycles lets no BSDF see behind its face. So
        the shader shows the viewer's side, and a Translucent BSDF the other. What a metal wall
        mirrors lies all on that other side.
        """
        if reach is None:
            return shade(face, 1.0).shader
        graph, normal = self.graph, self.surface.normal
        face, wall = self._normals(face, outward)
        front, behind = self._walls(graph.constant(1.0), hit.depth, reach.thickness)
        shaded = shade(
            graph.mix(hit.walls, face, normal + wall).unit(), graph.mix(hit.walls, 1.0, front * 2.0)
        )
        tint = graph.mix(
            shaded.metallic,
            behind * 2.0,
            self.settings.live("fabric.wall_color") * _METAL_WALL_GAIN,
        )
        inputs = {"Color": shaded.color * tint, "Normal": (normal - wall).unit()}
        through = graph.node("BsdfTranslucent", inputs)[0]
        if shaded.emission:
            through = graph.add_shaders(through, graph.node("Emission", {0: shaded.emission})[0])
        return graph.mix_shaders(shaded.metallic.madd(0.5, 0.5) * hit.walls, shaded.shader, through)

    def _normals(self, face: Value, outward: Value | None) -> tuple[Value, Value]:
        """Of the face, rounded; and of the wall, which is along the sheet."""
        normal, view = self.surface.normal, self.surface.view
        wall = normal.madd(-normal.dot(view), view)
        if outward:
            face = outward.madd(self.settings.live("fabric.roundness") * FULL_ROUNDNESS, face)
            wall = wall.madd(0.05, outward)
        return face, wall.unit()

    def _finished(self, uv: Value, placed: Value | float, normal: Value, tint: Operand) -> Shaded:
        """The settings' metal, gloss and glow, over threads that let light through."""
        shaded = self.finish.principled(self._color(uv, placed) * tint, normal, uv)
        through = self.graph.node("BsdfTranslucent", {"Color": shaded.color, "Normal": normal})[0]
        if shaded.emission:
            through = self.graph.add_shaders(
                through, self.graph.node("Emission", {0: shaded.emission})[0]
            )
        share = self.translucency * (1.0 - shaded.metallic)
        mixed = self.graph.mix_shaders(share, shaded.shader, through)
        return replace(shaded, shader=mixed, color=self._color(uv, placed))

    def _inside_thread(self, hit: Hit) -> Value:
        """On a wall, the centre of its texel: its edge would blend in the colour of the hole."""
        texels = self.mask.repeats * self.mask.size
        centre = (self.graph.math("FLOOR", hit.uv * texels) + 0.5) / texels
        return self.graph.mix(hit.walls, hit.uv, centre)

    def _fill(self, placed: Value | float) -> dict[str, Operand]:
        """The mean colour, for coverage that was not found at any one place of a cut image."""
        if self.color is None or self.mask.is_weave or self.mask.pattern_only:
            return {}
        mean = self.graph.from_srgb(
            self.graph.vector(*_mean_color(self.color, self.settings.stored("mask")))
        )
        color = self.finish.tinted(mean * self.settings.live("fabric.color"), self.surface.uv)
        return {"fill": 1.0 - placed, "fill_color": color}

    def _plain(self, tint: Operand) -> Value:
        """A thin diffuser: what does not come back from the lit side glows out of the other."""
        color = self._color(self.surface.uv, self.mask.opacity > 0.0)
        color = color * tint if isinstance(tint, Value) else color
        deepening = self._deepening(color)
        back = self.graph.node("BsdfDiffuse", {0: color})[0]
        through = self.graph.node(
            "BsdfTranslucent", {0: color * deepening if deepening else color}
        )[0]
        return self.graph.mix_shaders(self.translucency, back, through)

    def _deepening(self, color: Value) -> Value | None:
        """The factor on the colour of light from behind, if there is one."""
        return None

    def _matte(self, hit: Hit, reach: Reach | None, outward: Value | None) -> Value:
        """The same, with the threads' own normals, their walls and their sheen."""
        graph, normal = self.graph, self.surface.normal
        color = self._color(hit.uv, hit.placed)
        front, behind = color * (1.0 - self.translucency), color * self.translucency
        front_normal = back_normal = self._mapped_normal(hit.uv)
        if reach:
            mapped = front_normal
            face, wall = self._normals(mapped, outward)
            # A wall is lit as if it leaned back by half: Cycles lets no BSDF see behind its face.
            front_normal = graph.mix(hit.walls, face, normal + wall).unit()
            back_normal = graph.mix(hit.walls, face, normal - wall).unit()
            wall_front, wall_behind = self._walls(color, hit.depth, reach.thickness)
            front = graph.mix(hit.walls, front, wall_front)
            behind = graph.mix(hit.walls, behind, wall_behind)
            # It drops the part of a leaning lobe that lies behind the face. This puts it back.
            lean = (1.0 - front_normal.dot(mapped)) * self.surface.is_cycles()
            front = front / lobe_kept(lean, self._diffuse_loss())
            behind = behind / lobe_kept(lean, CUT_LOSS)
        left, shine = self._sheen(color)
        if shine:
            front, behind = front.madd(left, shine), behind * left
        return graph.add_shaders(
            graph.node("BsdfDiffuse", {"Color": front, "Normal": front_normal})[0],
            graph.node("BsdfTranslucent", {"Color": behind, "Normal": back_normal})[0],
        )

    def _diffuse_loss(self) -> float:
        """The share that Cycles drops of a diffuse lobe, over 1 - the cosine of its lean."""
        cycles = getattr(self.settings.material, "cycles", None)
        return CORRECTED_LOSS if cycles and cycles.use_bump_map_correction else CUT_LOSS

    def _sheen(self, color: Value) -> tuple[Operand, Value | None]:
        """The share of the threads' own light that sheen leaves, and the sheen's colour.

        It first takes the light that they would absorb.
        """
        if not self.settings.uses("fabric.sheen"):
            return 1.0, None
        cosine = self.surface.normal.dot(self.surface.view)
        shine = sheen_color(color, cosine, self.settings.live("fabric.sheen"))
        return sheen_leaves(color, shine), shine

    def _color(self, uv: Value, placed: Value | float) -> Value:
        """The threads' colour. The share `placed` is read at `uv`; the rest is their mean."""
        tint = self.finish.tinted(self.settings.live("fabric.color"), uv)
        if self.color is None:
            return tint
        image, mask = self.color.images["color"], self.mask
        if mask.is_weave or mask.pattern_only:
            stored = self.graph.image(image, self.surface.uv, self.extension)["Color"]
        else:
            # Where the mask cuts this very image, blending texels would bring in the holes' colour.
            rows, columns = map(int, self.color.layouts["color"].split()[1:3])
            is_cut = columns >= mask.size[0] and rows >= mask.size[1]
            # A round thread is read a texel inside its rim, if it is wide enough for that.
            is_blended = not is_cut or mask.meta.get("round", {"radii": [0]})["radii"][0] > 1.5
            texture = self.graph.image(
                image, uv, self.extension, "Linear" if is_blended else "Closest"
            )
            mean = _mean_color(self.color, self.settings.stored("mask"))
            stored = self.graph.mix(placed, mean, texture["Color"]) if is_cut else texture["Color"]
        return self.graph.from_srgb(stored) * tint

    def _mapped_normal(self, uv: Value) -> Value:
        graph, surface = self.graph, self.surface
        if self.finish.has_map("normal"):
            return self.finish.normal(uv, self.settings.live("fabric.normal_strength"))
        if not self._is_aligned("normal"):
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
        settings = self.settings
        color = settings.live("fabric.wall_color")
        if settings.fixed("fabric.wall_blend") == "MULTIPLY":
            color = color * thread
        slot = thickness * (0.5 / self.mask.meta["hole_width"])
        occlusion = settings.live("fabric.occlusion") * (1.0 - self.translucency)
        front, behind = slot_sky((slot * depth, slot * (1.0 - depth)), occlusion)
        return color * front, color * behind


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
