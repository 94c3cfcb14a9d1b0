"""The rain presets in scenes of their own, for tests and tools."""

import math
from typing import Any

import bpy
import numpy as np

from tests.support import relief_scenes, scenes
from thick_surfaces.demos.clouds import cloudy_sky
from thick_surfaces.demos.kit import DemoSet


def street(pixels: tuple[int, int]) -> Any:
    """Rainy Street from a few steps away. Returns its material."""
    demo = _set(pixels)
    material = demo.surface("Street", "RELIEF")
    demo.plane("Street", (0.0, 0.0, 0.0), (20.0, 20.0), material)
    bpy.ops.thick_surfaces.relief_preset(preset="RAINY_STREET", material=material.name)
    lamp = demo.plain("Shop window", (1.0, 0.6, 0.25), emission=9.0)
    for x in (-0.9, 0.7):
        demo.box("Shop window", (x, 4.0, 1.8), (0.7, 0.1, 1.6), lamp)
    demo.camera((0.0, -1.1, 0.62), (0.0, 0.0, 0.0), lens=45.0)
    return material


def window(pixels: tuple[int, int]) -> Any:
    """Rainy Window before some houses. Returns its material."""
    demo = _set(pixels)
    material = demo.surface("Pane", "RELIEF")
    demo.plane("Pane", (0.0, 0.0, 1.5), (1.0, 1.0), material).rotation_euler.x = math.pi / 2
    bpy.ops.thick_surfaces.relief_preset(preset="RAINY_WINDOW", material=material.name)
    demo.plane("Lawn", (0.0, 0.0, 0.0), (200.0, 200.0), demo.plain("Lawn", (0.04, 0.1, 0.03)))
    for x, height, color in (
        (-5, 4.5, (0.4, 0.1, 0.06)),
        (0, 3, (0.6, 0.5, 0.3)),
        (5, 5, (0.1,) * 3),
    ):
        demo.box("House", (x, 20.0, height / 2), (4.4, 4.0, height), demo.plain("House", color))
    demo.camera((0.0, -0.45, 1.5), (0.0, 0.0, 1.52), lens=50.0)
    return material


def _set(pixels: tuple[int, int]) -> DemoSet:
    scene: Any = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = pixels
    scene.thick_surfaces.use_scene_lights = True
    demo, sun = DemoSet(scene, "Rain"), (-0.3, 0.7, 0.6)
    demo.sun(sun, 0.6, degrees=25.0)
    cloudy_sky(demo, sun, (0.25, 0.3, 0.42), (0.7, 0.8, 0.95), (1.5, 1.55, 1.65), (2.0, 1.9, 1.7))
    return demo


def flat(tilt: float, width: float, **settings: Any) -> Any:
    """Grey ground, half of it under water unless told, seen 30 degrees off its normal.

    The sheet is tilted by `tilt` degrees about Y, so that downhill is the picture's right. The sky
    is a ramp, in which every slope shows.
    """
    heights = np.tile(np.repeat([0.2, 0.8], 8), (16, 1)).T
    settings = {"layer": "LEVEL", "level": 0.5, "depth": 0.002, "rain": 1.0} | settings
    material = relief_scenes.relief(heights, color=(0.02,) * 3, tint=(1, 1, 1), **settings)
    scenes.sheet(material, 2.0 * width).rotation_euler.y = math.radians(tilt)
    scenes.camera(tilt + 30, width=width, pixels=(96, 96), distance=4.0 * width)
    DemoSet(bpy.context.scene, "Sky").sky((0.0,) * 3, (20.0,) * 3, (0.0,) * 3)
    return material


def at_frame(frame: int, samples: int = 1) -> np.ndarray:
    """The preview's green."""
    bpy.context.scene.frame_set(frame)
    return scenes.render(samples=samples)[..., 1]
