"""Displaced relief in Cycles, beside the displacement and the glass that an artist builds."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy

import thick_surfaces
from tests.support import displaced_scenes as displaced
from tests.support import scenes
from thick_surfaces.nodes.attach.dicing import MOST_TRIANGLES
from tools import benchkit
from tools.benchkit import Row

ROUNDS, ROCKS = 3, 1000
LEVEL, WAVE_HEIGHT = 0.85, 0.008


def sample_seconds(ground: Callable[[], object], sky: bool) -> float:
    benchkit.new_file()
    displaced.eye(pixels=(96, 60))
    displaced.crate()
    if sky:
        scenes.world((0.4, 0.5, 0.6))
        scenes.light(theta=40)
    else:
        displaced.night()
    ground()
    return benchkit.sample_seconds(192)


def ratios(ours: Callable[[], object], rival: Callable[[], object], sky: bool) -> list[float]:
    return [sample_seconds(ours, sky) / sample_seconds(rival, sky) for _ in range(ROUNDS)]


def under_glass() -> None:
    displaced.rival()
    displaced.glass(LEVEL, **displaced.WATER, wave_height=WAVE_HEIGHT, clear_to_shadows=True)


def rocks_seconds(count: int, **settings: Any) -> float:
    """To render one sample of a small picture, which is nearly all preparation."""
    scene: Any = benchkit.new_file()
    ground = displaced.ours(**settings)
    material = ground.active_material
    bpy.data.objects.remove(ground)
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4)
    rock: Any = bpy.context.object
    rock.data.materials.append(material)
    for number in range(1, count):
        scene.collection.objects.link(copy := rock.copy())
        copy.location = 3 * (number % 32 - 16), 3 + 3 * (number // 32), 0
    displaced.eye((0, -4, 1.5), (0, 0, 0), (320, 200))
    scenes.world((1, 1, 1))
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    return min(benchkit.seconds(bpy.ops.render.render) for _ in range(2))


def cases() -> Iterator[Row]:
    wet = {"layer": "WAVES", "level": LEVEL, "wave_height": WAVE_HEIGHT, **displaced.WATER}
    for method, most in (("DISPLACED", (1.25, 1.5)), ("TRACED", (None, None))):
        found = ratios(lambda method=method: displaced.ours(method), displaced.rival, sky=False)
        yield Row(f"A dry sample, {method.title()}, over hand-built", found, "×", at_most=most[0])
        found = ratios(lambda method=method: displaced.ours(method, **wet), under_glass, sky=True)
        case = f"A sample with waves and caustics, {method.title()}, over hand-built under glass"
        yield Row(case, found, "×", at_most=most[1])
    for method in ("DISPLACED", "TRACED"):
        one, many = (rocks_seconds(count, method=method) for count in (1, ROCKS))
        case = f"Starting {ROCKS:,} linked dry rocks over one, {method.title()}"
        yield Row(case, [many / one], "×", at_most=2, note=f"{many:.2f} s")
    command = [sys.executable, "-m", "tools.bench_displaced"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    gigabytes = float(printed.partition("gigabytes")[2].split()[0])
    note = f"the limit is {MOST_TRIANGLES:,} triangles"
    yield Row("Peak memory of a 200 m street at 4K, from eye level", [gigabytes], "GB", note=note)


def _peak_gigabytes() -> float:
    """Linux only."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e6


if __name__ == "__main__":
    thick_surfaces.register()
    scene: Any = benchkit.new_file()
    displaced.ours().scale = (50, 50, 50)
    displaced.eye((0, 0, 1.7), (0, 6, 0), (3840, 2160))
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    before = _peak_gigabytes()
    bpy.ops.render.render()
    print("gigabytes", _peak_gigabytes() - before, flush=True)
