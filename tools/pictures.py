"""Every picture of the manual: `make pictures`, or `make pictures ARGS="cover window"`."""

import importlib
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
from PIL import Image, ImageOps

import thick_surfaces
from tests.support import cloth_scenes, rain_scenes, window_launch
from thick_surfaces.viewport import context
from tools import benchkit, captions, godot_pictures, thumbnails
from tools.package import CHECKOUT

IMAGES = CHECKOUT / "docs" / "images"
AREAS = sorted(path.stem[len("accuracy_") :] for path in (CHECKOUT / "tools").glob("accuracy_*.py"))
TILE = (720, 480)
SHOT = (656, 440)


def cover() -> None:
    """Curtains of voile and of linen, above two of the water demos."""
    tiles = []
    for preset, caption in (("VOILE", "Voile"), ("LINEN", "Linen")):
        cloth_scenes.room(preset)
        tiles.append(_previewed(caption))
    for preset in ("POOL", "PUDDLES"):
        benchkit.new_file()
        bpy.ops.thick_surfaces.add_demo(preset=preset)
        tiles.append(_previewed("One flat quad"))
    captions.sheet(tiles, 2).save(IMAGES / "cover.jpg", quality=90)


def _previewed(caption: str) -> Image.Image:
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = TILE
    scene.thick_surfaces.quality = "HIGH"
    with tempfile.TemporaryDirectory() as scratch:
        bpy.ops.thick_surfaces.render_preview(filepath=f"{scratch}/tile.png", samples=12)
        return captions.captioned(Image.open(f"{scratch}/tile.png").convert("RGB"), caption)


def window() -> None:
    """Screenshots of the walk-throughs, from the real application."""
    subprocess.run([CHECKOUT / "tools" / "setup_sid.sh"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        results, log = window_launch.run(CHECKOUT / "tools" / "walkthroughs.py", Path(scratch))
        if not results.get("finished") or "Traceback" in log:
            raise SystemExit(log)
        for path in Path(scratch).glob("*.blend"):
            render_in_cycles(path)
        keep_screenshots(Path(scratch))


def render_in_cycles(path: Path) -> None:
    """A file that the window saved, into a PNG beside it."""
    bpy.ops.wm.open_mainfile(filepath=str(path))
    scene = bpy.context.scene
    scene.render.engine, scene.render.filepath = "CYCLES", str(path.with_suffix(".png"))
    scene.cycles.samples, scene.cycles.use_denoising = 20, True
    bpy.ops.render.render(write_still=True)


def keep_screenshots(folder: Path) -> None:
    """The walk-throughs' pictures as they are, and the working scenes as one sheet."""
    for name in ("curtain-gallery", "curtain", "curtain-render", "puddle", "puddle-render"):
        Image.open(folder / f"{name}.png").convert("RGB").save(IMAGES / f"{name}.jpg", quality=88)
    tiles = []
    for scene, number in itertools.product(("room", "road"), (1, 2, 3)):
        shot = Image.open(folder / f"{scene}-{number}.png").convert("RGB")
        tiles.append(ImageOps.pad(shot, SHOT, Image.Resampling.LANCZOS, color=(48, 48, 48)))
    captions.sheet(tiles, 3).save(IMAGES / "working-scenes.jpg", quality=88)


def rain() -> None:
    """One loop of each rain preset."""
    for name, build in (("street", rain_scenes.street), ("window", rain_scenes.window)):
        scene, frames = benchkit.new_file(), []
        build((480, 300)).thick_surface.relief.rain_loop = loop = 32 if name == "street" else 96
        with tempfile.TemporaryDirectory() as scratch:
            for frame in range(0, loop, loop // 32):
                scene.frame_set(frame)
                bpy.ops.thick_surfaces.render_preview(filepath=f"{scratch}/frame.png", samples=2)
                frames.append(Image.open(f"{scratch}/frame.png").convert("RGB"))
        options = {"append_images": frames[1:], "duration": 1000 * loop // (32 * 24), "loop": 0}
        frames[0].save(IMAGES / f"rainy-{name}.webp", save_all=True, quality=80, **options)


def godot() -> None:
    """The curtain and the puddles, from the real engine."""
    godot_pictures.picture().save(IMAGES / "godot.jpg", quality=90)


def main(names: list[str]) -> None:
    """Make the named sets of pictures, or all."""
    own = {"thumbnails": thumbnails.make, "cover": cover, "window": window, "godot": godot}
    own["rain"] = rain
    if unknown := set(names) - {*own, *AREAS}:
        raise SystemExit(f"No pictures named {unknown}. Choose from: {', '.join([*own, *AREAS])}")
    context.ensure()
    thick_surfaces.register()
    for name in names or [*own, *AREAS]:
        if name in own:
            own[name]()
        else:
            importlib.import_module(f"tools.accuracy_{name}").pictures(IMAGES)


if __name__ == "__main__":
    main(sys.argv[1:])
