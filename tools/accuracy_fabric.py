"""The tables of docs/accuracy.md: `python -m tools.accuracy_fabric [MASK ...]`.

Each mask is drawn in seeded random views by each model, and compared with the reference tracer.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import thick_surfaces
from tests.support import fabric_views, scenes
from tests.support.fabric_views import Floats, Swatch, View
from tests.support.swatches import GENERATED, from_file
from thick_surfaces.viewport import context
from tools import benchkit

MODELS = ("FLAT", "WALLS", "FULL")
FOOTPRINTS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64)
VIEWS_EACH = 6


def measured(swatch: Swatch) -> Floats:
    """(models, footprints, views, 2): the absolute error of each view's mean, and its RMSE."""
    views = fabric_views.random_views(0, swatch, FOOTPRINTS, VIEWS_EACH)
    truths = [fabric_views.traced(swatch.mask, view, rays=48) for view in views]
    found = []
    for model in MODELS:
        swatch.fabric.model = model
        found += map(fabric_views.errors, map(swatch.transmittance, views), truths)
    return np.abs(found).reshape(len(MODELS), len(FOOTPRINTS), VIEWS_EACH, 2)


def tables(makers: dict[str, Callable[[], Swatch]]) -> Iterator[str]:
    """Lines of Markdown."""
    yield "| Mask | Thread width | Flat | Walls | Full | Full, worst | Full, worst RMSE |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    full = []
    for name, make in makers.items():
        benchkit.new_file()
        swatch = make()
        errors = measured(swatch)
        full.append(errors[-1])
        figures = (*errors[..., 0].mean(axis=(1, 2)), *errors[-1].max(axis=(0, 1)))
        yield row(f"{name} | {swatch.meta['thread_width']:.1f}", figures)
    by_footprint = np.array(full).transpose(3, 1, 0, 2).reshape(2, len(FOOTPRINTS), -1)
    yield ""
    yield "| Texels a pixel | " + " | ".join(f"{size:g}" for size in FOOTPRINTS) + " |"
    yield "|---|" + "--:|" * len(FOOTPRINTS)
    yield row("Mean error", by_footprint[0].mean(axis=1))
    yield row("Worst error", by_footprint[0].max(axis=1))
    yield row("Worst RMSE", by_footprint[1].max(axis=1))


def pictures(directory: Path) -> None:
    """The models beside the tracer, and the weaves."""
    benchkit.new_file()
    swatch, size = GENERATED["Lace"](), 200
    width = swatch.meta["thread_width"]
    rows = []
    for footprint, centre in ((0.3, (190, 190)), (2.0, (256, 256))):
        view = View(50, 20, width, footprint, centre, size)
        drawn = []
        for model in MODELS:
            swatch.fabric.model = model
            drawn.append(swatch.transmittance(view))
        rows.append(np.hstack([*drawn, fabric_views.traced(swatch.mask, view)])[::-1])
    labels = [*(model.title() for model in MODELS), "Tracer"]
    save(np.vstack(rows)[..., None].repeat(3, -1), [labels], size, directory / "fabric-models.jpg")

    tiles, names = [], list(GENERATED)[1:]
    for name in names:
        benchkit.new_file()
        swatch = GENERATED[name]()
        swatch.fabric.color = (0.85, 0.8, 0.7)
        scenes.light(theta=45, phi=110, use_shadow=False)
        scenes.world((0.25, 0.27, 0.33))
        view = View(22, 15, swatch.meta["thread_width"], 0.9, (140, 140), size)
        picture = swatch.drawn(view, "SHADED")[::-1]
        tiles.append(picture[..., :3] + (1 - picture[..., 3:]) * (0.015, 0.035, 0.06))
    sheet = np.vstack([np.hstack(tiles[start : start + 3]) for start in (0, 3, 6)])
    save(sheet, [names[:3], names[3:6], names[6:]], size, directory / "fabric-weaves.jpg")


def row(name: str, figures: Floats) -> str:
    return f"| {name} | " + " | ".join(f"{value:.3f}" for value in figures) + " |"


def save(linear: Floats, labels: list[list[str]], size: int, path: Path) -> None:
    picture = Image.fromarray((linear.clip(0, 1) ** (1 / 2.2) * 255).round().astype(np.uint8))
    pen = ImageDraw.Draw(picture)
    for line, texts in enumerate(labels):
        for column, text in enumerate(texts):
            place = (column * size + 8, line * size + 6)
            left, top, right, bottom = pen.textbbox(place, text, font_size=14)
            pen.rectangle((left - 4, top - 4, right + 4, bottom + 4), "black")
            pen.text(place, text, "white", font_size=14)
    for at in range(size, max(picture.size), size):
        pen.line((at, 0, at, picture.height), "white", 2)
        pen.line((0, at, picture.width, at), "white", 2)
    picture.save(path, quality=75)


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    try:
        files = {Path(name).stem: partial(from_file, Path(name).resolve()) for name in sys.argv[1:]}
        print("\n".join(tables({**GENERATED, **files})))
    finally:
        thick_surfaces.unregister()


if __name__ == "__main__":
    main()
