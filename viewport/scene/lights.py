"""Blender's lamps in Cycles's units, and their uniform block."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from mathutils import Vector

from ...gpu_shaders.blocks import Block
from ..shader_inputs import Light, Vec3

MOST_LIGHTS = 8


def vec3(values: Any) -> Vec3:
    """Three plain floats."""
    x, y, z = values
    return (float(x), float(y), float(z))


def from_lamp(lamp: Any, matrix: Any) -> Light:
    """An evaluated lamp at a place in the world."""
    power = Vector(lamp.color) * lamp.energy * 2.0**lamp.exposure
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
        details = {"side_x": vec3(x), "side_y": vec3(y), "cone": (-2.0, 1.0, *_spread(lamp.spread))}
    else:
        radius = lamp.shadow_soft_size
        area = 4 * math.pi * radius**2 or 4.0
        power /= 4 * math.pi
        if lamp.type == "SPOT":
            least = math.cos(lamp.spot_size / 2)
            details = {"cone": (least, 1 / max((1 - least) * lamp.spot_blend, 1e-5), 0.0, 1.0)}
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


def _spread(angle: float) -> tuple[float, float]:
    """cot(angle / 2), and the gain that keeps the lamp's power."""
    half = max(angle / 2, 0.01)
    if half > math.pi / 2 - 1e-3:
        return 0.0, 1.0
    return 1 / math.tan(half), math.tan(half) / (math.tan(half) - half)


def strongest(lights: Iterable[Light], centre: Sequence[float]) -> tuple[Light, ...]:
    """The lights that give most at `centre`, strongest first."""

    def irradiance(light: Light) -> float:
        power = sum(map(abs, light.power))
        if light.kind == "SUN":
            return power
        size = math.pi * light.radius**2 if light.kind == "AREA" else 1.0
        return power * size / max(math.dist(light.position, centre) ** 2, 0.01)

    return tuple(sorted(filter(irradiance, lights), key=irradiance, reverse=True)[:MOST_LIGHTS])


def defines(lights: Sequence[Light]) -> dict[str, int]:
    """What `lib/lamps.glsl` needs compiled in for these lights."""
    kinds = {light.kind for light in lights}
    result = {"LIGHT_COUNT": len(lights)}
    if kinds - {"SUN"}:
        result["LOCAL_LIGHTS"] = 1
    if "AREA" in kinds:
        result["AREA_LIGHTS"] = 1
    return result


def block(lights: Sequence[Light]) -> Block:
    """The `lamps` block. `place.w` is 0 for a sun, 1 for a point or spot, 2 for an area."""
    rows = lights or [Light("SUN", (0, 0, 0), (0, 0, 1), (0, 0, 0), 0.0)]
    return Block(
        {
            "place": [
                (*it.axis, 0) if it.kind == "SUN" else (*it.position, 1 + (it.kind == "AREA"))
                for it in rows
            ],
            "power": [(*it.power, it.radius) for it in rows],
            "axis": [it.axis for it in rows],
            "cone": [it.cone for it in rows],
            "side_x": [it.side_x for it in rows],
            "side_y": [it.side_y for it in rows],
        }
    )
