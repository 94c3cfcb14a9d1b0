"""A cobbled street after rain, toward a low sun. The street is one flat square."""

from ..materials.relief import presets
from .clouds import cloudy_sky
from .kit import DemoSet

_SUN = (-0.62, 0.75, 0.3)


def build(demo: DemoSet) -> None:
    material = demo.surface("Puddles", "RELIEF")
    material.thick_surface.tiling = (16.0, 16.0)
    relief = material.thick_surface.relief
    relief.depth = 0.11
    presets.apply(relief, "PUDDLES")
    relief.ground_count, relief.ground_unevenness, relief.ground_seed = 14, 0.8, 3
    relief.ground_resolution, relief.level, relief.color = 1536, 0.61, (0.42, 0.44, 0.42)
    relief.ground_specular, relief.ground_roughness = 0.25, 0.42
    demo.plane("Street", (0.0, 0.0, 0.0), (40.0, 40.0), material)
    demo.sun(_SUN, 5.0, (1.0, 0.66, 0.36), degrees=2.0)
    cloudy_sky(demo, _SUN, (0.1, 0.3, 0.8), (0.6, 1.1, 1.9), (1.2, 1.1, 1.1), (20.0, 12.0, 5.5))
    demo.camera((0.45, -1.5, 0.62), (0.5, 0.1, 0.0), lens=36.0)
