"""The figures of displaced relief in docs/accuracy.md. A folder as argument gets its pictures."""

import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from PIL import Image

import thick_surfaces
from tests.support import displaced_scenes as displaced
from tests.support import scenes
from thick_surfaces.materials.relief.presets import PRESETS
from thick_surfaces.viewport import context

SIZE = (720, 450)
WITH_GROUND = [name for name, it in PRESETS.items() if it.settings.get("use_ground", True)]


def table(scratch: Path) -> list[str]:
    """Beside what an artist builds by hand, and beside the preview."""
    view = {"pixels": (192, 128)}
    rival = displaced.street(displaced.rival, scratch, 64, **view)
    lines = ["| Case | Displaced | Traced |", "|---|---|---|"]
    grounds = displaced.ours, partial(displaced.ours, "TRACED", show_submerged=True)
    dry = [displaced.error(displaced.street(it, scratch, 64, **view), rival, 2) for it in grounds]
    lines.append(f"| A street under three lamps | {dry[0]:.3f} | {dry[1]:.3f} |")
    ours, glass = (displaced.flooded(it, scratch, samples=128, **view) for it in (True, False))
    lines.append(f"| Under water and a sky | {displaced.error(ours, glass, 2):.3f} | |")
    lines += ["", "| Preset | Preview beside Displaced |", "|---|---|"]
    for name in WITH_GROUND:
        pair = displaced.preset_pair(name, scratch, view["pixels"], 32, 1024)
        lines.append(f"| {PRESETS[name].label} | {displaced.error(*pair, 4):.3f} |")
    return lines


def night_street() -> None:
    """Rainy Street as the gallery gives it, with four lamps and some things left standing."""
    material: Any = bpy.data.materials.new("Street")
    scenes.sheet(material, 24.0)
    relief = displaced.click("RAINY_STREET", material).thick_surface.relief
    relief.level, floor = 0.64, -0.55 * relief.depth
    scenes.world((0.004, 0.006, 0.014))
    iron, wood = scenes.matte((0.02, 0.02, 0.02)), scenes.matte((0.3, 0.17, 0.08))
    for color, power, (x, y, z) in (
        ((1.0, 0.55, 0.2), 300, (-1.9, 3.2, 1.45)),
        ((1.0, 0.6, 0.25), 400, (-0.2, 7.5, 1.9)),
        ((0.25, 0.6, 1.0), 210, (2.3, 3.6, 1.1)),
        ((1.0, 0.12, 0.2), 45, (-1.35, 1.5, 0.55)),
    ):
        scenes.light("POINT", power, color=color, shadow_soft_size=0.08).location = x, y, z
        displaced.block(iron, (0.05, 0.05, z), (x, y, z / 2 - 0.1))
        glow = scenes.matte([8 * channel for channel in color], "ShaderNodeEmission")
        lantern = displaced.block(glow, (0.14, 0.14, 0.2), (x, y, z))
        lantern.visible_shadow = lantern.visible_diffuse = lantern.visible_glossy = False
    for x, y, turn in ((0.55, 1.0, 0.5), (1.0, 1.45, -0.2)):
        for board in range(4):
            height = floor + 0.05 + 0.105 * board
            displaced.block(wood, (0.42, 0.42, 0.095), (x, y, height)).rotation_euler.z = turn
    displaced.eye((0.0, -1.2, 0.75), (0.0, 1.2, 0.28), SIZE, lens=28)


def pool_from_under_water() -> None:
    bpy.ops.thick_surfaces.add_demo(preset="POOL")
    bpy.data.materials["Pool"].thick_surface.relief.cycles_method = "DISPLACED"
    bpy.ops.thick_surfaces.build_nodes(material="Pool")
    displaced.eye((0.9, -0.9, -0.55), (-0.6, 1.0, -0.42), SIZE, lens=17)


def _rendered(scratch: Path, samples: int) -> Image.Image:
    scene: Any = bpy.context.scene
    scene.render.engine, scene.render.filepath = "CYCLES", str(scratch / "picture.png")
    scene.cycles.samples, scene.cycles.use_denoising = samples, True
    bpy.ops.render.render(write_still=True)
    return Image.open(scene.render.filepath).convert("RGB")


def pictures(folder: Path, samples: int = 24) -> None:
    """A wet street at night, and the pool from within."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, build in (("night-street", night_street), ("under-water", pool_from_under_water)):
            displaced.new_file()
            build()
            _rendered(Path(scratch), samples).save(folder / f"{name}.jpg", quality=90)


if __name__ == "__main__":
    context.ensure()
    thick_surfaces.register()
    if sys.argv[1:]:
        pictures(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as directory:
            print("\n".join(table(Path(directory))))
