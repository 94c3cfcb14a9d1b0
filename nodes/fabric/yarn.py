"""The shader of round threads, as in `gpu_shaders/fabric/yarn.glsl` and `yarn_light.glsl`.

Up close a ray has the normal of the yarn that it met. From afar it draws one at random from those
that it could have met, so the pixel's samples add up to highlights that run along the yarns.
"""

import math
from dataclasses import dataclass
from functools import reduce

from ...materials.fabric import constants
from ...materials.fabric.constants import FIBRE_LENGTH, LENS_POWER
from ..graph import Named, Operand, Value, name_values
from . import lobes
from .cloth import Cloth
from .mask import Reach
from .round import RoundMask, YarnHit

# Numbers that are even from -1/2 to 1/2 have a root mean square of 1 over this.
_EVEN = math.sqrt(12)


@dataclass(frozen=True)
class Spot(Named):
    """A point on a yarn. Vectors are in the world."""

    uv: Value
    placed: Value | float
    normal: Value
    axis: Value
    bulge: Value
    weft: Value | float
    shade: Value | float
    hidden: Value | float
    """The share of its light that other yarns hide."""


class YarnCloth(Cloth):
    """`Cloth` for a round bake."""

    mask: RoundMask

    def from_afar(self, reach: Reach, coverage: Value) -> Spot:
        graph, facts = self.graph, self.mask.facts
        rounded = self._rounded() * facts["bulge"]
        noise = graph.node("TexWhiteNoise", {"Vector": self.mask.uv}, noise_dimensions="2D")
        which, across, along = graph.channels(noise["Color"])
        is_second = which > self.first_share(reach)
        flat = graph.mix(is_second, *((*facts["axes"][at : at + 2], 0.0) for at in (0, 2)))
        if facts["scatter"][0]:
            turn = {0: flat, "Angle": self._strayed(noise["Value"])}
            flat = graph.node("VectorRotate", turn, rotation_type="Z_AXIS")[0]
        bulge, uv = rounded * reach.thickness / self.mask.width, self.surface.uv
        view = reach.texels.madd(
            rounded * self._side() / self._crowding_squared(bulge), (0.0, 0.0, self.mask.width)
        )
        toward = flat.madd(flat.dot(view) * (-1.0 / (1.0 + facts["scatter"][1] ** 2)), view).unit()
        sine = across.madd(2.0, -1.0)
        normal = toward.madd((1.0 - sine * sine).sqrt(), flat.cross(toward) * sine)
        shade, scatter = self._unseen()
        normal = flat.madd((along - 0.5) * (scatter * _EVEN), normal)
        return Spot(
            uv,
            self.mask.opacity / coverage,
            self._normal_in_world(normal, bulge),
            self._in_world(flat),
            bulge,
            graph.mix(is_second, *facts["weft"]),
            shade,
            constants.MEAN_HIDDEN * (1.0 - self.mask.meta["openness"]),
        )

    def close_up(self, reach: Reach, hit: YarnHit) -> Spot:
        graph, mask = self.graph, self.mask
        bulge = self._rounded() * reach.thickness / mask.width
        if mask.is_woven:
            frames = [mask.read(f"frame{it}", hit.place, "Cubic") for it in (0, 1)]
            frame, sine = (graph.mix(hit.layer, *(it[k] for it in frames)) for k in (0, 1))
            axis, ply = (frame * (1.0, 1.0, 0.0)).unit(), (frame.dot((0.0, 0.0, 1.0)), sine)
        else:
            axis, ply = hit.normal.cross((0.0, 0.0, 1.0)).unit(), None
            axis = axis * (axis.dot((1.0, -0.3, 0.0)) > 0.0).madd(2.0, -1.0)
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
            shade,
            hit.covered * constants.CROSSING_HIDDEN,
        )

    def first_share(self, reach: Reach) -> Value:
        """Of the first family in what is seen: a yarn that runs toward the eye shows less."""
        graph, facts = self.graph, self.mask.facts
        share = graph.mix(self.surface.backfacing, *facts["shares"])
        view = reach.texels.madd((facts["bulge"],) * 3, (0.0, 0.0, self.mask.width))
        first, second = (view.cross((*facts["axes"][at : at + 2], 0.0)).length() for at in (0, 2))
        return share * first / graph.mix(share, second, first)

    def _crowding_squared(self, bulge: Value) -> Value:
        """As `yarn_crowding` in the shaders, toward the viewer."""
        cover = (1.0 - self.mask.meta["openness"]) ** 2
        cosine = self.surface.normal.dot(self.surface.view)
        area = ((1.0 / (cosine * cosine) - 1.0) * bulge * bulge).madd(0.5 * cover, cover)
        return area.madd(0.6 / (1 + 0.6 * cover), 1 / (1 + 0.6 * cover)).max(area)

    def _side(self) -> Value:
        return self.surface.backfacing.madd(-2.0, 1.0)

    def _rounded(self) -> Value:
        cosine = self.surface.normal.dot(self.surface.view)
        head_on = self.settings.live("fabric.roundness") / constants.TRUE_ROUNDNESS
        return head_on.max((cosine * cosine).madd(-2.0, 2.0)).min(1.0)

    def _strayed(self, chance: Value) -> Value:
        spread = self.mask.facts["scatter"][0] * _EVEN
        return chance.madd(spread, -0.5 * spread)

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
            shade = twist.madd(-0.375 * constants.PLY_SHADE, 1.0)
            squared = (twist * twist).madd(0.16 * constants.PLY_SLOPE**2, squared)
        if fibre := self._control("fibre"):
            shade = fibre.madd(-0.5 * constants.FIBRE_SHADE, 1.0) * shade
            squared = (fibre * fibre).madd(0.05 * constants.FIBRE_SLOPE, squared)
        return shade, squared.sqrt() if isinstance(squared, Value) else math.sqrt(squared)

    def _detail(
        self, hit: YarnHit, axis: Value, ply: tuple[Value, Value] | None
    ) -> tuple[Value | None, Value | float]:
        """The slope of plies and fibres along the yarn and across it, and their shade."""
        graph, hand, twist = self.graph, self._side(), self._control("twist")
        across = axis.cross((0.0, 0.0, -1.0))
        slope, shade = None, None
        if twist and ply:
            around = graph.math("ARCSINE", hit.normal.dot(across)) * hand
            angle = around.madd(-2.0, graph.math("ARCTAN2", ply[1], ply[0]))
            groove = graph.math("COSINE", angle).madd(0.5, 0.5)
            rise = graph.math("SINE", angle) * groove.madd(1.2, 0.4) * twist * constants.PLY_SLOPE
            slope = graph.vector(0.57, hand * -0.82) * rise
            shade = (groove * groove).madd(twist * -constants.PLY_SHADE, 1.0)
        if fibre := self._control("fibre"):
            lie = graph.vector(twist * constants.FIBRE_LEAN if twist else 0.0, -hand).unit()
            x, y, _ = lie.parts()
            scale = tuple(it / (FIBRE_LENGTH * self.mask.width) for it in self.mask.size)
            point = hit.place.madd(scale, hit.layer * 7.3) * (1.0, 1.0, 0.0)
            # One wave in each cell, which dies away toward the next.
            cell = graph.node(
                "TexVoronoi", {"Vector": point, "Scale": 1.0}, voronoi_dimensions="2D"
            )
            rate, start, _ = graph.channels(cell["Color"])
            offset = (point - cell["Position"]).dot(axis.madd(x, across * y))
            turns = (offset * rate.madd(0.9, 0.55)).madd(
                constants.FIBRES_ACROSS * FIBRE_LENGTH, start
            )
            size = graph.ramp(cell["Distance"], 0.9, 0.3)
            rise, height = (graph.math(it, turns * math.tau) * size for it in ("COSINE", "SINE"))
            streak = lie * (rise * fibre * constants.FIBRE_SLOPE)
            dimmed = (height - 1.0).madd(fibre * (0.5 * constants.FIBRE_SHADE), 1.0)
            slope, shade = (slope + streak, shade * dimmed) if slope and shade else (streak, dimmed)
        return slope, shade or 1.0

    def shaded(self, spot: Spot, where: str) -> Value:
        """The shader of a spot, in sections that are named by `where` it is seen from."""
        ours = self._ours(spot, where) if self.settings.own_share() != "ALL" else None
        with self.graph.section(f"Shader {where}"):
            return self.own.blend(
                lambda: reduce(self.graph.add_shaders, ours or ()), lambda: self._theirs(spot)
            )

    def _tint(self, spot: Spot) -> Operand:
        if not self.mask.is_woven:
            return spot.shade
        return self.graph.mix(spot.weft, 1.0, self.settings.live("fabric.weft_color")) * spot.shade

    def _unhidden(self, spot: Spot, color: Operand) -> Value:
        """Light that a neighbour hides comes back off it, as far as its colour lets it."""
        occlusion = self.settings.live("fabric.occlusion") / constants.TRUE_OCCLUSION
        hidden = (spot.bulge.min(1.0) * occlusion * spot.hidden).min(1.0)
        return self.graph.mix(hidden, 1.0, color)

    def _theirs(self, spot: Spot) -> Value:
        """Cycles lets no BSDF see behind its face, so what a steep normal sends there is added."""
        graph, up = self.graph, self.surface.normal
        rise = spot.normal.dot(up)
        lean, steep = up.madd(-rise, spot.normal), (1.0 - rise).saturate()
        normal = up.madd(steep.madd(0.5, rise.max(0.0)), lean).unit()
        tint = self._tint(spot)
        shaded = self.own.at(spot.uv, normal, tint=tint, **self._fill(spot.placed))
        inputs = {"Color": shaded.color * tint, "Normal": (up - lean).unit()}
        through = graph.node("BsdfTranslucent", inputs)[0]
        if shaded.emission:
            through = graph.add_shaders(through, graph.node("Emission", {0: shaded.emission})[0])
        return graph.mix_shaders(shaded.metallic.madd(0.3, 0.4) * steep, shaded.shader, through)

    def _ours(self, spot: Spot, where: str) -> list[Value]:
        """The lobes, which add up."""
        graph, finish, surface = self.graph, self.finish, self.surface
        with graph.section(f"Colours {where}"):
            color = self._color(spot.uv, spot.placed) * self._tint(spot)
            normal = spot.normal
            if (mapped := self._mapped_normal(spot.uv)) is not surface.normal:
                normal = (normal + mapped - surface.normal).unit()
            lit = self._unhidden(spot, color)
            left, shine = self._sheen(color)
            body = color * left
            shaders, mirrored, through = [], None, None
            if finish.uses("metallic") or finish.uses("specular"):
                amounts = (finish.value(it, spot.uv) for it in ("metallic", "specular"))
                mirrored, left = lobes.fresnel(surface, normal, color, *amounts)
                body, shine = body * left, shine and shine * left
            body = body * lit
            mirrored = mirrored and mirrored * lit
            if luster := self._control("luster"):
                lustrous, body = body * luster, body * (1.0 - luster)
                through = lustrous * self.translucency
                mirrored = lustrous - through + mirrored if mirrored else lustrous - through
            if shine:
                shaders.append(graph.node("BsdfDiffuse", {"Color": shine * lit})[0])
            if finish.uses("emission"):
                shaders.append(graph.node("Emission", {0: finish.value("emission", spot.uv)})[0])
        name_values(normal=normal, body=body, mirrored=mirrored, through=through)
        with graph.section(f"Even light {where}"):
            shaders.append(lobes.diffuse(surface, normal, body, self.translucency))
        if mirrored:
            with graph.section(f"Highlights {where}"):
                roughness = finish.value("roughness", spot.uv)
                shaders.append(lobes.mirror(surface, normal, mirrored, roughness))
                if through:
                    shaders.append(
                        lobes.lens(surface, normal, spot.axis, through, roughness, LENS_POWER)
                    )
        return shaders
