"""The tables of round threads in docs/accuracy.md: `python -m tools.accuracy_threads [MASK]`."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import bpy
import numpy as np

import thick_surfaces
from tests.support import fabric_views, round_views, scenes
from tests.support.fabric_views import Swatch, View
from thick_surfaces.materials import store
from thick_surfaces.materials.fabric import presets
from thick_surfaces.viewport import context
from tools import benchkit
from tools.accuracy_fabric import row, save

FOOTPRINTS = (0.25, 1, 4, 16, 64)
ANGLES = (0, 30, 45, 60, 70)
MASKS: dict[str, Callable[[], Swatch]] = {
    **{
        weave.replace("_", " ").capitalize(): partial(round_views.swatch, weave=weave, openness=it)
        for weave, it in (
            ("PLAIN", 0.6),
            ("SATIN", 0.15),
            ("TULLE", 0.85),
            ("CHAIN_LINK", 0.86),
            ("KNIT", 0.3),
            ("KNOTTED_NET", 0.85),
            ("LACE", 0.55),
        )
    },
    "One-texel net": lambda: round_views.swatch(fabric_views.square_net(6, 5)),
}
# The width of each preset's picture, in threads, and its middle, in tiles.
MACROS = {
    "VOILE": (24, (0, 0)),
    "NET": (22, (0, 0)),
    "LACE": (52, (0.3, 0.3)),
    "INSECT_SCREEN": (22, (0, 0)),
    "FENCE": (24, (0.25, 0.25)),
    "GRILLE": (8, (0, 0)),
    "SATIN": (16, (0, 0)),
    "KNIT": (14, (0, 0)),
    "KNOTTED_NET": (22, (0.25, 0.25)),
}


def against_the_tracer(makers: dict[str, Callable[[], Swatch]]) -> Iterator[str]:
    yield "| Mask | Mean error | Worst error | Worst RMSE |\n|---|--:|--:|--:|"
    for name, make in makers.items():
        benchkit.new_file()
        cloth = make()
        shape = round_views.threads_of(cloth.material)
        views = [
            replace(it, pixels=32) for it in fabric_views.random_views(0, cloth, FOOTPRINTS, 3)
        ]
        pairs = ((cloth.transmittance(it), round_views.traced(shape, it)) for it in views)
        errors = np.abs([fabric_views.errors(*pair) for pair in pairs])
        yield row(name, np.array([errors[:, 0].mean(), *errors.max(axis=0)]))


def against_cloth(directory: Path) -> Iterator[str]:
    yield "| Transmittance | " + " | ".join(f"{it}°" for it in ANGLES) + " |"
    yield "|---|" + "--:|" * len(ANGLES)
    for name, fit in (
        ("INSECT_SCREEN", round_views.screen_fit),
        ("VOILE", round_views.drapery_fit),
    ):
        cloth = _preset(name)
        views = [View(it, 0, cloth.fabric.thickness, 400, pixels=8) for it in ANGLES]
        yield row(
            "Fit to measurements", np.array([fit(cloth.fabric.openness, it) for it in ANGLES])
        )
        yield row(presets.PRESETS[name].label, np.mean([*map(cloth.transmittance, views)], (1, 2)))
    benchkit.new_file()
    cloth, shown, rendered = round_views.swatch(fabric_views.square_net(64, 52)), [], []
    bpy.ops.thick_surfaces.build_nodes(material=cloth.material.name)
    for theta in ANGLES:
        shown.append(cloth.transmittance(View(theta, 0, 12, 2, pixels=256)).mean())
        rendered.append(1 - scenes.cycles(directory, 2)[..., 3].mean())
    yield row("Cylinders", np.array([round_views.cylinders(12 / 64, it, 0) for it in ANGLES]))
    yield row("Image of wires, preview", np.array(shown))
    yield row("Image of wires, Cycles", np.array(rendered))


def against_curves(directory: Path) -> Iterator[str]:
    yield "| Mean (worst) error | Preview, near | Preview, far | Cycles, near | Cycles, far |"
    yield "|---|--:|--:|--:|--:|"
    for name in round_views.LIT:
        benchkit.new_file()
        found = round_views.lit_errors(round_views.lit_pictures(round_views.lit(name), directory))
        errors = np.reshape(list(found.values()), (2, -1, 2)).transpose(2, 0, 1).reshape(4, -1)
        yield (
            f"| {name} | " + " | ".join(f"{it.mean():.3f} ({it.max():.3f})" for it in errors) + " |"
        )


def pictures(directory: Path) -> None:
    """Each preset close up; and two fabrics beside real curves."""
    size, tiles = 320, []
    for name, (threads, centre) in MACROS.items():
        cloth = _preset(name)
        scenes.light(energy=3.2, theta=50, phi=115, use_shadow=False)
        scenes.light(energy=1.0, theta=125, phi=300, use_shadow=False)
        scenes.world((0.16, 0.18, 0.22))
        footprint = threads * cloth.meta["thread_width"] / size
        middle = tuple(np.multiply(centre, cloth.meta["size"]))
        cloth.frame(View(28, 12, cloth.fabric.thickness, footprint, middle, size))
        picture = scenes.render("SHADED", samples=4)[::-1]
        backdrop = (0.3, 0.42, 0.55) if max(cloth.fabric.color) < 0.2 else (0.008, 0.016, 0.025)
        tiles.append(picture[..., :3] + (1 - picture[..., 3:]) * backdrop)
    labels = np.reshape([presets.PRESETS[it].label for it in MACROS], (3, 3)).tolist()
    sheet = np.vstack([np.hstack(tiles[start : start + 3]) for start in (0, 3, 6)])
    save(sheet, labels, size, directory / "threads-presets.jpg")

    size, rows = 200, []
    with tempfile.TemporaryDirectory() as scratch:
        for name in round_views.LIT:
            benchkit.new_file()
            cloth = round_views.lit(name)
            found = round_views.lit_pictures(cloth, Path(scratch), (45,), size, ("near",))
            rows.append(np.hstack([it[::-1, :, :3] for case in found.values() for it in case]))
    labels = [
        [
            f"{it}, lit {side}"
            for side in ("in front", "behind")
            for it in ("Preview", "Cycles", "Curves")
        ]
    ]
    save(np.vstack(rows), labels, size, directory / "threads-curves.jpg")


def _preset(name: str) -> Swatch:
    benchkit.new_file()
    cloth = Swatch(fabric_views.square_net(2, 1))
    bpy.ops.thick_surfaces.fabric_preset(material=cloth.material.name, preset=name)
    cloth.meta = dict(store.load(cloth.material, "mask").meta)
    return cloth


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    files = {
        Path(name).stem: lambda name=name: round_views.swatch(
            opacity_image=bpy.data.images.load(str(Path(name).resolve()))
        )
        for name in sys.argv[1:]
    }
    try:
        with tempfile.TemporaryDirectory() as scratch:
            tables = against_cloth(Path(scratch)), against_curves(Path(scratch))
            print("\n\n".join("\n".join(it) for it in (against_the_tracer(MASKS | files), *tables)))
    finally:
        thick_surfaces.unregister()


if __name__ == "__main__":
    main()
