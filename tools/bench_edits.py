"""What an edit, a render and memory cost as a file grows."""

import itertools
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import thick_surfaces
from tests.support import scenes
from thick_surfaces.host import events
from tools import benchkit
from tools.benchkit import Row

FEW, MANY, ORDINARY = 10, 100, 2000


def ground(number: int) -> Any:
    """An artist's material on a sheet, with colour and heights of its own."""
    material: Any = bpy.data.materials.new(f"Ground {number}")
    if material.node_tree is None:
        material.use_nodes = True
    nodes, links, chance = material.node_tree.nodes, material.node_tree.links, np.random.default_rng
    color, height = nodes.new("ShaderNodeTexImage"), nodes.new("ShaderNodeTexImage")
    color.image = scenes.image(chance(number).random((32, 32, 3)))
    height.image = scenes.image(chance(number).random((32, 32)))
    displacement = nodes.new("ShaderNodeDisplacement")
    displacement.inputs["Scale"].default_value = 0.05
    links.new(color.outputs[0], nodes["Principled BSDF"].inputs["Base Color"])
    links.new(height.outputs[0], displacement.inputs["Height"])
    links.new(displacement.outputs[0], nodes["Material Output"].inputs["Displacement"])
    scenes.sheet(material, location=(number, 0, 0))
    return material


def convert(materials: list[Any]) -> None:
    for material in materials:
        bpy.ops.thick_surfaces.convert(material=material.name)
    bpy.context.view_layer.update()


def edits(first: Any) -> dict[str, Callable[[], object]]:
    camera, lamp = scenes.camera(), scenes.light("POINT", 100)

    frames = itertools.count()

    def key() -> None:
        camera.keyframe_insert("location", frame=next(frames))

    def move() -> None:
        lamp.location.x += 0.1

    def edit() -> None:
        first.thick_surface.relief.depth *= 1.01

    return {
        "Key an object": key,
        "Move a lamp": move,
        "Add an object": lambda: scenes.link("Empty", None),
        "Edit one material": edit,
    }


def milliseconds(edit: Callable[[], object]) -> tuple[float, float]:
    """Of the edit and its evaluation: the add-on's part, and the whole."""
    handlers, ours = bpy.app.handlers.depsgraph_update_post, []

    def timed(*arguments: Any) -> None:
        ours[-1] += benchkit.seconds(lambda: events._after_evaluation(*arguments))

    def whole() -> float:
        ours.append(0.0)
        return benchkit.seconds(lambda: (edit(), bpy.context.view_layer.update()))

    index = handlers.index(events._after_evaluation)
    handlers[index] = timed
    try:
        wholes = [whole() for _ in range(25)]
    finally:
        handlers[index] = events._after_evaluation
    return 1000 * statistics.median(ours), 1000 * statistics.median(wholes)


def edit_times(count: int, converted: bool) -> dict[str, tuple[float, float]]:
    """The scene has as many objects with few materials as with many."""
    benchkit.new_file()
    materials = [ground(number) for number in range(count)]
    for number in range(count, MANY):
        scenes.sheet(materials[number % count], location=(number, 0, 0))
    jobs = edits(materials[0])
    convert(materials if converted else [])
    return {name: milliseconds(job) for name, job in jobs.items()}


def render_ratios() -> list[float]:
    scene = benchkit.new_file()
    for _ in range(ORDINARY):
        scenes.sheet(scenes.matte((0.5, 0.5, 0.5)))
    scenes.camera(pixels=(8, 8))
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False

    def without() -> float:
        thick_surfaces.unregister()
        try:
            return benchkit.seconds(bpy.ops.render.render)
        finally:
            thick_surfaces.register()

    without()
    return [benchkit.seconds(bpy.ops.render.render) / without() for _ in range(5)]


def megabytes() -> float:
    """That converting adds to a process which has done nothing else. Linux only."""
    command = [sys.executable, "-m", "tools.bench_edits"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return float(done.stdout.partition("megabytes")[2].split()[0])


def cases() -> Iterator[Row]:
    few, many, plain = edit_times(FEW, True), edit_times(MANY, True), edit_times(MANY, False)
    for name, (ours, whole) in many.items():
        note = (
            f"{ours:.3g} ms. With Blender's own work it is {whole:.3g} ms, "
            f"{whole / few[name][1]:.1f}× that of {FEW}; unconverted, {plain[name][1]:.3g} ms"
        )
        case = f"{name}: the add-on's time with {MANY} reliefs, over that with {FEW}"
        yield Row(case, [ours / few[name][0]], "×", at_most=2, note=note)
    case = f"A render of {ORDINARY:,} ordinary materials, with the add-on over without"
    yield Row(case, render_ratios(), "×", at_most=1.02)
    yield Row(f"Memory that {MANY} converted reliefs add", [megabytes()], "MB", at_most=433)


def _resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


if __name__ == "__main__":
    thick_surfaces.register()
    benchkit.new_file()
    grounds = [ground(number) for number in range(MANY)]
    bpy.context.view_layer.update()
    before = _resident_megabytes()
    convert(grounds)
    print("megabytes", _resident_megabytes() - before, flush=True)
