"""The scene of the files in `tests/formats`."""

import bpy
import numpy as np

from tests.support import scenes
from thick_surfaces.bake import colors


def build() -> bpy.types.Scene:
    """A sheet each of Full fabric, Walls fabric and wet relief, with every kind of part baked."""
    rng = np.random.default_rng(0)
    lines = np.arange(10) < 5
    mask = scenes.image(lines[:, None] | lines, "mask")
    shared = {
        "color_image": scenes.image(
            colors.LINEAR_OF_BYTE[rng.integers(120, 245, (4, 4, 3))], "colour"
        ),
        "normal_image": scenes.image(
            rng.uniform((0.4, 0.4, 0.9), (0.6, 0.6, 1), (4, 4, 3)), "normal"
        ),
    }
    # The ground is stored as 16-bit integers and the layer as floats.
    ground = scenes.image(rng.integers(65536, size=(8, 8)) / 65535, "ground")
    layer = scenes.image(rng.random((8, 8)), "layer")
    wet = {"height_image": ground, "layer": "IMAGE", "layer_image": layer}
    materials = (
        scenes.material("FABRIC", "Full", opacity_image=mask, thickness=2, **shared),
        scenes.material("FABRIC", "Walls", opacity_image=mask, model="WALLS", **shared),
        scenes.material("RELIEF", "Relief", **wet, **shared),
    )
    # So many repeats that Full reads its long-reach maps rather than walking the mask.
    for place, (material, repeats) in enumerate(zip(materials, (40, 3, 1), strict=True)):
        material.thick_surface.tiling = (repeats, repeats)
        scenes.sheet(scenes.baked(material), location=(0, place - 1, 0), name=material.name)
    scenes.camera(40, 0, width=1, pixels=(32, 96))
    scenes.light(theta=30, phi=60, use_shadow=False)
    return bpy.context.scene
