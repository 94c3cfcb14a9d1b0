"""Relief against normal mapping, and the exact search against the linear one.

The baseline has the same lights and passes, and two 8-bit images that the driver filters. The
relief fills all 800 x 600 pixels, seen from 42 to 72 degrees off its normal, and is about 80 texels
deep.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any
from unittest import mock

import bpy
import numpy as np

from tests.support import relief_scenes, scenes
from thick_surfaces.materials import baking, store
from thick_surfaces.viewport import relief as relief_inputs
from thick_surfaces.viewport.shader_inputs import ShaderInputs
from tools import benchkit
from tools.benchkit import Job, Row

SIZE = (800, 600)
PLAIN = {"search": "NORMAL", "layer": "NONE", "shadows": "NONE"}
WATER = {"search": "EXACT", "layer": "LEVEL", "tint": (1.0, 1.0, 1.0)}
CASES = (
    ("Opaque relief", {"search": "EXACT"}, 4.0),
    ("Relief with refraction and reflection", WATER, 8.0),
    (
        "Relief with waves, shadows, absorption and caustics",
        {**WATER, "layer": "WAVES", "shadows": "SOFT", "tint": (0.3, 0.8, 0.9)},
        12.0,
    ),
)


def cases() -> Iterator[Row]:
    material = street(ground="COBBLES")
    with normal_mapping(material):
        baseline = benchkit.frame(bpy.context.scene)
    simplest = benchkit.ratios(frame(material, PLAIN), baseline)
    yield Row("The Normal Mapping method / normal mapping", simplest, "×")
    for name, settings, target in CASES:
        ratios = benchkit.ratios(frame(material, {**PLAIN, **settings}), baseline)
        yield Row(f"{name} / normal mapping", ratios, "×", at_most=target)
    yield _searches("cobbles", material)
    yield _searches("spikes", street(spikes=True))


def street(spikes: bool = False, **settings: Any) -> Any:
    """A new file with a relief that fills the camera's view, under a sun and a plain sky."""
    # Shadows of other objects would add the same to both sides, and flatter the ratios.
    benchkit.new_file().thick_surfaces.use_shadows = False
    heights = relief_scenes.spiky(512, 512) if spikes else None
    material = relief_scenes.relief(heights, depth=0.08, wave_height=0.004, **settings)
    relief_scenes.floor(material)
    aim(SIZE)
    scenes.light(energy=3.0, theta=55.0, phi=30.0)
    scenes.world((0.3, 0.35, 0.45))
    return material


def normal_mapping(material: Any) -> AbstractContextManager[Any]:
    """While this is open, a relief is drawn as a plain normal map."""
    heights = relief_scenes.heights_of(material)
    colors = (store.load(material, "color") or store.load(material, "ground")).images
    rise_v, rise_u = np.multiply(np.gradient(heights), material.thick_surface.relief.depth)
    normals = np.dstack([-rise_u, -rise_v, np.full(heights.shape, 1 / len(heights))])
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    image = bpy.data.images.new("Normals", *heights.shape[::-1], is_data=True)
    image.pixels.foreach_set(np.dstack([normals / 2 + 0.5, heights]).astype(np.float32).ravel())
    bound = {
        "normals": benchkit.filtered_by_hardware(image),
        "colors": benchkit.filtered_by_hardware(colors.get("srgb") or colors["color"]),
    }
    file = str(Path(__file__).with_name("normal_mapping.glsl"))
    inputs = ShaderInputs(file, {}, bound, {"depth": 0.0})
    return mock.patch.object(relief_inputs, "shader_inputs", return_value=inputs)


def aim(pixels: tuple[int, int]) -> None:
    """The benchmark's camera."""
    relief_scenes.perspective((0.2, -0.6, 0.7), (0.5, 0.43, 0.0), pixels)


def frame(material: Any, settings: dict[str, Any]) -> Job:
    """A job that draws the scene with these settings."""
    for name, value in settings.items():
        setattr(material.thick_surface.relief, name, value)
    baking.bake(material)
    return benchkit.frame(bpy.context.scene)


def _searches(name: str, material: Any) -> Row:
    """The linear search gets the fewest steps with which it misses at most 0.1% more pixels."""
    relief = material.thick_surface.relief
    exact = frame(material, {**PLAIN, "search": "EXACT"})
    # Every 37th pixel is enough to count misses, and quick to march.
    origins, rays = (array[::37] for array in relief_scenes.camera_rays())
    heights = relief_scenes.heights_of(material)
    field = relief_scenes.march.Field(heights, relief.depth)
    truth = relief_scenes.march.trace(field, origins, rays)[0][:, :2]

    def missed() -> float:
        found = relief_scenes.landings(material)[::37]
        return float((relief_scenes.texels_apart(found, truth, heights.shape) > 1.0).mean())

    allowed = missed() + 0.001
    relief.search = "LINEAR"
    for relief.linear_steps in (16, 24, 32, 48, 64, 96, 128, 256, 1024):
        if (linear := missed()) <= allowed:
            break
    note = f"{relief.linear_steps} steps miss {linear:.2%}; exact misses {allowed - 0.001:.2%}"
    ratios = benchkit.ratios(exact, frame(material, {}))
    return Row(f"Exact search / linear and binary, {name}", ratios, "×", at_most=1.0, note=note)
