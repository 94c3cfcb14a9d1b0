"""Every speed figure, in one run: `make bench`, or `make bench ARGS="fabric relief"`."""

import importlib
import os
import sys
from pathlib import Path

import bpy
import gpu

import thick_surfaces
from thick_surfaces.viewport import context
from tools.benchkit import Row

AREAS = sorted(path.stem[len("bench_") :] for path in Path(__file__).parent.glob("bench_*.py"))


def line(row: Row) -> str:
    """A row of the Markdown table."""
    unit = row.unit if row.unit == "×" else f" {row.unit}"
    target = ""
    if row.at_most is not None:
        target = f"≤ {row.at_most:g}{unit}" + (", **missed**" if row.median > row.at_most else "")
    if row.at_least is not None:
        target = f"≥ {row.at_least:g}{unit}" + (", **missed**" if row.median < row.at_least else "")
    median, low, high = (_rounded(it) for it in (row.median, min(row.values), max(row.values)))
    spread = f"{low} to {high}" if len(row.values) > 1 else ""
    return f"| {row.case} | {median}{unit} | {spread} | {target} | {row.note} |"


def _rounded(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:,.0f}"


def main(areas: list[str]) -> None:
    """Print a table for each area."""
    if unknown := set(areas) - set(AREAS):
        raise SystemExit(
            f"No benchmark named {', '.join(unknown)}. Choose from: {', '.join(AREAS)}"
        )
    context.ensure()
    thick_surfaces.register()
    print(
        f"Blender {bpy.app.version_string}, {gpu.platform.renderer_get()}, {os.cpu_count()} cores"
    )
    # The window needs the real application, and so has to be asked for.
    for area in areas or [it for it in AREAS if it != "window"]:
        print(f"\n### {area.title()}\n\n| Case | Median | Spread | Target | Note |\n{'|---' * 5}|")
        for row in importlib.import_module(f"tools.bench_{area}").cases():
            print(line(row), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
