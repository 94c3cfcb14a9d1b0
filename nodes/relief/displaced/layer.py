"""The layer as a material of its own: a refracting surface, over a volume that absorbs.

Cycles finds no lamp along a bent ray. So only the rays that show a picture are refracted. Shadow
rays and scattered light go straight through, and carry what the surface would have done to them:
its Fresnel loss, the caustics, and the shorter way that the bent ray takes through the volume.
"""

import math
from copy import copy
from functools import reduce

from ....materials.relief import displacement
from ....materials.relief.constants import FLATTEST, LEAST_FACING
from ...attach import aovs
from ...common.settings import Settings
from ...formulas.ground_light import murk_albedo
from ...formulas.optics import refracted_cosine
from ...language.graph import Operand, Value, X, Y, Z, name_values
from .. import ground, key_light
from ..layer import Waves
from ..light import Optics, focus, focus_on
from .sheet import Sheet, attribute, to_world

DESCRIPTION = "The surface and the volume of a relief's layer, for Cycles"

# The height of the volume's bottom, just clear of the lowest ground.
_BOTTOM = -0.02
# A height field that is thinner than this over the ground is dry, and is sunk by as much.
_THINNEST = 0.002
# Light that is scattered once, evenly, comes back this many times weaker than off a matte surface.
_SINGLE_SCATTERING_LOSS = 4.0
# At most so many halvings are given back to a straight ray. More would make fireflies.
_MOST_HALVINGS_SPARED = 5.0
# The slope of a rough refracting surface that blurs as Blur 1 does, for water.
_BLUR_SLOPE = 1.6


def build(settings: Settings) -> None:
    """Give the group its Surface and its Displacement, and what it has of Volume and the AOVs."""
    layer, graph = _Layer(settings), settings.graph
    graph.output("Surface", layer.surface())
    graph.output("Displacement", layer.displacement())
    if layer.has_volume:
        graph.output("Volume", layer.volume())
    if settings.has_aovs():
        graph.output(aovs.WETNESS, layer.is_surface)
        graph.output(aovs.CAUSTICS, layer.seen_caustics())


class _Layer:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.graph = settings, settings.graph
        self.sheet = sheet = Sheet(settings)
        assert sheet.layer
        self.shape, self.uv, self.view = sheet.layer, sheet.surface.uv, sheet.surface.view
        self.has_volume = not self.shape.is_steep
        """A height field is too fine to be closed into a volume. It absorbs by its thickness."""
        # As it is seen from above, whichever side the ray is on.
        self.above = copy(sheet)
        self.above.normal = sheet.outward
        with self.graph.section("Optics"):
            self.optics = Optics(sheet)
            self.is_within = sheet.surface.backfacing
            floor = sheet.ground.height(self.uv) if sheet.has_ground else 0.0
            self.thickness = (self.shape.height(self.uv) - floor).max(0.0)
            self.is_surface = (
                attribute(self.graph, displacement.IS_SURFACE)["Vector"].dot(X)
                if self.has_volume
                else self.thickness > _THINNEST
            )
        name_values(**vars(self))

    def surface(self) -> Value:
        graph, refracting, straight = self.graph, self._refracting(), self._straight()
        with graph.section("By the kind of ray"):
            path = graph.node("LightPath")
            is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"]) * (
                1.0 - path["Is Shadow Ray"]
            )
            shader = graph.mix_shaders(is_seen, straight, refracting)
            shown = self.is_surface
            if self.sheet.surface.extension == "CLIP":
                shown = shown * self.sheet.surface.inside(self.uv)
            return graph.mix_shaders(shown, graph.node("BsdfTransparent")[0], shader)

    def displacement(self) -> Value:
        graph, sheet = self.graph, self.sheet
        with graph.section("Displacement"):
            if not self.has_volume:
                # Else it would lie in the ground's own faces where it is dry.
                sunk = graph.ramp(self.thickness, 2.0 * _THINNEST, 0.0) * (2.0 * _THINNEST)
                return sheet.displacement(self.shape.height(self.uv) - sunk)
            on_top, has_waves, _ = attribute(graph, displacement.ON_TOP)["Vector"].parts()
            top = self.shape.level
            if isinstance(self.shape, Waves):
                top = self.shape.rise(self.uv).madd(has_waves, top)
            offset = attribute(graph, displacement.OFFSET)["Vector"]
            height = graph.mix(on_top, _BOTTOM, top) - sheet.midlevel
            return to_world(graph, offset) * (offset.length() * height * sheet.depth)

    def volume(self) -> Value:
        """Blender's densities count e-foldings, and ours halvings."""
        graph, settings, murk = self.graph, self.settings, self.optics.murk
        with graph.section("Volume"):
            if not murk:
                density = math.log(2.0) / settings.live("relief.half_distance")
                inputs = {"Color": settings.live("relief.tint"), "Density": density}
                return graph.node("VolumeAbsorption", inputs)[0]
            # One node for both: Cycles reserves half of its closures for each.
            scattering = self._scattered_share() * (murk * math.log(2.0))
            absorption = self.optics.extinction * math.log(2.0) - scattering
            inputs = {"Absorption Coefficients": absorption, "Scatter Coefficients": scattering}
            return graph.node("VolumeCoefficients", inputs)[0]

    def seen_caustics(self) -> Value:
        """The key light's, on the ground that a camera ray will land on."""
        graph, above, ior = self.graph, self.above, self.optics.ior
        with graph.section("Caustics for the compositor"):
            if not self._has_caustics():
                return self.is_surface
            inner = above.refracted(-self.view, self._wave_normal(), ior)
            cover = self.thickness * above.depth
            landing = inner * (cover / -inner.dot(above.normal))
            toward = key_light.find(above, above.normal).toward
            return self._caustics(landing, toward, cover) * self.is_surface

    def _scattered_share(self) -> Value:
        """Of the light that the murk stops. Past 1, `_cloud` makes up the rest."""
        return (self.settings.live("relief.murk_color") * _SINGLE_SCATTERING_LOSS).min(1.0)

    def _wave_normal(self) -> Value:
        """Outward."""
        if not self.shape.is_curved:
            return self.sheet.outward
        return (self.sheet.outward - self.sheet.gradient(self.shape.slope(self.uv))).unit()

    def _refracting(self) -> Value:
        graph, sheet, optics = self.graph, self.sheet, self.optics
        rings, variance = None, None
        if sheet.rain and self.has_volume:
            with graph.section("Rings of rain"):
                rings, variance = sheet.rain.rings(sheet.rain.position(0.0), sheet.outward)
        with graph.section("Refracting surface"):
            normal = (self._wave_normal() - rings).unit() if rings else self._wave_normal()
            normal = normal * self.is_within.madd(-2.0, 1.0)
            normal = sheet.clamp_to_hemisphere(normal, self.view, LEAST_FACING)
            path = self.thickness * sheet.depth / self._inner_cosine()
            left: Operand = 1.0
            if not self.has_volume:
                travelled = graph.node("LightPath")["Ray Length"]
                left = optics.transmittance(graph.mix(self.is_within, path, travelled))
            through = self._refraction(left, normal)
            if optics.murk:
                through = graph.add_shaders(through, self._cloud(path))
            mirror = sheet.gloss(ground.layer_roughness(sheet, variance), normal)
            reflectance = graph.node("Fresnel", {"IOR": optics.ior, "Normal": normal})[0]
            return graph.mix_shaders(reflectance, through, mirror)

    def _refraction(self, color: Operand, normal: Value) -> Value:
        """Cycles has no dispersion, so each channel gets a lobe of its own."""
        graph, settings = self.graph, self.settings
        roughness: Operand = 0.0
        if settings.uses("relief.scatter"):
            roughness = (settings.live("relief.scatter") * _BLUR_SLOPE).sqrt()
        lobes: list[tuple[Operand, Value]] = [(color, self.optics.ior)]
        if settings.uses("relief.dispersion"):
            spread = settings.live("relief.dispersion")
            lobes = [
                (graph.math("MULTIPLY", color, channel), spread.madd(share, self.optics.ior))
                for channel, share in ((X, -0.5), (Y, 0.0), (Z, 0.5))
            ]
        shared = {"Roughness": roughness, "Normal": normal}
        shaders = (
            graph.node("BsdfRefraction", {"Color": tint, "IOR": ior, **shared}, distribution="GGX")[
                0
            ]
            for tint, ior in lobes
        )
        return reduce(graph.add_shaders, shaders)

    def _cloud(self, path: Value) -> Value:
        """The murk's glow from above, as far as a volume that scatters once cannot give it."""
        optics, color = self.optics, self.settings.live("relief.murk_color")
        assert optics.murk
        if self.has_volume:
            color = color - self._scattered_share() / _SINGLE_SCATTERING_LOSS
        albedo = murk_albedo(path, optics.absorption, optics.murk, color, optics.ior)
        inputs = {"Color": albedo * (optics.entering * (1.0 - self.is_within))}
        return self.graph.node("BsdfDiffuse", {**inputs, "Normal": self.sheet.outward})[0]

    def _inner_cosine(self) -> Value:
        cosine = abs(self.view.dot(self.sheet.outward))
        return refracted_cosine(cosine, self.optics.ior).max(FLATTEST)

    def _straight(self) -> Value:
        graph, optics, is_within = self.graph, self.optics, self.is_within
        with graph.section("Light goes straight through"):
            path = graph.node("LightPath")
            mirrored = self.sheet.mirrored_share(
                optics.ior, graph.node("NewGeometry")["True Normal"]
            )
            # A ray from below stands for one from the sky that came in at this angle. Its light
            # spreads over a narrower cone there, which Cycles makes up for on the way out.
            passed = (1.0 - mirrored) * graph.mix(is_within, 1.0, 1.0 / (optics.ior * optics.ior))
            length = path["Ray Length"] * is_within
            cover = length * abs(self.view.dot(self.sheet.outward))
            bent = cover / self._inner_cosine()
            if self.has_volume:
                spared = (optics.extinction * (length - bent)).min(_MOST_HALVINGS_SPARED)
                left = graph.math("POWER", 2.0, spared) * passed
            else:
                left = optics.transmittance(bent) * passed
            through = graph.node("BsdfTransparent", {"Color": left})[0]
            reflectance = graph.node("Fresnel", {"IOR": optics.ior})[0]
            inputs: dict[str, Operand] = {"Color": reflectance, "Roughness": 0.0}
            shader = graph.add_shaders(through, graph.node("BsdfAnisotropic", inputs)[0])
        if not self._has_caustics():
            return shader
        with graph.section("Caustics"):
            gain = self._caustics_on_ray(length, bent)
            focused = graph.node("BsdfTransparent", {"Color": left * gain})[0]
            # Light that has bounced already shows no pattern.
            is_first = path["Diffuse Depth"] < 0.5
            return graph.mix_shaders(path["Is Shadow Ray"] * is_within * is_first, shader, focused)

    def _has_caustics(self) -> bool:
        return self.shape.is_curved and self.settings.fixed("relief.use_caustics")

    def _caustics(self, landing: Value, toward: Value, cover: Value) -> Value:
        """At the point `landing` from here, which lies `cover` deep, for light from `toward`."""
        return focus_on(self.above, self.above.rate(landing) + self.uv, toward, cover)

    def _caustics_on_ray(self, length: Value, bent: Value) -> Value:
        """The same where this ray came from, `length` away. Refracted, it would be `bent` long.

        Both ways lie in one plane, so where the light really enters takes few nodes to find.
        """
        above, shorter = self.above, bent / self.optics.ior
        entry = above.rate(self.view).madd(length - shorter, self.uv)
        cosine = abs(self.view.dot(above.normal))
        return focus(above, entry, (length - shorter) * cosine)
