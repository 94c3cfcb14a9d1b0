"""Relief with a true outline over the same without, in the preview and in Cycles."""

from collections.abc import Iterator
from typing import Any

import bpy

from tests.support import outline_scenes, scenes
from tools import benchkit
from tools.bench_relief import street
from tools.benchkit import Job, Row


def cases() -> Iterator[Row]:
    for name in (*outline_scenes.TILING, "flat street"):
        material = _scene(name)
        cut, smooth = (_frame(material, is_cut) for is_cut in (True, False))
        ratios = benchkit.ratios(cut, smooth)
        yield Row(f"True outline / smooth, {name}", ratios, "×", at_most=1.5)
        yield Row(f"Cycles: true outline / smooth, {name}", _in_cycles(material), "×", at_most=1.5)


def _scene(name: str) -> Any:
    if name == "flat street":
        return street(ground="COBBLES")
    benchkit.new_file().thick_surfaces.use_shadows = False
    material = outline_scenes.material(name, color=(0.4, 0.4, 0.4))
    outline_scenes.mesh(name, material)
    outline_scenes.aim(name, 600)
    scenes.light(energy=3.0, theta=55.0, phi=60.0)
    scenes.world((0.3, 0.35, 0.45))
    return material


def _frame(material: Any, is_cut: bool) -> Job:
    material.thick_surface.relief.use_curvature = is_cut
    return benchkit.frame(bpy.context.scene)


def _in_cycles(material: Any) -> list[float]:
    bpy.context.scene.render.resolution_percentage = 30
    return benchkit.sample_ratios(material, "use_curvature", (True, False))
