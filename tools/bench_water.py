"""Objects in water against the same frame with Show Submerged Objects off.

The scene is the pool demo, whose water fills most of the picture, with its ball and its ladder.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

from tests.support import scenes
from tools import benchkit
from tools.benchkit import Job, Row

SIZE = (800, 600)
CYCLES_SIZE, SAMPLES = (96, 72), 32


def cases() -> Iterator[Row]:
    scene: Any = benchkit.new_file()
    bpy.ops.thick_surfaces.add_demo(preset="POOL")
    relief = bpy.data.materials["Pool"].thick_surface.relief
    scene.render.resolution_x, scene.render.resolution_y = SIZE

    def on_over_off() -> list[float]:
        jobs = []
        for relief.show_submerged in (True, False):
            jobs.append(benchkit.frame(scene))
        return benchkit.ratios(*jobs)

    yield Row("Objects in water / switched off, preview", on_over_off(), "×", at_most=1.5)

    scene.render.resolution_x, scene.render.resolution_y = CYCLES_SIZE
    with tempfile.TemporaryDirectory() as scratch:
        on, off = (_cycles(shown, Path(scratch)) for shown in (True, False))
        ratios = benchkit.ratios(on, off, rounds=3)
    yield Row("Objects in water / switched off, Cycles", ratios, "×", at_most=1.5)

    bpy.data.objects["Pool"].data.materials[0] = relief.id_data
    bpy.data.batch_remove([it for it in scene.objects if it.name.startswith(("Ball", "Ladder"))])
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    yield Row("Empty water, switched on / off, preview", on_over_off(), "×", at_most=1.1)


def _cycles(shown: bool, scratch: Path) -> Job:
    """A job that renders the pool with a copy of its material."""
    material = bpy.data.materials["Pool"].copy()
    material.thick_surface.relief.show_submerged = shown
    bpy.ops.thick_surfaces.build_nodes(material=material.name)

    def job() -> None:
        bpy.data.objects["Pool"].data.materials[0] = material
        scenes.cycles(scratch, SAMPLES)

    return job
