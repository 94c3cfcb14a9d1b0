"""Prints relief's tables in docs/accuracy.md, and draws its pictures.

python -m tools.accuracy_relief [DIRECTORY]

With a directory it also renders the pairs with Cycles, which takes minutes, and writes there.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image

import thick_surfaces
from tests.support import relief_scenes, scenes
from thick_surfaces.demos.clouds import cloudy_sky
from thick_surfaces.demos.kit import DemoSet
from thick_surfaces.materials.relief import presets
from thick_surfaces.viewport import context
from tools import benchkit

ANGLES = (0, 30, 60, 75)


def landing_table() -> Iterator[str]:
    """The share of rays within a texel of the CPU march; the worse of two azimuths."""
    yield "| Search | Layer | " + " | ".join(f"{theta}°" for theta in ANGLES) + " |"
    yield "|---|---|" + "---|" * len(ANGLES)
    for search, layer in (
        ("EXACT", "NONE"),
        ("EXACT", "LEVEL"),
        ("LINEAR", "NONE"),
        ("OFFSET", "NONE"),
    ):
        benchkit.new_file()
        material = relief_scenes.relief(
            relief_scenes.spiky(), search=search, layer=layer, level=0.5
        )
        relief_scenes.floor(material, 8)
        cells = []
        for theta in ANGLES:
            shares = []
            for phi in (30, 260):
                scenes.camera(theta, phi, width=0.5, pixels=(80, 80))
                shares.append(relief_scenes.share_within_a_texel(material))
            cells.append(f"{min(shares):.1%}")
        yield f"| `{search}` | `{layer}` | " + " | ".join(cells) + " |"


def optics_table() -> Iterator[str]:
    """Worst errors against closed forms."""
    benchkit.new_file()
    material = relief_scenes.relief([[0.0]], layer="LEVEL", level=1.0, depth=0.5)
    relief = material.thick_surface.relief
    relief_scenes.floor(material)
    scenes.light(theta=10, phi=90, angle=0.0)
    reflectance, absorption, shift = [], [], []
    for ior in (1.0, 1.333, 1.5, 2.42):
        relief.ior, relief.half_distance = ior, 0.6
        for theta in (0, 20, 40, 60, 70, 80, 85):
            scenes.camera(theta, width=0.01, pixels=(4, 4))
            seen = scenes.render("FRESNEL")[..., 0]
            reflectance.append(np.abs(seen - relief_scenes.reflectance(theta, ior)).max())
            view, sun = (math.asin(math.sin(math.radians(a)) / ior) for a in (theta, 10))
            relief.tint = (1.0, 0.0, 1.0)
            lit = scenes.render("SHADED").mean(axis=(0, 1))
            left = 2 ** (-0.5 / 0.6 * (1 / math.cos(view) + 1 / math.cos(sun)))
            absorption.append(abs(lit[1] / lit[0] / left - 1))
            truth = relief_scenes.camera_rays()[0][:, :2] - (0.5 * math.tan(view), 0.0)
            found = relief_scenes.landings(material)
            shift.append(relief_scenes.texels_apart(found, truth, (1024, 1024)).max())
    yield "| Quantity | Worst error |\n|---|---|"
    yield f"| Reflectance | {max(reflectance):.5f} |"
    yield f"| Light left after absorption | {max(absorption):.2%} |"
    yield f"| Refraction shift | {max(shift):.2f} texel of 1024 |"


def caustics_table() -> Iterator[str]:
    """The light map's mean over the light that entered, and its range."""
    yield "| Wave height | Depth | Sun | Mean | Darkest | Brightest |"
    yield "|---" * 6 + "|"
    for height, depth, theta in (
        (0.0, 0.3, 50),
        (0.012, 0.3, 0),
        (0.012, 0.3, 50),
        (0.012, 1.5, 30),
    ):
        benchkit.new_file()
        material = relief_scenes.relief(
            relief_scenes.spiky() * 0.3, layer="WAVES", level=0.9, depth=depth, wave_height=height
        )
        light = relief_scenes.caustic_map(material, theta)
        light /= 1 - relief_scenes.reflectance(theta, 1.333)
        figures = f"{light.mean():.3f} | {light.min():.3f} | {light.max():.3f}"
        yield f"| {height} | {depth} | {theta}° | {figures} |"


def pictures(directory: Path) -> None:
    """Write the manual's pictures of relief."""
    _presets(directory / "relief_presets.jpg")
    for layer, name in (("LEVEL", "flat"), ("WAVES", "wavy")):
        benchkit.new_file()
        with tempfile.TemporaryDirectory() as scratch:
            ours, cycles = relief_scenes.cycles_pair(
                Path(scratch), layer, (360, 240), 512, 12, True
            )
        print(f"Cycles, {name} water: mean absolute error {np.abs(ours - cycles).mean():.3f}")
        _save(np.hstack([ours, np.ones((240, 4, 3)), cycles]), directory / f"relief_{name}.jpg")


def _presets(path: Path) -> None:
    """Each preset with no rain on a new material, and last the terrain under a level layer."""
    tiles = []
    still = [name for name, preset in presets.PRESETS.items() if "rain" not in preset.settings]
    for preset in (*still, None):
        stage = DemoSet(benchkit.new_file(), "Presets")
        sun = (-0.7, 0.3, 0.6)
        stage.sun(sun, 3.0, degrees=2.0)
        cloudy_sky(stage, sun, (0.08, 0.15, 0.4), (0.5, 0.6, 0.8), (0.8, 0.8, 0.8), (3.0, 3.0, 3.0))
        material: Any = scenes.material("RELIEF", ground_resolution=512)
        if preset:
            bpy.ops.thick_surfaces.relief_preset(preset=preset, material=material.name)
        else:
            material = relief_scenes.relief(ground="TERRAIN", depth=0.3, layer="LEVEL", level=0.42)
        scenes.sheet(material, 2.0)
        relief_scenes.perspective((0.3, -1.5, 1.1), (0.0, -0.15, 0.0), (240, 180), 65.0)
        tiles.append(relief_scenes.display(scenes.render(samples=8)))
    _save(np.vstack([np.hstack(tiles[4:]), np.hstack(tiles[:4])]), path)


def _save(picture: np.ndarray, path: Path) -> None:
    Image.fromarray(np.rint(picture[::-1] * 255).astype(np.uint8)).save(path, quality=88)


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    for table in (landing_table, optics_table, caustics_table):
        print("\n".join(table()), end="\n\n", flush=True)
    if len(sys.argv) > 1:
        pictures(Path(sys.argv[1]))
    thick_surfaces.unregister()


if __name__ == "__main__":
    main()
