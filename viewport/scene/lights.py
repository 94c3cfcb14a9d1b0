"""The lights that a frame uses, and their uniform block."""

from collections.abc import Iterable, Sequence

from ...gpu_shaders.blocks import Block
from ...materials.lighting.lamps import Light

MOST_LIGHTS = 8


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
