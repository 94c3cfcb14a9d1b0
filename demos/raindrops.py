"""Raindrops on glazed tiles, close up. Each is a lens, with a shadow and a spot of focused sun."""

from ..materials import relief_presets
from .kit import DemoSet


def build(stage: DemoSet) -> None:
    material = stage.surface("Raindrops", "RELIEF")
    material.thick_surface.tiling = (4.0, 4.0)
    relief = material.thick_surface.relief
    relief.depth = 0.05
    relief_presets.apply(relief, "RAINDROPS")
    relief.drop_count, relief.drop_size, relief.drop_height = 500, 0.09, 1.0
    relief.ground_scale = 0.5
    stage.plane("Tiles", (0.0, 0.0, 0.0), (4.0, 4.0), material)
    stage.sun((-0.6, 0.45, 0.7), 4.0, (1.0, 0.95, 0.86), degrees=3.0)
    stage.sky((0.3, 0.5, 1.0), (1.3, 1.3, 1.3), (0.3, 0.3, 0.3), 0.8)
    stage.camera((0.7, -0.35, 0.72), (0.5, 0.42, -0.03), lens=55.0)
