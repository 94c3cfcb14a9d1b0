"""Rain over the same frame without it, in the preview and in Cycles."""

from collections.abc import Iterator
from typing import Any

import bpy

from tests.support import rain_scenes
from tools import benchkit
from tools.benchkit import Row


def cases() -> Iterator[Row]:
    for name, build in (("street", rain_scenes.street), ("window", rain_scenes.window)):
        scene: Any = benchkit.new_file()
        material = build((800, 500))
        scene.render.engine, scene.cycles.samples = "CYCLES", 8
        scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
        scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 64
        frames, times = [], []
        for material.thick_surface.relief.rain in (0.7, 0.0):
            scene.render.resolution_percentage = 100
            frames.append(benchkit.frame(scene))
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
            scene.render.resolution_percentage = 30
            times.append([benchkit.seconds(bpy.ops.render.render) for _ in range(3)])
        yield Row(f"Rain / none, {name}", benchkit.ratios(*frames), "×", at_most=1.3)
        ratios = [wet / dry for wet, dry in zip(*times, strict=True)]
        yield Row(f"Cycles: rain / none, {name}", ratios, "×", at_most=1.3)
