"""A view ray's way through a relief, as nodes: `gpu_shaders/relief/trace.glsl` without loops."""

from dataclasses import dataclass

from ...materials.relief.constants import FLATTEST, LEAST_DEPTH, LEAST_FACING
from ...materials.relief.layers import LAYERS, Shape
from ..common.settings import Settings
from ..common.shading import Finish
from ..common.surface import Surface
from ..formulas import optics, space
from ..language.eevee import Variant
from ..language.graph import Named, Operand, Value, name_values
from .layer import Level, Mapped, Ray, Waves
from .rain import Rain
from .search import UP, Field, Flat

# Every step is a texture node; past the upper limit EEVEE takes minutes to compile them.
_FEWEST_STEPS, _MOST_STEPS = 8, 96


@dataclass(frozen=True)
class Trace(Named):
    """What a view ray meets. Without a layer, only `first` and `landing` are set."""

    first: Value
    """The point on the ground or on the layer."""
    landing: Value
    wet: Value | float = 0.0
    path: Value | float = 0.0
    """World units travelled inside the layer."""
    layer_normal: Value | None = None
    spread: Value | None = None
    """How much further than green the blue light lands, with dispersion."""
    variance: Value | None = None
    """The mean squared slope of the rings of rain that are too small to see."""


class Relief:
    """The ground and the layer under a point of the mesh."""

    def __init__(self, settings: Settings, surface: Surface | None = None) -> None:
        self.settings, self.graph = settings, settings.graph
        self.eevee = Variant(self.graph)
        self.surface = surface = surface or Surface(settings)
        self.normal, self.finish = surface.normal, Finish(settings, surface)
        self.extension = "EXTEND" if surface.extension == "CLIP" else surface.extension
        with self.graph.section("Tiled Jacobian"):
            self.grad_u, self.grad_v = surface.gradients()
        with self.graph.section("Heights"):
            self.object_scale = self._object_scale()
            depth = settings.live("relief.depth")
            self.depth = (depth * self.object_scale if self.object_scale else depth).max(
                LEAST_DEPTH
            )
            self.midlevel = settings.midlevel()
            scale = settings.live("relief.ground_scale", "Ground Scale")
            self.has_ground: bool = settings.fixed("relief.use_ground")
            self.ground = self._field("ground", scale, Field if self.has_ground else Flat)
            wanted = settings.fixed("relief.linear_steps")
            self.steps = min(max(wanted, _FEWEST_STEPS), _MOST_STEPS)
            self.layer = self._layer(scale)
        self.is_flooded = self.layer is not None and settings.is_flooded()
        self.has_sheen = settings.has_sheen()
        self._parallax = settings.fixed("relief.search") != "NORMAL"
        self.rain = Rain(settings, surface) if settings.uses("relief.rain") else None
        name_values(**vars(self))

    def rate(self, direction: Value) -> Value:
        """A point moves by this for each world unit along `direction`."""
        rise = self.normal.dot(direction) / self.depth
        if not self._parallax:
            return self.graph.vector(0.0, 0.0, rise)
        return self.graph.vector(self.grad_u.dot(direction), self.grad_v.dot(direction), rise)

    def origin(self) -> Value:
        """The mesh's own point."""
        return self.surface.uv.madd((1.0, 1.0, 0.0), self.graph.vector(0.0, 0.0, self.midlevel))

    def under(self, point: Value) -> Value:
        """How far a point lies under the mesh, in world units."""
        return (self.midlevel - point.dot(UP)) * self.depth

    def distance_to(self, point: Value) -> Value:
        """From a flat mesh along the view ray."""
        fall = self.surface.view.dot(self.normal).max(FLATTEST)
        return self.under(point) / fall

    def gradient(self, slope: Value) -> Value:
        """The world gradient of a height that rises by `slope` per unit of (u, v)."""
        along_u, along_v, _ = (slope * self.depth).parts()
        return self.grad_u.madd(along_u, self.grad_v * along_v)

    def clamp_to_hemisphere(self, direction: Value, normal: Value, least: float) -> Value:
        """`direction`, turned if need be to a cosine of `least` with `normal`."""
        return space.clamp_to_hemisphere(direction, normal, least)

    def refracted(self, ray: Value, normal: Value, ior: Value) -> Value:
        """The ray inside the layer, always on its way down: straight down, if none gets in."""
        return self.clamp_to_hemisphere(optics.refracted(ray, normal, ior), -self.normal, FLATTEST)

    def mirrored_share(self, ior: Value | float, normal: Value) -> Value:
        """Blender turns the index over behind a face, but a relief is the same from both sides."""
        index = self.graph.mix(self.surface.backfacing, ior, 1.0 / ior)
        return self.graph.node("Fresnel", {"IOR": index, "Normal": normal})[0]

    def gloss(self, roughness: Operand, normal: Value) -> Value:
        """A white mirror."""
        inputs: dict[str, Operand] = {"Color": 1.0, "Roughness": roughness, "Normal": normal}
        return self.graph.node("BsdfAnisotropic", inputs, distribution="GGX")[0]

    def trace(self) -> Trace:
        graph, ground = self.graph, self.ground
        with graph.section("View ray"):
            view = self.clamp_to_hemisphere(self.surface.view, self.normal, FLATTEST)
            down = -view
            ray = Ray(self.origin(), self.rate(down))
            top, bottom = ground.high + 1e-3, ground.low - 1e-3
            if self.layer is None:
                point, _ = ground.march(ray.at(top), ray.at(bottom), self.steps)
                return Trace(point, point)
        name_values(view=view, down=down, top=top, bottom=bottom)
        with graph.section("Ground or layer first"):
            entry = self.layer.meet(ray)
            if self.is_flooded:
                first, wet = entry, graph.constant(1.0)
            else:
                first, wet = self._first(ray, entry)
        name_values(entry=entry, first=first, wet=wet)
        return self.refract(view, entry, first, wet, None)

    def _first(self, ray: Ray, entry: Value) -> tuple[Value, Value]:
        """The point on dry ground and 0, or `entry` and 1."""
        assert self.layer
        level, top, bottom = entry.dot(UP), self.ground.high + 1e-3, self.ground.low - 1e-3
        # A search that ended on a drop would jump from pixel to pixel, and blur in EEVEE.
        end = ray.at(bottom if self.layer.is_steep else level.max(bottom).min(top))
        first, dry = self.ground.march(ray.at(top), end, self.steps * 3 // 4)
        wet = (1.0 - dry).max(level > first.dot(UP))
        return self.graph.mix(wet, first, entry), wet

    def refract(
        self, view: Value, entry: Value, first: Value, wet: Value, distance: Value | None
    ) -> Trace:
        """The rest of the way of a ray that has met the layer at `entry`, or else dry ground."""
        graph, ground = self.graph, self.ground
        assert self.layer
        rings, variance = None, None
        if self.rain and not self.layer.is_steep:
            with graph.section("Rings of rain"):
                position = self.rain.position(distance or self.distance_to(entry))
                rings, variance = self.rain.rings(position, self.normal)
            name_values(rings=rings)
        with graph.section("Refraction"):
            down, level = -view, entry.dot(UP)
            top, bottom = ground.high + 1e-3, ground.low - 1e-3
            normal = (self.normal - self.gradient(self.layer.slope(entry))).unit()
            normal = (normal - rings).unit() if rings else normal
            normal = self.clamp_to_hemisphere(normal, view, LEAST_FACING)
            ior = self.settings.live("relief.ior")
            inner = Ray(entry, self.rate(self.refracted(down, normal, ior)))
            under, _ = ground.march(inner.at(top.min(level)), inner.at(bottom), self.steps // 2)
            path = wet * inner.distance_to(under.dot(UP)).max(0.0)
            spread = None
            if self.settings.uses("relief.dispersion"):
                blue = self.settings.live("relief.dispersion").madd(0.5, ior)
                aside = Ray(entry, self.rate(self.refracted(down, normal, blue)))
                spread = (aside.at(under.dot(UP)) - under) * wet
            return Trace(first, graph.mix(wet, first, under), wet, path, normal, spread, variance)

    def _object_scale(self) -> Value | None:
        """How far the object scales lengths along the normal, if Depth follows that."""
        if not self.settings.fixed("relief.use_object_scale"):
            return None
        inward = {"vector_type": "NORMAL", "convert_from": "WORLD", "convert_to": "OBJECT"}
        outward = {"vector_type": "VECTOR", "convert_from": "OBJECT", "convert_to": "WORLD"}
        local = self.graph.node("VectorTransform", {0: self.normal}, **inward)[0]
        step = self.graph.node("VectorTransform", {0: local}, **outward)[0]
        return step.dot(self.normal) / self.settings.live("relief.reference_scale")

    def _field(self, part: str, scale: Value, kind: type[Field] = Field) -> Field:
        return kind(self.eevee, part.title(), self.settings.stored(part), self.extension, scale)

    def _layer(self, ground_scale: Value) -> Level | None:
        layer = LAYERS.get(self.settings.fixed("relief.layer"))
        if layer is None:
            return None
        match layer.shape:
            case Shape.LEVEL:
                return Level(self.settings)
            case Shape.WAVES:
                return Waves(self.settings, self.depth, self.ground.size[1] / self.ground.size[0])
            case Shape.FIELD:
                scale = ground_scale if layer.lies_on_ground else self.graph.constant(1.0)
                return Mapped(self._field("layer", scale), self.ground.low, self.steps * 3 // 4)
