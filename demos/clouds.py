"""A sky with clouds: water shows as water only when it has something to mirror."""

from typing import Any

import numpy as np

from ..bake.noise import fractal, mix, smoothstep
from .kit import DemoSet, Point

_COLUMNS, _ROWS = 1024, 512


def cloudy_sky(
    demo: DemoSet, sun: Point, zenith: Point, horizon: Point, cloud: Point, glow: Point
) -> None:
    """As `DemoSet.sky`, with clouds whose colour gains `glow` in the direction of the `sun`."""
    before = demo.scene.world
    demo.sky(zenith, horizon, horizon)
    world: Any = demo.scene.world
    if world == before:
        return
    turn = np.pi - (np.arange(_COLUMNS) + 0.5) / _COLUMNS * 2 * np.pi
    rise = ((np.arange(_ROWS // 2) + 0.5) / _ROWS * np.pi)[:, None]
    x, y, z = np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)
    toward = np.divide(sun, np.linalg.norm(sun))
    nearness = np.exp(5.0 * (x * toward[0] + y * toward[1] + z * toward[2] - 1.0))[..., None]
    # Clouds lie on a ceiling, so they crowd together toward the horizon.
    density = fractal(0.1 * x / (z + 0.2), 0.1 * y / (z + 0.2), 24, 5, 6, 0.6)
    clear = np.asarray(zenith) + np.subtract(horizon, zenith) * (1.0 - z[..., None]) ** 4
    lit = (cloud + nearness * glow) * (1.0 - 0.3 * smoothstep(0.3, 1.1, density))[..., None]
    cover = smoothstep(0.0, 0.6, density) * smoothstep(0.0, 0.1, z)
    pixels = np.ones((_ROWS, _COLUMNS, 4), np.float32)
    pixels[_ROWS // 2 :, :, :3] = mix(clear + 0.1 * nearness * glow, lit, cover[..., None])
    pixels[: _ROWS // 2, :, :3] = 0.3 * np.asarray(horizon)
    image = next(node.image for node in world.node_tree.nodes if node.type == "TEX_ENVIRONMENT")
    image.scale(_COLUMNS, _ROWS)
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
