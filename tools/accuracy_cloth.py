"""The figures and pictures of cloth from across the room: `python -m tools.accuracy_cloth`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
from PIL import Image

import thick_surfaces
from tests.support import cloth_scenes, node_scenes, scenes
from tests.support.paths import SHARED
from thick_surfaces.viewport import context
from tools import captions

ROOM = (720, 540)
PHOTOGRAPHS = SHARED / "photographs"


def streaks(folder: Path) -> Iterator[str]:
    truth, *pictures = cloth_scenes.streaks(folder)
    yield f"Linen's coverage varies by {truth.std() / truth.mean():.1%}"
    for name, found in zip(("preview", "Cycles"), pictures, strict=True):
        correlation = cloth_scenes.correlation(found, truth)
        yield f"{name}: {found.std() / truth.std():.2f} of that, correlation {correlation:.2f}"


def photographs() -> Iterator[str]:
    for path in sorted(PHOTOGRAPHS.glob("twill*_R.png")):
        pair = map(cloth_scenes.photograph, cloth_scenes.pair(path))
        yield f"{path.stem}: hue error {cloth_scenes.hue_error(*pair, scenes.render):.3f}"
    bars = {it.stem: cloth_scenes.photograph(it) for it in sorted(PHOTOGRAPHS.glob("satin*_T.png"))}
    bars["Satin"] = cloth_scenes.in_the_rig("SATIN", (0.5, 0.55, 0.35), scenes.render, 64)[1][1]
    for name, picture in bars.items():
        length, width = cloth_scenes.bar_of_light(picture)
        yield f"{name}: a bar {length:.2f} of the frame long, and {width:.2f} wide"


def grain(folder: Path) -> Iterator[str]:
    sides = zip(("in front", "behind"), cloth_scenes.voile_in_eevee(folder), strict=True)
    for side, (found, truth) in sides:
        figures = f"grain {found.std() / found.mean():.3f}, {found.mean() / truth.mean():.2f}×"
        yield f"Voile in EEVEE, sun {side}: {figures} as bright as Cycles"


def pictures(directory: Path) -> None:
    """Linen curtains in each renderer, and a stock sheer in their place."""
    curtains = cloth_scenes.room()
    bpy.ops.thick_surfaces.raise_bounces()
    # A part of the frame, with as much detail as the whole has at 1920 pixels.
    camera: Any = bpy.context.scene.camera.data
    camera.lens *= 1920 / ROOM[0]
    camera.shift_x, camera.shift_y = -0.42, -0.18
    tiles = [
        _shot("Linen, in the preview"),
        _shot("Linen, in EEVEE", node_scenes.EEVEE),
        _shot("Linen, in Cycles", "CYCLES"),
    ]
    curtains.data.materials[0] = cloth_scenes.stock_sheer()
    tiles.append(_shot("Stock nodes, in Cycles", "CYCLES"))
    captions.sheet(tiles, 2).save(directory / "linen-room.jpg", quality=92)


def _shot(caption: str, engine: str = "") -> Image.Image:
    scene: Any = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = ROOM
    scene.cycles.samples, scene.eevee.taa_render_samples = 24, 16
    with tempfile.TemporaryDirectory() as scratch:
        path = scene.render.filepath = f"{scratch}/shot.png"
        if engine:
            scene.render.engine = engine
            node_scenes.without_anisotropy()
            bpy.ops.render.render(write_still=True)
        else:
            bpy.ops.thick_surfaces.render_preview(filepath=path, samples=8)
        return captions.captioned(Image.open(path).convert("RGB"), caption)


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    with tempfile.TemporaryDirectory() as scratch:
        for lines in (streaks(Path(scratch)), photographs(), grain(Path(scratch))):
            print("\n".join(lines), flush=True)


if __name__ == "__main__":
    main()
