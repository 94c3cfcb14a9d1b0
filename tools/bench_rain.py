"""Rain over the same frame without it, in the preview and in Cycles."""

import math
from collections.abc import Iterator
from typing import Any

import bpy

from tests.support import rain_scenes, scenes
from thick_surfaces.materials.fabric import presets
from tools import benchkit
from tools.benchkit import Row

# Both presets are near their target, so it takes many rounds to tell on which side.
ROUNDS, RENDER_ROUNDS = 25, 11


def cases() -> Iterator[Row]:
    builders = {"street": rain_scenes.street, "window": rain_scenes.window, "curtain": _curtained}
    for name, build in builders.items():
        scene: Any = benchkit.new_file()
        material = build((800, 500))
        scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 64
        frames, amounts = [], (0.7, 0.0)
        for material.thick_surface.relief.rain in amounts:
            frames.append(benchkit.frame(scene))
        yield Row(f"Rain / none, {name}", benchkit.ratios(*frames, rounds=ROUNDS), "×", at_most=1.3)
        scene.render.resolution_percentage = 30
        ratios = benchkit.sample_ratios(material, "rain", amounts, RENDER_ROUNDS)
        yield Row(f"Cycles: rain / none, {name}", ratios, "×", at_most=1.3)


def _curtained(pixels: tuple[int, int]) -> Any:
    """The window, half of it behind Voile. Returns the pane's material."""
    pane, voile = rain_scenes.window(pixels), scenes.material("FABRIC")
    presets.apply(voile.thick_surface.fabric, "VOILE", 1.0)
    curtain = scenes.sheet(scenes.baked(voile), location=(0.5, -0.1, 1.5))
    curtain.rotation_euler.x = math.pi / 2
    bpy.ops.thick_surfaces.build_nodes(material=voile.name)
    return pane
