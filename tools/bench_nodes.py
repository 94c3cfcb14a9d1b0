"""Nodes: how long they take to rebuild, and fabric in Cycles beside plain alpha and geometry."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import numpy as np

from thick_surfaces.demos.kit import DemoSet
from tools.benchkit import Job, Row, new_file, ratios, seconds

ROUNDS = 3
# The net: threads along and across a cloth of 2 m by 1.2 m, on cells of 8 by 8 texels.
THREADS = (600, 240)
CELL, THREAD = 8, 2


def cases() -> Iterator[Row]:
    yield from _stalls()
    scene = new_file()
    bpy.ops.thick_surfaces.add_demo(preset="CURTAIN")
    yield Row("Cycles: curtain demo over plain alpha", _over_flat(scene), "×", at_most=1.5)

    scene = new_file()
    sheet = _net(scene)
    yield Row("Cycles: net that fills the frame over plain alpha", _over_flat(scene), "×")
    shader = _render(scene)
    shader_memory = peak_memory(shader)
    threads = _extruded()

    def real() -> None:
        sheet.hide_render, threads.hide_render = True, False
        shader()
        sheet.hide_render, threads.hide_render = False, True

    threads.hide_render = True
    note = f"{len(threads.data.polygons):,} quads"
    yield Row(
        "Cycles: that net extruded over our nodes", ratios(real, shader, ROUNDS), "×", note=note
    )
    yield Row("Cycles: memory for the net as nodes", [shader_memory], "MB")
    yield Row("Cycles: memory for the net extruded", [peak_memory(real)], "MB")


def _stalls() -> Iterator[Row]:
    """A setting that shapes the nodes has them built anew, in the update that follows it."""
    for demo in ("CURTAIN", "POOL"):
        new_file()
        bpy.ops.thick_surfaces.add_demo(preset=demo)
        material = [each for each in bpy.data.materials if each.thick_surface.kind != "NONE"][-1]
        bpy.ops.thick_surfaces.build_nodes(material=material.name)
        bpy.context.view_layer.update()
        times = []
        for extension in ("MIRROR", "REPEAT") * 3:
            material.thick_surface.extension = extension
            times.append(seconds(bpy.context.view_layer.update))
        yield Row(f"Stall while the nodes of {material.name} are rebuilt", times, "s", at_most=0.5)


def _render(scene: Any) -> Job:
    """A fixed number of samples and no denoiser, whose own time would hide the shader's."""
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = 320, 180
    scene.render.resolution_percentage = 100
    scene.cycles.samples = 24
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scene.cycles.transparent_max_bounces = 64
    scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 64
    return bpy.ops.render.render


def _over_flat(scene: Any) -> list[float]:
    """The baseline has the same BSDFs and images, and only the mask's alpha for coverage."""
    render = _render(scene)
    materials = [each for each in bpy.data.materials if each.thick_surface.kind == "FABRIC"]

    def timed(model: str) -> float:
        for material in materials:
            material.thick_surface.fabric.model = model
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
        return seconds(render)

    timed("FLAT")
    return [1.0 / timed("FLAT") * timed("FULL") for _ in range(ROUNDS)]


def peak_memory(render: Job) -> float:
    """The most that Cycles reports for its own scene data, in MB."""
    reports: list[str] = []
    listener: Callable[..., None] = lambda text, *_: reports.append(text)  # noqa: E731
    bpy.app.handlers.render_stats.append(listener)
    try:
        render()
    finally:
        bpy.app.handlers.render_stats.remove(listener)
    # 4.5 puts Blender's own memory first, and Cycles's after it.
    return max(
        float(found[-1]) for text in reports if (found := re.findall(r"Mem: ?([\d.]+)M", text))
    )


def _cloth(along: Any, up: Any, out: Any) -> Any:
    """Points of the pleated cloth. `along` and `up` are in cells, and so is `out`, off the face."""
    fine = np.linspace(-1.0, 1.0, 4001)
    slope = 1.6 * np.cos(fine * 20.0)
    length = np.concatenate([[0.0], np.hypot(1.0, slope[1:]).cumsum() * (fine[1] - fine[0])])
    cell = length[-1] / THREADS[0]
    x = np.interp(along * cell, length, fine)
    lean = np.arctan(1.6 * np.cos(x * 20.0))
    y, z = 0.08 * np.sin(x * 20.0), (up - THREADS[1] / 2) * cell
    points = x - np.sin(lean) * out * cell, y + np.cos(lean) * out * cell, z
    return np.stack(np.broadcast_arrays(*points), axis=-1)


def _net(scene: Any) -> Any:
    stage = DemoSet(scene, "Net")
    material = stage.surface("Net", "FABRIC")
    bars = np.arange(CELL) < THREAD
    image = bpy.data.images.new("Net", CELL, CELL, is_data=True)
    image.pixels.foreach_set(np.repeat(bars | bars[:, None], 4).astype(np.float32))
    fabric = material.thick_surface.fabric
    fabric.opacity_image, fabric.thickness, fabric.color = image, THREAD, (0.8, 0.8, 0.8)
    along, up = np.meshgrid(np.linspace(0, THREADS[0], 301), (0.0, THREADS[1]))
    stage.plane("Floor", (0.0, 0.0, -0.65), (8.0, 8.0), stage.plain("Floor", (0.3, 0.3, 0.3)))
    stage.sky((0.3, 0.42, 0.65), (0.7, 0.72, 0.75), (0.2, 0.19, 0.18))
    stage.sun((-0.4, 0.8, 0.5), 3.0)
    stage.camera((0.3, -2.6, 0.0), (0.0, 0.0, 0.0))
    return stage.grid("Net", _cloth(along, up, 0.0), np.dstack([along, up]), material)


def _extruded() -> Any:
    """The same net as square bars: straight ones down it, and bent ones through the pleats."""
    width = THREAD / CELL
    side, out = np.array([[0, 1, 1, 0, 0], [-0.5, -0.5, 0.5, 0.5, -0.5]]) * width
    columns, rows = (np.arange(count)[:, None, None] for count in THREADS)
    down = _cloth(columns + side, np.array([0.0, THREADS[1]])[:, None], out)
    across = _cloth(np.linspace(0, THREADS[0], 301)[:, None], rows + side, out)
    points, quads = np.empty((0, 3)), []
    for bars in (down, across):
        index = len(points) + np.arange(bars.size // 3).reshape(bars.shape[:3])
        corners = index[:, :-1, :-1], index[:, :-1, 1:], index[:, 1:, 1:], index[:, 1:, :-1]
        quads += np.stack(corners, axis=-1).reshape(-1, 4).tolist()
        points = np.concatenate([points, bars.reshape(-1, 3)])
    stage = DemoSet(bpy.context.scene, "Threads")
    mesh = bpy.data.meshes.new("Threads")
    mesh.from_pydata(points.tolist(), [], quads)
    mesh.materials.append(stage.plain("Threads", (0.8, 0.8, 0.8)))
    return stage.add("Threads", mesh)
