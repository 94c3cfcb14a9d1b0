"""The thumbnails of the panel's gallery, drawn by the add-on's own renderer."""

import tempfile
from typing import Any

import bpy
import numpy as np
from PIL import Image

from tests.support import rain_scenes
from thick_surfaces.demos.clouds import cloudy_sky
from thick_surfaces.demos.kit import DemoSet
from thick_surfaces.materials import by_kind, kinds, sizes
from thick_surfaces.panels import gallery
from tools import benchkit

SIDE = 192
THREADS_ACROSS = {
    **{"VOILE": 900, "CHIFFON": 1200, "LINEN": 260, "TWILL": 70},
    **{"DENIM": 60, "TARTAN": 300, "HERRINGBONE": 70, "DAMASK": 800, "RIB_KNIT": 36, "TULLE": 70},
    **{"LACE": 130, "FENCE": 60, "GRILLE": 24},
}
"""The picture's width, in widths of a thread: what tells each fabric from the others."""


def _fabric(demo: DemoSet, preset: str) -> None:
    material = demo.surface("Cloth", "FABRIC")
    x, z = np.meshgrid(np.linspace(-1.0, 1.0, 200), (-1.0, 1.0))
    is_soft = by_kind.presets(kinds.of(material))[preset].translucency > 0
    y = 0.06 * np.sin(x * (24.0 if preset in ("VOILE", "CHIFFON") else 9.0)) if is_soft else 0.5 * x
    along = np.hypot(np.gradient(x, axis=1), np.gradient(y, axis=1)).cumsum(axis=1)
    demo.grid("Cloth", np.dstack([x, y, z]), np.dstack([along, z]), material)
    bpy.ops.thick_surfaces.fabric_preset(preset=preset, material=material.name)
    material.thick_surface.fabric.thread_size = 100 / THREADS_ACROSS.get(preset, 45)
    is_dark = max(material.thick_surface.fabric.color) < 0.2
    wall = demo.plain("Wall", (0.2, 0.42, 0.7) if is_dark else (0.01, 0.04, 0.1), emission=1.0)
    demo.box("Wall", (0.0, 2.0, 0.0), (8.0, 0.1, 8.0), wall).visible_shadow = False
    bar = demo.box(
        "Bar", (0, 1.5, 0), (8, 0.1, 0.35), demo.plain("Bar", (1, 0.3, 0.03), emission=1)
    )
    bar.rotation_euler.y, bar.visible_shadow = -0.6, False
    demo.sky((0.4, 0.5, 0.7), (0.9, 0.9, 0.9), (0.2, 0.19, 0.18))
    demo.sun((-0.6, -0.5, 0.7), 3.5)
    demo.camera((0.0, -2.0, 0.0), (0.0, 0.0, 0.0), lens=72.0)


def _relief(demo: DemoSet, preset: str) -> None:
    if preset.startswith("RAINY"):
        (rain_scenes.street if preset == "RAINY_STREET" else rain_scenes.window)((SIDE, SIDE))
        demo.scene.camera.data.lens = 110.0
        return
    material = demo.surface("Ground", "RELIEF")
    demo.plane("Ground", (0.0, 0.0, 0.0), (20.0, 20.0), material)
    bpy.ops.thick_surfaces.relief_preset(preset=preset, material=material.name)
    relief, span = material.thick_surface.relief, sizes.side(material)
    is_level = relief.layer == "LEVEL"
    sun = (-0.7, 0.4, 0.5) if is_level else (-0.35, -0.5, 0.8)
    has_drops = relief.layer == "DROPS"
    demo.sun(sun, 1.5 if has_drops else 4.0, degrees=0.6)
    scene: Any = demo.scene
    scene.view_settings.exposure = -0.7 if has_drops else 0.7 * (preset == "PUDDLES")
    cloudy_sky(demo, sun, (0.1, 0.3, 0.8), (0.6, 1.0, 1.6), (1.6, 1.6, 1.6), (6.0, 5.0, 4.0))
    eye = np.array((0.1, -0.8, 0.42) if preset == "PUDDLES" else (0.1, -0.6, 0.65)) * span
    demo.camera(eye, (0.0, 0.0, 0.0), lens=130.0 if has_drops else 65.0)


def make() -> None:
    """One for each preset, and no other."""
    gallery.THUMBNAILS.mkdir(exist_ok=True)
    unused = set(gallery.THUMBNAILS.glob("*.jpg"))
    for kind, build in zip(kinds.KINDS.values(), (_fabric, _relief), strict=True):
        for preset in by_kind.presets(kind):
            scene: Any = benchkit.new_file()
            build(DemoSet(scene, "Thumbnail"), preset)
            scene.render.resolution_x = scene.render.resolution_y = SIDE
            scene.view_settings.view_transform = "Khronos PBR Neutral"
            with tempfile.TemporaryDirectory() as scratch:
                bpy.ops.thick_surfaces.render_preview(filepath=f"{scratch}/tile.png", samples=8)
                tile = Image.open(f"{scratch}/tile.png").convert("RGB")
            tile.save(gallery.thumbnail(kind, preset), quality=90)
            unused.discard(gallery.thumbnail(kind, preset))
    for old in unused:
        old.unlink()
