"""The lights that a frame uses, and their uniform block."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...gpu_shaders.blocks import Block
from ...lighting.lamps import Light

MOST_LIGHTS = 8
_AS_THEY_ARE = (
    *("power", "radius", "axis", "side_x", "side_y"),
    *("cone_cosine", "cone_sharpness", "spread_cotangent", "spread_gain"),
)


def strongest(lights: Iterable[Light], centre: Sequence[float]) -> tuple[Light, ...]:
    """The lights that give most at `centre`, strongest first."""

    def irradiance(light: Light) -> float:
        return light.strength_at(centre)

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
    """The `lamps` block."""
    rows = lights or [Light("SUN", (0, 0, 0), (0, 0, 1), (0, 0, 0), 0.0)]
    return Block({"each": [_fields(light) for light in rows]})


def _fields(light: Light) -> dict[str, Any]:
    is_local = light.kind != "SUN"
    return {
        "is_local": is_local,
        "is_area": light.kind == "AREA",
        "place": light.position if is_local else light.axis,
        **{name: getattr(light, name) for name in _AS_THEY_ARE},
    }
