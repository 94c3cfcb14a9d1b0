"""Rain over the same frame without it, in the preview and in Cycles."""

from collections.abc import Iterator
from typing import Any

from tests.support import rain_scenes
from tools import benchkit
from tools.benchkit import Row


def cases() -> Iterator[Row]:
    for name, build in (("street", rain_scenes.street), ("window", rain_scenes.window)):
        scene: Any = benchkit.new_file()
        material = build((800, 500))
        scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 64
        frames, amounts = [], (0.7, 0.0)
        for material.thick_surface.relief.rain in amounts:
            frames.append(benchkit.frame(scene))
        yield Row(f"Rain / none, {name}", benchkit.ratios(*frames), "×", at_most=1.3)
        scene.render.resolution_percentage = 30
        ratios = benchkit.sample_ratios(material, "rain", amounts)
        yield Row(f"Cycles: rain / none, {name}", ratios, "×", at_most=1.3)
