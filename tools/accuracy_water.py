"""The figures in docs/accuracy.md. A folder as argument gets its picture."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import thick_surfaces
from tests.support import relief_scenes, water_scenes
from thick_surfaces.viewport import context
from tools.benchkit import new_file

ENGINES = ("PREVIEW", "CYCLES")
ANGLES = (0, 20, 40, 55, 70)
SCENES = {
    "flat water": {"wavy": False},
    "waves": {"wavy": True},
    "waves over a modelled floor": {"wavy": True, "use_ground": False},
}
SIZE = (360, 240)


def table(scratch: Path) -> list[str]:
    """The errors of the preview and of the nodes."""
    coins = np.array([[_coin(it, theta, scratch) for theta in ANGLES] for it in ENGINES])
    pixels, tint = coins.max(axis=1).T
    lines = [
        "| Measure | Preview | Cycles |",
        "|---|---|---|",
        f"| A coin's place, pixels from Snell's law | {pixels[0]:.2f} | {pixels[1]:.2f} |",
        f"| Its tint, from the absorption law | {tint[0]:.3f} | {tint[1]:.3f} |",
    ]
    for name, settings in SCENES.items():
        new_file()
        material = water_scenes.pole_and_ball(**settings)
        ours = [water_scenes.picture(it, scratch, 32) for it in ENGINES]
        truth, objects = water_scenes.with_real_water(material, scratch, 192)
        errors = (f"{water_scenes.error_over(objects, it, truth):.3f}" for it in ours)
        lines.append(f"| A pole and a ball, {name} | {' | '.join(errors)} |")
    return lines


def _coin(engine: str, theta: float, scratch: Path) -> tuple[float, float]:
    new_file()
    return water_scenes.coin_errors(engine, theta, scratch, level=0.9, linear_steps=8)


def pictures(folder: Path) -> None:
    """Water over a modelled basin and drops on a pane, in the preview above and in Cycles below."""
    columns = []
    with tempfile.TemporaryDirectory() as scratch:
        for build in (water_scenes.basin, water_scenes.window):
            new_file()
            build(SIZE)
            both = [water_scenes.picture(it, Path(scratch), 32) for it in ENGINES]
            columns.append(np.vstack([relief_scenes.display(it)[::-1] for it in both]))
    sheet = Image.fromarray(np.rint(np.hstack(columns) * 255).astype(np.uint8))
    sheet.save(folder / "water.jpg", quality=90)


if __name__ == "__main__":
    context.ensure()
    thick_surfaces.register()
    if sys.argv[1:]:
        pictures(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as directory:
            print("\n".join(table(Path(directory))))
