"""The figures and pictures of drafts: `python -m tools.accuracy_weaving`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image

import thick_surfaces
from tests.support import drafts
from thick_surfaces.demos.kit import DemoSet
from thick_surfaces.materials.fabric import presets
from thick_surfaces.viewport import context
from tools import benchkit, captions

# The widths of each preset's two pictures, in metres.
WIDTHS = {
    "DENIM": (0.008, 0.14),
    "TARTAN": (0.03, 0.6),
    "HERRINGBONE": (0.03, 0.24),
    "DAMASK": (0.014, 0.55),
    "TULLE": (0.008, 0.12),
    "RIB_KNIT": (0.045, 0.4),
}
SETT = "DB/24 K4 DB4 K20 G22 K2 Y/4"
VIEWS = ((0, 3), (55, 30), (70, 2), (70, 45), (80, 10))


def near_and_far(folder: Path) -> Iterator[str]:
    """The worst difference of each coverage from that of the preview's rays, close up."""
    yield "| Draft | Preview, far | Cycles, far | Cycles, near |\n|---|--:|--:|--:|"
    for floats in ("1/1", "2/2", "7/1"):
        errors = []
        for openness in (0.6, 0.25):
            benchkit.new_file()
            material = drafts.sheet(4.0, openness=openness, draft_floats=floats)
            for theta, phi in VIEWS:
                found = []
                for threads, pixels, samples in ((64, 8, 32), (24, 192, 1)):
                    drafts.look(threads, pixels, theta, phi, (2, 2))
                    found += [it[..., 3].mean() for it in drafts.both(material, folder, samples)]
                errors.append(np.abs(np.delete(found, 2) - found[2]))
        pairs = zip(np.mean(errors, axis=0), np.max(errors, axis=0), strict=True)
        yield f"| {floats} | " + " | ".join(f"{a:.3f} ({b:.3f})" for a, b in pairs) + " |"


def pictures(directory: Path) -> None:
    """Each preset, and the manual's own tartan."""
    tiles = [
        _draped(name, width, (330, 330), presets.PRESETS[name].label)
        for name, widths in WIDTHS.items()
        for width in widths
    ]
    captions.sheet(tiles, 4).save(directory / "weaving-presets.jpg", quality=88)
    tiles = [_draped("TARTAN", width, (666, 400), "", SETT) for width in (0.05, 0.8)]
    captions.sheet(tiles, 2).save(directory / "weaving-tartan.jpg", quality=88)


def _draped(preset: str, width: float, size: tuple[int, int], label: str, sett: str = "") -> Any:
    scene: Any = benchkit.new_file()
    demo = DemoSet(scene, "Swatch")
    material = demo.surface("Cloth", "FABRIC")
    x, z = np.meshgrid(*[np.linspace(-width, width, 120)] * 2)
    phase = (x + 0.25 * z) * 13 / width
    y = width * (0.045 if width > 0.1 else 0.01) * np.sin(phase + np.sin(0.43 * phase))
    along = np.hypot(np.gradient(x, axis=1), np.gradient(y, axis=1)).cumsum(axis=1)
    uvs = np.dstack([along - along[:, 60:61] + 0.022, z + 0.03])
    demo.grid("Cloth", np.dstack([x, y, z]), uvs, material)
    bpy.ops.thick_surfaces.fabric_preset(preset=preset, material=material.name)
    if sett:
        bpy.ops.thick_surfaces.set_thread_count(text=sett, material=material.name)
        material.thick_surface.fabric.threads_per_cm = 16
        bpy.ops.thick_surfaces.bake(material=material.name)
    demo.sky((0.35, 0.38, 0.45), (0.3, 0.3, 0.32), (0.03, 0.03, 0.035))
    demo.sun((-0.6, -0.65, 0.5), 4.5, degrees=5.0)
    demo.camera((0.0, -2 * width, 0.5 * width), (0.0, 0.0, 0.0), lens=72.0)
    scene.camera.data.clip_start, scene.camera.data.clip_end = width / 10, 10 * width
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.thick_surfaces.use_scene_lights = True
    scene.view_settings.view_transform = "Khronos PBR Neutral"
    with tempfile.TemporaryDirectory() as scratch:
        bpy.ops.thick_surfaces.render_preview(filepath=f"{scratch}/tile.png", samples=4)
        tile = Image.open(f"{scratch}/tile.png").convert("RGB")
    return captions.captioned(tile, f"{label}, {100 * width:g} cm".lstrip(", "))


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(near_and_far(Path(scratch))), flush=True)


if __name__ == "__main__":
    main()
