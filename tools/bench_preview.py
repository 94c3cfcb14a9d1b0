"""What the preview costs on the CPU, and on the curtain demo."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import bpy
import numpy as np

from tests.support.viewport import Viewport
from thick_surfaces.demos.kit import DemoSet
from thick_surfaces.gpu_shaders import loader
from thick_surfaces.host import events
from thick_surfaces.materials import baking
from thick_surfaces.viewport import status
from thick_surfaces.viewport.scene.gather import MeshCache
from tools import benchkit
from tools.benchkit import Row

ENABLE = """
import sys, time, bpy
sys.dont_write_bytecode, sys.pycache_prefix = False, {cache!r}
start = time.perf_counter()
import thick_surfaces
thick_surfaces.register()
print("took", time.perf_counter() - start, {loader!r} in sys.modules)
"""


def cases() -> Iterator[Row]:
    """The rows of this part of the benchmark."""
    yield from _enabling()
    yield from _redraws("10 objects", 10, linked=False, at_most=1.0)
    yield from _redraws("1,000 instances", 1000, linked=True, at_most=10.0)
    yield _deforming()
    yield from _curtain()


def _curtain() -> Iterator[Row]:
    """The demo as it comes, over the same scene with curtains of an ordinary opaque material."""
    benchkit.new_file()
    bpy.ops.thick_surfaces.add_demo(preset="CURTAIN")
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = 960, 540
    scene.render.resolution_percentage = 100
    moving, exact = benchkit.moving_frame(scene), benchkit.frame(scene)
    for material in bpy.data.materials:
        material.thick_surface.kind = "NONE"
    opaque = benchkit.frame(scene)
    for name, job in (("while the view moves", moving), ("an exact sample at rest", exact)):
        ratios = benchkit.ratios(job, opaque, rounds=5)
        yield Row(f"Curtain demo over opaque curtains, {name}", ratios, "×", at_most=3)


def _enabling() -> Iterator[Row]:
    """In a new process each time. The first time, Python compiles the source to bytecode."""
    times = []
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", ENABLE.format(cache=cache, loader=loader.__name__)]
        for _ in range(benchkit.ROUNDS + 1):
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            seconds, loaded = output.split("took")[1].split()[:2]
            assert loaded == "False", "enabling loaded the shader loader"
            times.append(1000 * float(seconds))
    yield Row("Enabling the add-on", times[1:], "ms", at_most=100, note="compiles no shader")
    yield Row("Enabling it the first time", times[:1], "ms", note="with no cached bytecode")


def _set() -> tuple[DemoSet, Any]:
    demo = DemoSet(benchkit.new_file(), "Benchmark")
    net = demo.surface("Net", "FABRIC")
    net.thick_surface.fabric.weave = "PLAIN"
    baking.bake(net)
    demo.camera((0, -30, 40), (0, 0, 0))
    return demo, net


def _redraws(name: str, count: int, *, linked: bool, at_most: float) -> Iterator[Row]:
    """Time on the drawing thread, which includes the driver's share of each call."""
    demo, net = _set()
    first = demo.plane("Sheet", (0, 0, 0), (1, 1), net)
    for place in np.random.default_rng(1).uniform(-10, 10, (count - 1, 3)):
        demo.add("Sheet", first.data if linked else first.data.copy()).location = place
    viewport = Viewport(320, 180)

    def redraw() -> float:
        with viewport.bound():
            start = time.thread_time()
            viewport.redraw()
            return 1000 * (time.thread_time() - start)

    def move() -> float:
        """With our handler of the update, but not Blender's own evaluation."""
        first.location.x += 0.01
        with mock.patch.object(events.viewport_evaluated, "emit", timed_handler):
            viewport.look()
        return handled.pop() + redraw()

    def timed_handler(depsgraph: Any, evaluated: Any = events.viewport_evaluated.emit) -> None:
        start = time.thread_time()
        evaluated(depsgraph)
        handled.append(1000 * (time.thread_time() - start))

    def edit() -> float:
        net.thick_surface.fabric.translucency += 0.01
        viewport.look()
        return redraw()

    handled: list[float] = []
    still = [redraw() for _ in range(30)][10:]
    moving, edited = ([job() for _ in range(12)][2:] for job in (move, edit))
    assert not status.messages, status.messages
    yield Row(f"Redraw of a still scene, {name}", still, "ms", at_most=at_most)
    yield Row(f"Redraw after moving one object, {name}", moving, "ms", at_most=5)
    yield Row(
        f"Redraw after another edit, {name}", edited, "ms", note="reads the scene and draws anew"
    )


def _deforming() -> Row:
    demo, net = _set()
    uvs = np.dstack(np.meshgrid(np.linspace(0, 1, 251), np.linspace(0, 1, 201)))
    cloth = demo.grid("Cloth", np.dstack([uvs * 8, np.zeros(uvs.shape[:2])]), uvs, net)
    cloth.modifiers.new("Ripple", "WAVE")
    cache, times = MeshCache(), []
    for frame in range(1, 12):
        demo.scene.frame_set(frame)
        depsgraph = bpy.context.evaluated_depsgraph_get()
        cache.invalidate()
        times.append(1000 * benchkit.seconds(lambda: cache.gather(depsgraph, lambda *_: True)))  # noqa: B023
    return Row("Update of a deforming cloth, 100,000 triangles", times[1:], "ms", at_most=30)
