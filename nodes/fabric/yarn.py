"""The shader of round threads, as in `gpu_shaders/fabric/yarn.glsl` and `yarn_light.glsl`.

Up close a ray has the normal of the yarn that it met. From afar it draws one at random from those
that it could have met, so the pixel's samples add up to highlights that run along the yarns.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

from ...materials.fabric import constants
from ...materials.fabric.constants import FIBRE_LENGTH, LENS_POWER
from ..formulas import Pair, yarn
from ..formulas.streaks import heathered, slub_translucency
from ..formulas.yarn_light import yarn_deepening, yarn_passing, yarn_unhidden
from ..language.graph import Named, Operand, Value, name_values
from .cloth import Cloth
from .lobes import Lobes
from .mask import Reach
from .round import Afar, RoundMask, YarnHit
from .streaks import of_layer

# Numbers that are even from -1/2 to 1/2 have a root mean square of 1 over this.
_EVEN = math.sqrt(12)
# The fraction of a lot times this is another lot.
_FINER_LOT = 251.0
# Round yarns return this much less of a lamp that faces them than a flat sheet does, and more of
# one that grazes them. A flat lobe takes the middle.
_ROUND_LOSS = 0.08
# Normals that fan out move this share of their light evenly to both sides of the cloth.
_FANNED = 0.3
# EEVEE's lamps do not light a Translucent BSDF whose normal points exactly at the eye.
_ASKEW = (0.004, 0.003, 0.002)


@dataclass(frozen=True)
class Spot(Named):
    """A point on a yarn. Vectors are in the world."""

    uv: Value
    placed: Value | float
    normal: Value
    axis: Value
    bulge: Value
    weft: Value | float
    shade: Operand
    """The factor on the cloth's colour: the thread's own, and the shade of its grooves."""
    hidden: Value | float
    """The share of its light that other yarns hide."""
    slub: Value | None
    dye: Value | None


class YarnCloth(Cloth):
    """`Cloth` for a round bake."""

    mask: RoundMask

    @cached_property
    def _lobes(self) -> Lobes:
        return Lobes(self.surface, self.mask.eevee, yarn_passing(self.mask.meta["openness"]))

    def from_afar(self, reach: Reach, afar: Afar, coverage: Value) -> Spot:
        graph, facts, up = self.graph, self.mask.facts, self.surface.normal
        rounded = self._rounded()
        bulge = rounded * (facts["bulge"] / self.mask.width) * reach.thickness
        noise = graph.node("TexWhiteNoise", {"Vector": self.mask.uv}, noise_dimensions="2D")
        which, across, along = graph.channels(noise["Color"])
        share = self.mask.first_share()
        share = share / afar.second_over_first.madd(1.0 - share, share)
        is_second = which > share
        side = self._sideways(is_second)
        # The normal at a point of the width that the yarn shows, if it were round.
        slope = graph.mix(is_second, afar.first_slope, afar.second_slope) * rounded
        sine = across.madd(2.0, -1.0)
        cosine = (across.madd(-4.0, 4.0) * across).sqrt()
        outward, upward = slope.madd(cosine, sine), cosine - slope * sine
        normal, axis = side.madd(outward * bulge, up * upward), side.cross(up)
        shade, scatter = self._unseen()
        if self._has_highlights():
            onward = along.madd(scatter * _EVEN, scatter * (-0.5 * _EVEN))
            onward = onward * slope.madd(slope, 1.0).sqrt()
            if stray := facts["scatter"][0] * _EVEN:
                lot = graph.math("FRACT", which * _FINER_LOT)
                onward = outward.madd(lot.madd(stray, -0.5 * stray), onward)
            normal = axis.madd(onward * bulge, normal)
        weft, streaks = graph.mix(is_second, *facts["weft"]), self.mask.streaks
        return Spot(
            self.surface.uv,
            (self.mask.opacity / coverage).min(1.0),
            normal.unit(),
            axis,
            bulge,
            weft,
            _times(shade, self.mask.color_afar(share)),
            constants.MEAN_HIDDEN * (1.0 - self.mask.meta["openness"]),
            *(of_layer(it, weft) for it in (streaks.slubs, streaks.dyes)),
        )

    def evenly(self, reach: Reach, afar: Afar) -> Value:
        """Distant matte cloth with no random choice, for EEVEE.

        EEVEE shades one diffuse and one translucent lobe of a pixel, and draws lots among more.
        """
        graph, mask, streaks = self.graph, self.mask, self.mask.streaks
        share = mask.first_share()
        weft = graph.mix(1.0 - share, *mask.facts["weft"])
        shade = _times(self._unseen()[0], mask.color_afar())
        color = self._color(self.surface.uv, mask.opacity > 0.0) * self._tint(weft, shade)
        color, translucency = self._streaked(
            color, *(of_layer(it, weft) for it in (streaks.slubs, streaks.dyes))
        )
        bulge = self._rounded() * (mask.facts["bulge"] / mask.width) * reach.thickness
        hidden = constants.MEAN_HIDDEN * (1.0 - mask.meta["openness"])
        lit = yarn_unhidden(color, hidden, bulge, self.settings.live("fabric.occlusion"))
        lit = lit * bulge.min(1.0).madd(-_ROUND_LOSS, 1.0)
        left, shine = self._sheen(color)
        body = color * left * lit
        translucency = graph.mix(
            bulge.min(1.0) * (_FANNED * self._lobes.passing), translucency, 0.5
        )
        behind, deepening = body * translucency, self._deepening(color)
        front = shine.madd(lit, body - behind) if shine else body - behind
        # The mean of the normals that the eye sees leans toward it.
        first, second = (self._sideways(graph.constant(it)) for it in (0.0, 1.0))
        lean = graph.mix(share, second * afar.second_slope, first * afar.first_slope)
        normal = lean.madd(bulge * self._rounded(), self._mapped_normal(self.surface.uv) + _ASKEW)
        normal = normal.unit()
        lobes = ("BsdfDiffuse", front), ("BsdfTranslucent", behind * (deepening or 1.0))
        shaders = (graph.node(kind, {"Color": it, "Normal": normal})[0] for kind, it in lobes)
        return graph.add_shaders(*shaders)

    def can_be_even(self) -> bool:
        """Highlights along the yarns need their normals."""
        is_ours = self.settings.own_share() == "NONE"
        return self.is_matte and is_ours and not self.settings.is_lustrous()

    def _streaked(self, color: Value, slub: Value | None, dye: Value | None) -> tuple[Value, Value]:
        """A yarn's colour and translucency."""
        translucency = slub_translucency(self.translucency, slub) if slub else self.translucency
        return heathered(color, dye) if dye else color, translucency

    def close_up(self, reach: Reach, hit: YarnHit) -> Spot:
        mask = self.mask
        bulge = self._rounded() * reach.thickness / mask.width
        axis, ply = mask.frame(hit)
        normal, along = (
            self._normal_in_world(hit.normal, bulge),
            self._in_world(axis),
        )
        slope, shade = self._detail(hit, axis, ply)
        if slope:
            x, y, _ = slope.parts()
            aside = self._in_world(axis.cross((0.0, 0.0, -1.0)))
            up = self.surface.normal
            round_it = aside * normal.dot(up) - up * normal.dot(aside)
            normal = (normal - along.madd(x, round_it * y)).unit()
        return Spot(
            hit.uv,
            hit.found,
            normal,
            along,
            bulge,
            hit.layer,
            _times(shade, mask.color_at(hit)),
            hit.covered * constants.CROSSING_HIDDEN,
            *(of_layer(it, hit.layer) for it in mask.streaks.at(hit.place)),
        )

    def _deepening(self, color: Value) -> Value | None:
        if self._lobes.passing == 1.0:
            return None
        return yarn_deepening(color, self.graph.constant(self.mask.meta["openness"]))

    def _has_highlights(self) -> bool:
        """Whether the normals' lean along a yarn can show. Matte light hardly changes with it."""
        is_lustrous = self.settings.uses("fabric.luster")
        return is_lustrous or not self.is_matte or self.settings.own_share() != "NONE"

    def _sideways(self, is_second: Value) -> Value:
        """The world's unit vector across a family. A back face reverses it, and the reach too."""
        surface, axes = self.surface, self.mask.facts["axes"]
        texels = self.mask.repeats * self.mask.size * self.mask.flips()
        # For each family, the weights of the mesh's two gradients. Cycles works them out ahead.
        weights = []
        for x, y in (axes[:2], axes[2:]):
            u, v, _ = (texels * (-y, x, 0.0)).parts()
            weights.append(surface.rows[0].madd(u, surface.rows[1] * v))
        s, t, _ = self.graph.channels(self.graph.mix(is_second, *weights))
        return surface.mesh_gradients[0].madd(s, surface.mesh_gradients[1] * t).unit()

    def _side(self) -> Value:
        return self.surface.backfacing.madd(-2.0, 1.0)

    def _rounded(self) -> Value:
        cosine = self.surface.normal.dot(self.surface.view)
        return yarn.yarn_rounding(cosine, self.settings.live("fabric.roundness"))

    def _in_world(self, vector: Value) -> Value:
        """The part of a vector in the mask's axes that lies along the mesh."""
        grad_u, grad_v = self.surface.gradients()
        x, y = vector.dot((1.0, 0.0, 0.0)), vector.dot((0.0, 1.0, 0.0))
        return grad_u.unit().madd(x, grad_v.unit() * y)

    def _normal_in_world(self, normal: Value, bulge: Value) -> Value:
        rise = self.surface.normal * (normal.dot((0.0, 0.0, 1.0)) + 1e-4)
        return self._in_world(normal).madd(bulge, rise).unit()

    def _control(self, name: str) -> Value | None:
        path = f"fabric.{name}"
        return self.settings.live(path) if self.settings.uses(path) else None

    def _unseen(self) -> tuple[Value | float, Value | float]:
        """The mean shade of plies and fibres, and how far normals lean along a yarn."""
        shade: Value | float = 1.0
        squared: Value | float = self.mask.facts["scatter"][1] ** 2
        if self.mask.is_woven and (twist := self._control("twist")):
            shade, variance = yarn.unseen_plies(twist)
            squared = variance + squared
        if fibre := self._control("fibre"):
            shade = yarn.fibre_shade(0.0, fibre) * shade
            squared = yarn.fibre_variance(fibre) + squared
        return shade, squared.sqrt() if isinstance(squared, Value) else math.sqrt(squared)

    def _detail(
        self, hit: YarnHit, axis: Value, ply: Pair | None
    ) -> tuple[Value | None, Value | float]:
        """The slope of plies and fibres along the yarn and across it, and their shade."""
        hand, twist = self._side(), self._control("twist")
        slope, shade = None, None
        if twist and ply:
            sine = hit.normal.dot(axis.cross((0.0, 0.0, -1.0))) * hand
            phase = yarn.ply_phase(ply, sine, hit.normal.dot((0.0, 0.0, 1.0)))
            slope, shade = yarn.ply_slope(phase, hand, twist), yarn.ply_shade(phase, twist)
        if fibre := self._control("fibre"):
            lie = yarn.fibre_lie(hand, twist or 0.0)
            scale = tuple(side / (FIBRE_LENGTH * self.mask.width) for side in self.mask.size)
            point = hit.place.madd(scale, hit.layer * constants.FIBRE_LAYER_SHIFT)
            rise, height = yarn.fibre_streaks(point, yarn.fibre_wave(lie, axis), 1.0)
            streak, dimmed = yarn.fibre_slope(lie, rise, fibre), yarn.fibre_shade(height, fibre)
            slope, shade = (slope + streak, shade * dimmed) if slope and shade else (streak, dimmed)
        return slope, shade or 1.0

    def shaded(self, spot: Spot, where: str) -> Value:
        """The shader of a spot, in sections that are named by `where` it is seen from."""
        ours = self._ours(spot, where) if self.settings.own_share() != "ALL" else None
        with self.graph.section(f"Shader {where}"):
            return self.own.blend(
                lambda: reduce(self.graph.add_shaders, ours or ()), lambda: self._theirs(spot)
            )

    def _tint(self, weft: Operand, shade: Operand) -> Operand:
        if not self.mask.is_woven:
            return shade
        return ((self.settings.live("fabric.weft_color") - 1.0) * weft + 1.0) * shade

    def _theirs(self, spot: Spot) -> Value:
        """Cycles lets no BSDF see behind its face, so what a steep normal sends there is added."""
        graph, up = self.graph, self.surface.normal
        rise = spot.normal.dot(up)
        lean, steep = up.madd(-rise, spot.normal), (1.0 - rise).saturate()
        normal = up.madd(steep.madd(0.5, rise.max(0.0)), lean).unit()
        tint = self._tint(spot.weft, spot.shade)
        if spot.dye:
            # The nodes' own colour is not known before they are tinted, so a middle grey stands in.
            tint = heathered(graph.vector(0.5, 0.5, 0.5), spot.dye) * 2.0 * tint
        shaded = self.own.at(spot.uv, normal, tint=tint, **self._fill(spot.placed))
        inputs = {"Color": shaded.color * tint, "Normal": (up - lean).unit()}
        through = graph.node("BsdfTranslucent", inputs)[0]
        if shaded.emission:
            through = graph.add_shaders(through, graph.node("Emission", {0: shaded.emission})[0])
        share = shaded.metallic.madd(0.3, 0.4) * self._lobes.passing
        return graph.mix_shaders(share * steep, shaded.shader, through)

    def _ours(self, spot: Spot, where: str) -> list[Value]:
        """The lobes, which add up."""
        graph, finish, surface, lobes = self.graph, self.finish, self.surface, self._lobes
        with graph.section(f"Colours {where}"):
            color = self._color(spot.uv, spot.placed) * self._tint(spot.weft, spot.shade)
            color, translucency = self._streaked(color, spot.slub, spot.dye)
            normal = spot.normal
            if (mapped := self._mapped_normal(spot.uv)) is not surface.normal:
                normal = (normal + mapped - surface.normal).unit()
            occlusion = self.settings.live("fabric.occlusion")
            lit = yarn_unhidden(color, spot.hidden, spot.bulge, occlusion)
            left, shine = self._sheen(color)
            body = color * left
            shaders, mirrored, through = [], None, None
            if finish.uses("metallic") or finish.uses("specular"):
                amounts = (finish.value(it, spot.uv) for it in ("metallic", "specular"))
                mirrored, left = lobes.fresnel(normal, color, *amounts)
                body, shine = body * left, shine and shine * left
            body = body * lit
            mirrored = mirrored and mirrored * lit
            if luster := self._control("luster"):
                lustrous, body = body * luster, body * (1.0 - luster)
                through = lustrous * translucency
                mirrored = lustrous - through + mirrored if mirrored else lustrous - through
            if shine:
                shaders.append(graph.node("BsdfDiffuse", {"Color": shine * lit})[0])
            if finish.uses("emission"):
                shaders.append(graph.node("Emission", {0: finish.value("emission", spot.uv)})[0])
        name_values(normal=normal, body=body, mirrored=mirrored, through=through)
        with graph.section(f"Even light {where}"):
            matte = lobes.diffuse(normal, body, translucency, self._deepening(color))
            if finish.uses("metallic"):
                # Pure metal has none, and Cycles then skips it.
                is_matte = finish.value("metallic", spot.uv) < 1.0
                matte = graph.node("MixShader", {0: is_matte, 2: matte})[0]
            shaders.append(matte)
        if mirrored:
            with graph.section(f"Highlights {where}"):
                roughness = finish.value("roughness", spot.uv)
                shaders.append(lobes.mirror(normal, mirrored, roughness))
                if through:
                    shaders.append(lobes.lens(normal, spot.axis, through, roughness, LENS_POWER))
        return shaders


def _times(shade: Value | float, color: Operand) -> Operand:
    """Most threads have no colour of their own, and get no node for it."""
    return color * shade if isinstance(color, Value) else shade
