"""Raindrops on glazed tiles, close up. Each is a lens, with a shadow and a spot of focused sun."""

from ..materials.relief import presets
from .clouds import cloudy_sky
from .kit import DemoSet

_SUN = (-0.7, 0.45, 0.5)


def build(demo: DemoSet) -> None:
    material = demo.surface("Raindrops", "RELIEF")
    material.thick_surface.tiling = (4.0, 4.0)
    relief = material.thick_surface.relief
    relief.depth = 0.08
    presets.apply(relief, "RAINDROPS")
    relief.ground_count, relief.ground_scale, relief.color = 5, 0.25, (0.26, 0.33, 0.38)
    relief.drop_count, relief.drop_size, relief.drop_height = 700, 0.085, 0.45
    relief.ground_specular, relief.ground_roughness = 0.2, 0.3
    demo.plane("Tiles", (0.0, 0.0, 0.0), (4.0, 4.0), material)
    demo.sun(_SUN, 7.0, (1.0, 0.92, 0.8), degrees=3.0)
    cloudy_sky(demo, _SUN, (0.1, 0.2, 0.5), (0.6, 0.7, 0.9), (0.9, 0.9, 0.9), (5.0, 4.5, 4.0))
    demo.camera((0.72, -0.3, 0.58), (0.5, 0.42, -0.06), lens=55.0)
