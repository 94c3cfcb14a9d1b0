"""A sunlit garden, a little out of focus, as a backdrop to be seen through a window."""

from functools import cache
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ..bake.colors import linear_to_srgb
from ..bake.noise import cells, fractal, mix, smoothstep
from .kit import DemoSet

_COLUMNS, _ROWS = 1024, 512
# In metres: how far behind the window it stands, its width, and the height of its middle.
_DISTANCE, _WIDTH, _MIDDLE = 14.0, 30.0, 3.5
_STRENGTH = 4.0
# From far to near: the height of a row of crowns in the picture, their count, and their haze.
_ROWS_OF_TREES = ((0.6, 9, 0.55), (0.52, 6, 0.28), (0.4, 14, 0.1))


def add(demo: DemoSet) -> None:
    """Only the camera sees it, so the sky and the sun light the room as if it were not there."""
    material: Any = demo.plain("Garden", (0.35, 0.45, 0.3), emission=_STRENGTH)
    image: Any = bpy.data.images.new("Garden", _COLUMNS, _ROWS)
    pixels = np.dstack([linear_to_srgb(_picture().clip(0, 1)), np.ones((_ROWS, _COLUMNS))])
    image.pixels.foreach_set(pixels.astype(np.float32).ravel())
    image.pack()
    nodes = material.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    texture = nodes.new("ShaderNodeTexImage")
    texture.image, texture.location = image, (shader.location.x - 300.0, shader.location.y)
    material.node_tree.links.new(texture.outputs["Color"], shader.inputs["Emission Color"])
    shader.inputs["Specular IOR Level"].default_value = 0.0
    uvs = np.array([[(0.0, 0.0), (1.0, 0.0)], [(0.0, 1.0), (1.0, 1.0)]])
    x, z = ((uvs - 0.5) * (_WIDTH, _WIDTH / 2)).transpose(2, 0, 1)
    card = demo.grid(
        "Garden", np.dstack([x, np.full_like(x, _DISTANCE), z + _MIDDLE]), uvs, material
    )
    card.visible_shadow = card.visible_diffuse = card.visible_glossy = False
    if hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"


@cache
def _picture() -> NDArray[Any]:
    u, v = np.meshgrid(np.arange(_COLUMNS) / _COLUMNS, np.arange(_ROWS) / _ROWS)
    haze = np.array((0.85, 0.9, 0.92))
    picture = mix(haze, np.array((0.45, 0.62, 0.95)), smoothstep(0.45, 0.95, v)[..., None])
    picture = mix(picture, 1.0, smoothstep(0.1, 0.7, fractal(u, v, 5, 1, 5, 0.55))[..., None])
    for seed, (top, count, distance) in enumerate(_ROWS_OF_TREES):
        leaves, clumps = (fractal(u, v / 2, it, seed + it, 3, 0.7) for it in (110, 4 * count))
        crowns = top + 0.13 * fractal(u, v / 6, count, seed, 2, 0.5) + 0.035 * clumps
        # A clump is sunlit on its upper left, where the noise falls that way.
        rim = clumps - np.roll(clumps, (-5, 4), (0, 1))
        light = smoothstep(-0.7, 0.9, 1.3 * rim + 0.7 * leaves + 3.0 * (v - crowns) + 0.25)
        leaf = cells(u, v / 2, 170, seed, 1.0, 0.05)
        glints = smoothstep(0.35, 0.1, np.hypot(leaf.x, leaf.y)) * light**3 * leaf.random[0]
        green = mix(
            np.array((0.012, 0.03, 0.015)), np.array((0.3, 0.42, 0.08)), light[..., None] ** 2
        )
        color = mix(green + 0.4 * glints[..., None], haze, np.array(distance**2))
        picture = mix(
            picture, color, smoothstep(0.006, -0.006, v - crowns - 0.03 * leaves)[..., None]
        )
    dapple = smoothstep(-0.5, 0.3, fractal(u, 3 * v, 12, 7, 4, 0.6) + 9.0 * (0.27 - v))[..., None]
    lawn = mix(np.array((0.05, 0.1, 0.03)), np.array((0.33, 0.43, 0.12)), dapple)
    picture = mix(picture, lawn, smoothstep(0.305, 0.295, v)[..., None])
    for axis in (0, 1, 0, 1):
        picture = np.mean([np.roll(picture, step, axis) for step in (-1, 0, 1)], axis=0)
    return picture
