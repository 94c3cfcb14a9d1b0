"""Blender's lamps in Cycles's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mathutils import Vector

Vec3 = tuple[float, float, float]


@dataclass(frozen=True)
class Light:
    """A light in world space. `kind` is SUN, POINT, SPOT or AREA."""

    kind: str
    position: Vec3
    axis: Vec3
    """Unit vector opposite to where it shines; for a sun, the direction toward it."""
    power: Vec3
    """Irradiance of a sun, intensity of a point or spot, radiance of an area."""
    radius: float
    """World units; for a sun, the tangent of half its angle."""
    cone_cosine: float = -2.0
    """Of the widest angle at which a spot shines."""
    cone_sharpness: float = 1.0
    """1 / the span of cosines over which a spot's edge blends."""
    spread_cotangent: float = 0.0
    """Of half an area's spread."""
    spread_gain: float = 1.0
    side_x: Vec3 = (0.0, 0.0, 0.0)
    side_y: Vec3 = (0.0, 0.0, 0.0)
    casts_shadow: bool = False

    def direction_from(self, point: Sequence[float]) -> Vector:
        """Unit vector from `point` toward the light."""
        if self.kind == "SUN":
            return Vector(self.axis)
        return (Vector(self.position) - Vector(point)).normalized()

    def strength_at(self, point: Sequence[float]) -> float:
        """Irradiance on a surface that faces the light, as a mean over the channels' sizes."""
        power = sum(map(abs, self.power)) / 3.0
        if self.kind == "SUN":
            return power
        size = math.pi * self.radius**2 if self.kind == "AREA" else 1.0
        return power * size / max(math.dist(self.position, point) ** 2, 0.01)


def vec3(values: Any) -> Vec3:
    """Three plain floats."""
    x, y, z = values
    return (float(x), float(y), float(z))


def from_lamp(lamp: Any, matrix: Any, *, at_unit_power: bool = False) -> Light:
    """An evaluated lamp at a place in the world; or as if its Color and Power were 1."""
    power = Vector((1.0, 1.0, 1.0)) if at_unit_power else Vector(lamp.color) * lamp.energy
    power *= 2.0**lamp.exposure
    if lamp.use_temperature:
        power *= Vector(lamp.temperature_color)
    x, y, z = (matrix.col[i].xyz for i in range(3))
    details: dict[str, Any] = {}
    if lamp.type == "SUN":
        half = min(lamp.angle / 2, 1.5)
        radius, area = math.tan(half), math.pi * math.sin(half) ** 2
    elif lamp.type == "AREA":
        height = lamp.size_y if lamp.shape in ("RECTANGLE", "ELLIPSE") else lamp.size
        # A round lamp is taken as the rectangle of its area.
        side = 0.5 * (math.sqrt(math.pi / 4) if lamp.shape in ("DISK", "ELLIPSE") else 1.0)
        x, y = x * max(lamp.size, 0.01) * side, y * max(height, 0.01) * side
        area = max(4 * x.cross(y).length, 1e-12)
        radius = math.sqrt(area / math.pi)
        power /= math.pi * area
        details = {"side_x": vec3(x), "side_y": vec3(y), **_spread(lamp.spread)}
    else:
        radius = lamp.shadow_soft_size
        area = 4 * math.pi * radius**2 or 4.0
        power /= 4 * math.pi
        if lamp.type == "SPOT":
            least = math.cos(lamp.spot_size / 2)
            blend = max((1 - least) * lamp.spot_blend, 1e-5)
            details = {"cone_cosine": least, "cone_sharpness": 1 / blend}
    if not lamp.normalize:
        power *= area or 1.0
    return Light(
        lamp.type,
        vec3(matrix.translation),
        vec3(z.normalized()),
        vec3(power),
        radius,
        casts_shadow=lamp.use_shadow,
        **details,
    )


def _spread(angle: float) -> dict[str, float]:
    """A narrowed area lamp keeps its power."""
    half = max(angle / 2, 0.01)
    if half > math.pi / 2 - 1e-3:
        return {}
    tangent = math.tan(half)
    return {"spread_cotangent": 1 / tangent, "spread_gain": tangent / (tangent - half)}


def rendered_objects(collection: Any) -> list[Any]:
    """The objects that are enabled for rendering, as is some chain of collections down to them."""
    found = [obj for obj in collection.objects if not obj.hide_render]
    for child in collection.children:
        found += [] if child.hide_render else rendered_objects(child)
    return list(dict.fromkeys(found))


def world_matrix(obj: Any) -> Any:
    """Until its scene has been evaluated, as after opening a file, an object is at the origin."""
    if not obj.matrix_world.is_identity:
        return obj.matrix_world
    if obj.parent:
        return world_matrix(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis
    return obj.matrix_basis
