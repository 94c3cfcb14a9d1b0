"""Objects in water, and the same scenes with real water in Cycles, for tests and tools."""

import math
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from tests.support import node_scenes, relief_scenes, scenes
from thick_surfaces.bake import waves
from thick_surfaces.materials.relief import beyond, optics

TINT, CLARITY = (0.3, 0.8, 0.9), 0.6
DEPTH = 0.6
FLOOR_COLOR = (0.5, 0.47, 0.4)


def water(**settings: Any) -> Any:
    """Level water on the mesh, over flat ground `DEPTH` down."""
    defaults = {"layer": "LEVEL", "level": 1.0, "depth": DEPTH, "show_submerged": True}
    optical = {"tint": TINT, "half_distance": CLARITY, "color": FLOOR_COLOR, "reabsorption": 1.0}
    material = relief_scenes.relief(np.zeros((8, 8)), **(defaults | optical | settings))
    relief_scenes.floor(material)
    return material


def glowing(color: Any) -> Any:
    return scenes.matte(color, "ShaderNodeEmission")


def coin(centre: Any, radius: float = 0.08, material: Any = None) -> Any:
    """A level disc that glows white."""
    turns = np.linspace(0, math.tau, 32, endpoint=False)
    points = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]) * radius + centre
    return scenes.mesh(points, [range(32)], material or glowing((1, 1, 1)), name="Coin")


def ball(centre: Any, radius: float, material: Any) -> Any:
    bpy.ops.mesh.primitive_uv_sphere_add(segments=48, ring_count=24, radius=radius, location=centre)
    return _dressed(material)


def pole(foot: Any, top: Any, radius: float, material: Any) -> Any:
    axis = Vector(top) - Vector(foot)
    bpy.ops.mesh.primitive_cylinder_add(
        radius=radius,
        depth=axis.length,
        location=Vector(foot) + axis / 2,
        rotation=axis.to_track_quat("Z", "Y").to_euler(),
    )
    return _dressed(material)


def _dressed(material: Any) -> Any:
    obj: Any = bpy.context.object
    obj.data.materials.append(material)
    obj.data.shade_smooth()
    obj.data.set_sharp_from_angle(angle=1.0)
    return obj


def picture(engine: str, directory: Path, samples: int = 16) -> np.ndarray:
    """By "PREVIEW", or by "CYCLES" through the nodes of each relief."""
    if engine == "PREVIEW":
        return scenes.render(samples=min(samples, 8))
    for material in bpy.data.materials:
        if material.thick_surface.kind == "RELIEF":
            node_scenes.with_nodes(material)
    return scenes.cycles(directory, samples)


def coin_errors(engine: str, theta: float, directory: Path, **settings: Any) -> tuple[float, float]:
    """Pixels from Snell's law at 128², and the tint's largest distance from the absorption law.

    The camera has perspective, and the coin is off its axis.
    """
    material = water(**{"color": (0, 0, 0)} | settings)
    relief = material.thick_surface.relief
    surface = (beyond.level(relief) - 1.0) * relief.depth
    sunk = 0.4
    centre = np.array((0.1, 0.15, surface - sunk))
    coin(centre)
    eye = np.array(scenes.direction(max(theta, 0.01), 20.0)) * 2.5
    relief_scenes.perspective(eye, (0, 0, -0.15), (128, 128))
    seen = picture(engine, directory, 8)[..., :3].astype(np.float64)

    entries, rays = relief_scenes.camera_rays(surface)
    cosines = np.sqrt(1.0 - (rays[:, :2] ** 2).sum(axis=1) / relief.ior**2)
    landings = entries[:, :2] + rays[:, :2] / relief.ior * (sunk / cosines)[:, None]
    away = np.linalg.norm(landings - centre[:2], axis=1).reshape(128, 128)
    pixels = np.indices((128, 128))
    found, true = ((pixels * it).sum(axis=(1, 2)) / it.sum() for it in (seen[..., 2], away < 0.08))
    middle = away.argmin()
    passed = 1.0 - relief_scenes.reflectance(math.degrees(math.acos(-rays[middle, 2])), relief.ior)
    law = passed * 2.0 ** (-sunk / cosines[middle] * (1.0 - np.array(TINT)) / CLARITY)
    return float(np.hypot(*(found - true))), float(np.abs(seen[away < 0.03].mean(0) - law).max())


def pole_and_ball(wavy: bool, pixels: int = 96, sun_degrees: float = 20.0, **settings: Any) -> Any:
    """A slanted pole that stands in the ground, and a half-sunk ball. Returns the water."""
    shape = {"layer": "WAVES", "wave_height": 0.012, "wave_count": 3} if wavy else {}
    material = water(**shape | settings)
    relief = material.thick_surface.relief
    surface = (beyond.level(relief) - 1.0) * relief.depth
    ball((0.75, 0.5, surface), 0.22, scenes.matte((0.7, 0.15, 0.1)))
    pole((0.35, 0.35, -0.8), (0.1, 0.6, 0.35), 0.05, scenes.matte((0.75, 0.7, 0.2)))
    if not relief.use_ground:
        scenes.sheet(scenes.matte(FLOOR_COLOR), 8.0, location=(0, 0, -DEPTH), name="Basin")
    relief_scenes.perspective((0.5, -1.2, 1.35), (0.5, 0.45, -0.1), (pixels, pixels), 65.0)
    scenes.light(energy=3.0, theta=40.0, phi=-40.0, angle=math.radians(sun_degrees))
    scenes.world((0.25, 0.3, 0.4))
    return material


def basin(pixels: tuple[int, int]) -> Any:
    """One plane of water in a pool made of boxes. Returns the water."""
    shape = {"layer": "WAVES", "depth": 0.8, "wave_height": 0.02, "wave_count": 7}
    material = relief_scenes.relief(
        use_ground=False, tint=(0, 0.78, 0.86), half_distance=1.1, **shape
    )
    scenes.sheet(material, 3.0)
    stone = scenes.matte((0.7, 0.7, 0.65))
    _box((0, 0, -0.9), (3, 3, 0.2), stone)
    for side in (-1.9, 1.9):
        _box((side, 0, -0.4), (1, 2.8, 1.1), stone)
        _box((0, side, -0.4), (4.8, 1, 1.1), stone)
    _box((-1, 1, -0.6), (0.8, 0.8, 0.6), scenes.matte((0.2, 0.3, 0.7)))
    ball((0.5, 0.2, 0), 0.25, scenes.matte((0.8, 0.1, 0.05)))
    ball((0.3, -0.5, -0.65), 0.15, scenes.matte((0.1, 0.7, 0.05)))
    pole((-0.2, -0.2, -0.8), (-0.6, 0, 0.6), 0.04, scenes.matte((0.8, 0.7, 0.1)))
    _outdoors((0.9, -2.3, 1.9), (0, 0, -0.3), pixels)
    return material


def window(pixels: tuple[int, int]) -> Any:
    """An upright pane with drops, before a lawn with a ball and a post. Returns the pane."""
    drops = {"layer": "DROPS", "depth": 0.06, "drop_count": 200, "drop_size": 0.1}
    material = relief_scenes.relief(use_ground=False, tint=(1, 1, 1), **drops)
    scenes.sheet(material, location=(0, 0, 1)).rotation_euler = (math.pi / 2, 0, 0)
    scenes.sheet(scenes.matte((0.1, 0.2, 0.06)), 30.0)
    ball((0.7, 3, 0.8), 0.8, scenes.matte((0.8, 0.1, 0.05)))
    pole((-1, 3, 0), (-1, 3, 3), 0.15, scenes.matte((0.8, 0.7, 0.1)))
    _outdoors((0.05, -0.75, 1.03), (0, 0, 1), pixels)
    return material


def _box(centre: Any, size: Any, material: Any) -> None:
    bpy.ops.mesh.primitive_cube_add(size=1, location=centre)
    _dressed(material).scale = size


def _outdoors(eye: Any, target: Any, pixels: tuple[int, int]) -> None:
    relief_scenes.perspective(eye, target, pixels, 32.0)
    scenes.light(energy=3.0, theta=40.0, phi=-40.0, angle=0.01)
    scenes.world((0.3, 0.4, 0.6))
    bpy.context.scene.render.film_transparent = False


def wave_heights(relief: Any, texels: int) -> np.ndarray:
    """Over the mean level in world units, across one repeat at this frame."""
    time = bpy.context.scene.frame_current / relief.wave_loop
    return waves.surface(optics.sinusoids(relief), time, texels) * relief.wave_height


def with_real_water(material: Any, directory: Path, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """The scene with a glass surface and a volume in place of the relief, and the objects' pixels.

    Cycles finds a sun through water only by chance, so the picture is denoised.
    """
    relief, scene = material.thick_surface.relief, bpy.context.scene
    for name in {"Sheet", "Basin"} & set(bpy.data.objects.keys()):
        bpy.data.objects.remove(bpy.data.objects[name])
    objects = list(bpy.data.materials)
    floor = scenes.matte(FLOOR_COLOR)
    scenes.sheet(floor, 8.0, location=(0, 0, -DEPTH))
    rise = wave_heights(relief, 96) if relief.layer == "WAVES" else np.zeros((2, 2))
    glass = relief_scenes.real_water(relief)
    surface = (beyond.level(relief) - 1.0) * relief.depth
    relief_scenes.height_mesh(rise + surface, glass)
    cycles: Any = scene.cycles
    cycles.sample_clamp_indirect = cycles.blur_glossy = 0.0
    cycles.max_bounces = cycles.diffuse_bounces = cycles.glossy_bounces = 16
    scenes.cycles(directory, 1)
    cycles.samples, cycles.use_denoising = samples, True
    bpy.ops.render.render(write_still=True)
    truth = scenes.read(scene.render.filepath)

    for each in objects:
        scenes.matte((1, 1, 1), "ShaderNodeEmission", each)
    scenes.matte((0, 0, 0), result=floor)
    scenes.world((0, 0, 0))
    bpy.data.objects["SUN"].hide_render = True
    return truth, scenes.cycles(directory, 4)[..., 2] > 0.4


def error_over(mask: np.ndarray, ours: np.ndarray, truth: np.ndarray) -> float:
    """The mean absolute difference in display values."""
    return float(np.abs(relief_scenes.display(ours) - relief_scenes.display(truth))[mask].mean())
