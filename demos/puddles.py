"""A cobbled street after rain, toward a low sun. The street is one flat square."""

from ..materials import relief_presets
from .kit import DemoSet


def build(stage: DemoSet) -> None:
    material = stage.surface("Puddles", "RELIEF")
    material.thick_surface.tiling = (16.0, 16.0)
    relief = material.thick_surface.relief
    relief.depth = 0.12
    relief_presets.apply(relief, "PUDDLES")
    relief.ground_count, relief.ground_unevenness, relief.ground_seed = 14, 0.65, 3
    relief.ground_resolution = 1536
    stage.plane("Street", (0.0, 0.0, 0.0), (40.0, 40.0), material)
    stage.sun((-0.8, 0.6, 0.36), 6.0, (1.0, 0.78, 0.52), degrees=2.0)
    stage.sky((0.25, 0.45, 1.0), (1.7, 1.55, 1.4), (0.2, 0.18, 0.16), 1.0)
    stage.camera((0.0, -1.6, 0.75), (0.0, 0.0, 0.0), lens=40.0)
