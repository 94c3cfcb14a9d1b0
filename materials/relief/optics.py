"""A relief's settings as the numbers that both the preview and the render nodes work with."""

import math
from typing import Any

from ...bake import waves
from .. import keyframes, store
from . import beyond, layers
from .properties import ReliefSettings


def sinusoids(relief: ReliefSettings, aspect: float = 1.0) -> list[waves.Sinusoid]:
    """The waves at unit height; `relief.wave_height` scales them to world units.

    `aspect` is the rows of the baked ground over its columns.
    """
    return waves.sinusoids(
        relief.wave_count,
        relief.wave_detail,
        relief.wave_direction,
        relief.wave_spread,
        relief.wave_cycles,
        relief.wave_seed,
        aspect,
    )


def is_flooded(material: Any) -> bool:
    """Whether all the ground lies under the level, or under the waves' troughs, at every frame."""
    relief, ground = material.thick_surface.relief, store.load(material, "ground")
    paths = (f"relief.{it}" for it in ("level", "ground_scale", "depth", "wave_height"))
    if not (ground and beyond.has_level(relief)) or keyframes.is_animated(material, *paths):
        return False
    swell, layer = 0.0, layers.of(relief)
    if layer and layer.shape is layers.Shape.WAVES:
        columns, rows = ground.size("heights")
        swell = relief.wave_height * sum(it.amplitude for it in sinusoids(relief, rows / columns))
    gap = beyond.level(relief) - ground.meta["high"] * relief.ground_scale
    return bool(gap * relief.depth > swell)


def absorption(relief: ReliefSettings) -> tuple[float, ...]:
    """For red, green and blue, the times that light halves over one unit of length."""
    return tuple((1.0 - channel) / relief.half_distance for channel in relief.tint)


def inner_reflectance(ior: float) -> float:
    """Share of diffuse light from below that a flat layer's surface sends back down."""
    if ior >= 1.0:
        return 1.0 - (1.0 - outer_reflectance(ior)) / ior**2
    return outer_reflectance(1.0 / ior)


def outer_reflectance(ior: float) -> float:
    """Share of diffuse light from above that a flat layer reflects: Fresnel over the hemisphere."""
    if ior < 1.0:
        return inner_reflectance(1.0 / ior)
    cosines = [(step + 0.5) / 64 for step in range(64)]
    return sum(2.0 * fresnel(cosine, ior) * cosine for cosine in cosines) / len(cosines)


def fresnel(cosine: float, ior: float) -> float:
    """Unpolarised reflectance of the layer for light that arrives at this cosine."""
    cosine = max(cosine, 1e-6)
    refracted = math.sqrt(max(1.0 - (1.0 - cosine**2) / ior**2, 0.0))
    s = (cosine - ior * refracted) / (cosine + ior * refracted)
    p = (refracted - ior * cosine) / (refracted + ior * cosine)
    return 0.5 * (s * s + p * p)
