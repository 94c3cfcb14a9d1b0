"""A swimming pool with steps, waves and caustics. Basin, deck and water are one flat square."""

import math
from typing import Any

import bpy
import numpy as np

from ..bake import grounds
from ..bake.colors import linear_to_srgb
from ..bake.heights import Floats
from ..bake.noise import fractal, mix, smoothstep
from ..bake.steps import bands
from .clouds import cloudy_sky
from .kit import DemoSet

SIDE = 6.0
DEPTH = 1.0
LEVEL = 0.89
_TEXELS = 1536
_SUN = (-0.35, -0.5, 0.8)
# Half the basin's width and length, and the radius of its corners.
_BASIN, _CORNER = (2.0, 1.7), 0.7
_TUBE_RADIUS = 0.022


def build(demo: DemoSet) -> None:
    material = demo.surface("Pool", "RELIEF")
    relief = material.thick_surface.relief
    relief.height_image, relief.color_image = _images()
    relief.depth, relief.layer, relief.level = DEPTH, "WAVES", LEVEL
    relief.wave_height, relief.wave_count, relief.wave_detail = 0.023, 11, 0.5
    relief.tint, relief.half_distance, relief.reabsorption = (0.0, 0.78, 0.86), 0.7, 1.0
    relief.wet_darkening, relief.damp_height, relief.show_submerged = 0.1, 0.05, True
    # The square runs a little into the next repeats, for a wider deck.
    material.thick_surface.tiling, material.thick_surface.offset = (1.2, 1.2), (-0.1, -0.1)
    water: Any = demo.plane("Pool", (0.0, 0.0, 0.0), (1.2 * SIDE, 1.2 * SIDE), material)
    if hasattr(water, "visible_raycast"):
        # What EEVEE needs to show the ladder under the surface.
        eevee: Any = demo.scene.eevee
        water.visible_raycast = False
        material.use_raytrace_refraction = eevee.use_raytracing = True
    _float(_ball(demo, 0.17), (0.25, 0.35, (LEVEL - 1.0) * DEPTH), relief.wave_loop)
    _ladder(demo, -0.05)
    demo.sun(_SUN, 4.5, (1.0, 0.95, 0.85), degrees=0.6)
    cloudy_sky(demo, _SUN, (0.08, 0.2, 0.6), (0.5, 0.7, 1.0), (1.1, 1.1, 1.1), (1.0, 1.0, 0.9))
    demo.camera((1.2, -1.55, 2.25), (-0.7, 0.55, -0.33), lens=38.0)


def _images() -> tuple[bpy.types.Image, bpy.types.Image]:
    heights = np.ones((_TEXELS, _TEXELS, 4), np.float32)
    colors = np.ones_like(heights)
    centres = (np.arange(_TEXELS, dtype=np.float32) + 0.5) / _TEXELS
    for rows in bands(heights.shape, 1 << 15):
        height, colors[rows, :, :3] = _basin(centres[None], centres[rows, None])
        heights[rows, :, :3] = height[..., None]
    # Light colours keep well in bytes; heights need floats.
    colors[..., :3] = linear_to_srgb(np.clip(colors[..., :3], 0.004, 1.0))
    return _image("Pool Height", heights, is_data=True), _image("Pool Color", colors, is_data=False)


def _basin(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Heights and colours of a mosaic basin, with round steps in a corner, in a stone deck."""
    x, y = (u - 0.5) * SIDE, (v - 0.5) * SIDE
    out_x, out_y = np.abs(x) - _BASIN[0] + _CORNER, np.abs(y) - _BASIN[1] + _CORNER
    corner = np.hypot(np.maximum(out_x, 0.0), np.maximum(out_y, 0.0))
    ashore = corner + np.minimum(np.maximum(out_x, out_y), 0.0) - _CORNER

    from_steps = np.hypot(x + _BASIN[0], y - _BASIN[1])
    edges = (1.05, 1.4, 1.75)
    floor = 0.72 - 0.22 * np.add.reduce([smoothstep(r, r + 0.05, from_steps) for r in edges])
    nosing = np.add.reduce(
        [1.0 - smoothstep(0.025, 0.03, np.abs(from_steps - r + 0.015)) for r in edges]
    )
    inset, _, _, random = grounds.squares(u, v, 56, 1, corner=0.1)
    glaze = grounds.ramp(
        0.25 + 0.75 * random[0] ** 0.6, (0.04, 0.26, 0.5), (0.2, 0.55, 0.68), (0.5, 0.76, 0.78)
    )
    tiled = smoothstep(0.02, 0.07, inset)
    mosaic = mix(0.8, glaze, tiled[..., None])
    # Dark trim marks the edges of the steps, and the waterline.
    trim = np.maximum(nosing, smoothstep(-0.056, -0.05, ashore))
    mosaic = mix(mosaic, np.array((0.015, 0.09, 0.28), np.float32), trim[..., None])
    floor = floor + 0.002 * tiled
    # The wall leans, and curves into the floor, so that it has texels of its own.
    wall = smoothstep(-0.3, 0.0, ashore) ** 3
    basin = mix(floor, 0.95, wall)

    grain = fractal(u, v, 48, 2, 4, 0.7)
    inset, _, _, random = grounds.squares(u, v, 14, 3, corner=0.03)
    paved = smoothstep(0.004, 0.03, inset)
    paving = grounds.ramp(random[0], (0.3, 0.1, 0.045), (0.4, 0.17, 0.07), (0.45, 0.24, 0.11))
    # The coping's joints run square to the water's edge.
    along = np.where(out_x > out_y, y, x) / 0.4
    around = np.arctan2(out_y, out_x) * 6 / math.pi
    joint = np.abs((np.where((out_x > 0) & (out_y > 0), around, along) + 0.5) % 1.0 - 0.5)
    laid = smoothstep(0.003, 0.025, joint)
    nose = np.sqrt(smoothstep(-0.02, 0.08, ashore))
    coping = 1.0 - smoothstep(0.28, 0.3, ashore)
    deck = mix(0.97 + 0.008 * paved, 0.95 + 0.04 * nose + 0.005 * laid, coping) + 0.0006 * grain
    stone = mix(
        paving * mix(0.45, 1.0, paved)[..., None],
        np.array((0.5, 0.42, 0.3), np.float32) * mix(0.55, 1.0, laid)[..., None],
        coping[..., None],
    )
    dry = smoothstep(-0.025, -0.01, ashore)
    stone *= (1.0 + 0.1 * grain)[..., None]
    return mix(basin, deck, dry), mix(mosaic, stone, dry[..., None])


def _image(name: str, pixels: Floats, is_data: bool) -> bpy.types.Image:
    image: Any = bpy.data.images.new(name, _TEXELS, _TEXELS, float_buffer=is_data, is_data=is_data)
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image


def _ball(demo: DemoSet, radius: float) -> Any:
    uvs = np.stack(np.meshgrid(np.linspace(0, 1, 49), np.linspace(0, 1, 25)), axis=-1)
    turn, rise = uvs[..., 0] * math.tau, (uvs[..., 1] - 0.5) * math.pi
    points = np.dstack([np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)])
    white = demo.plain("Ball White", (0.85, 0.85, 0.85), roughness=0.3)
    ball: Any = demo.grid("Ball", points * radius, uvs, white)
    ball.data.materials.append(demo.plain("Ball Red", (0.8, 0.04, 0.02), roughness=0.3))
    for face in ball.data.polygons:
        face.material_index = int(face.index % 48 // 6 % 2 and face.index // 48 < 22)
    ball.rotation_euler = (0.6, 0.3, 0.0)
    return ball


def _float(obj: Any, centre: tuple[float, float, float], loop: int) -> None:
    """Have it bob and rock in the waves' loop. Drivers this simple need no Python."""
    obj.location = centre
    for path, index, swing, cycles in (("location", 2, 0.012, 4), ("rotation_euler", 0, 0.08, 3)):
        driver = obj.driver_add(f"delta_{path}", index).driver
        driver.expression = f"{swing} * sin(frame * {math.tau * cycles / loop:.8f})"


def _ladder(demo: DemoSet, x: float) -> None:
    """Two rails that arch over the far coping and go down the wall, with rungs between them."""
    steel = demo.plain("Ladder", (0.75, 0.76, 0.78), roughness=0.3)
    wall, half_width = _BASIN[1] - 0.24, 0.22
    turn = np.linspace(0.0, math.pi, 13)
    arch = np.column_stack([wall + 0.24 * (1.0 - np.cos(turn)), 0.12 + 0.2 * np.sin(turn)])
    rail = np.vstack([(wall, -DEPTH), arch, (wall + 0.48, -0.05)])
    for side in (-half_width, half_width):
        _tube(demo, "Ladder Rail", np.column_stack([np.full(len(rail), x + side), rail]), steel)
    for z in (-0.2, -0.4, -0.6):
        ends = np.array([(x - half_width, wall, z), (x + half_width, wall, z)])
        _tube(demo, "Ladder Rung", ends, steel)


def _tube(demo: DemoSet, name: str, path: Any, material: bpy.types.Material) -> None:
    """Along a path (n, 3) that lies in one upright plane."""
    steps = np.diff(path, axis=0)
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    along = np.vstack([steps[:1], steps]) + np.vstack([steps, steps[-1:]])
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    across = np.cross(path[-1] - path[0], (0.0, 0.0, 1.0))
    across /= np.linalg.norm(across)
    uvs = np.stack(np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 1, len(path))), axis=-1)
    turn = uvs[..., :1] * math.tau
    ring = np.cos(turn) * across + np.sin(turn) * np.cross(along, across)[:, None]
    demo.grid(name, path[:, None] + _TUBE_RADIUS * ring, uvs, material)
