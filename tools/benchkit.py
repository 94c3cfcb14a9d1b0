"""Timing for the benchmark. A ratio comes from interleaved rounds of one run."""

import os
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy

ROUNDS, RENDER_ROUNDS = 7, 5
clock = time.process_time if os.environ.get("BENCH_CLOCK") == "cpu" else time.perf_counter
"""With a software driver on a busy machine, the processor time of all threads is the steadier."""

Job = Callable[[], object]


@dataclass(frozen=True)
class Row:
    """One line of the report. It meets its target when the median is within the bounds given."""

    case: str
    values: list[float]
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    @property
    def median(self) -> float:
        return statistics.median(self.values)


def seconds(job: Job) -> float:
    """The time of one call."""
    start = clock()
    job()
    return clock() - start


def ratios(job: Job, baseline: Job, rounds: int = ROUNDS) -> list[float]:
    """The time of `job` over that of `baseline`, once a round, after a warm-up of each."""
    job()
    baseline()
    return [seconds(job) / seconds(baseline) for _ in range(rounds)]


def sample_seconds(samples: int = 16) -> float:
    """The time of a sample in Cycles, without that of building the scene."""
    scene: Any = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False

    def rendered(count: int) -> float:
        scene.cycles.samples = count
        return seconds(bpy.ops.render.render)

    rendered(1)
    return (rendered(samples + 1) - rendered(1)) / samples


def sample_ratios(
    material: Any, setting: str, values: tuple[Any, Any], rounds: int = RENDER_ROUNDS
) -> list[float]:
    """The time of a sample with a relief's setting at one value, over that at the other."""

    def sampled(value: Any) -> float:
        setattr(material.thick_surface.relief, setting, value)
        bpy.ops.thick_surfaces.build_nodes(material=material.name)
        return sample_seconds()

    return [sampled(values[0]) / sampled(values[1]) for _ in range(rounds)]


def frame(scene: bpy.types.Scene, samples: int = 1) -> Job:
    """A job that draws the scene as it is now and waits for the GPU to finish.

    The job keeps its shaders, meshes and settings, so the scene can then be changed into the
    baseline. It redraws as an orbit would: shadow maps and caustics are at rest.
    """
    from thick_surfaces.viewport import still

    return still.Shot(scene).timed(samples)


def moving_frame(scene: bpy.types.Scene) -> Job:
    """As `frame`, but drawn as the viewport does while its view moves."""
    from thick_surfaces.viewport import still
    from thick_surfaces.viewport.resources import textures
    from thick_surfaces.viewport.resources.targets import Targets

    shot = still.Shot(scene)
    view = shot.camera_view()
    targets = Targets(view.size, "RGBA32F")
    return lambda: textures.read(shot.renderer.draw(view, targets, hurried=True), (0, 0, 1, 1))


def filtered_by_hardware(image: bpy.types.Image) -> Any:
    """A texture with the driver's own trilinear filtering."""
    from thick_surfaces.viewport.resources import textures

    # A software driver's anisotropic filter is so slow that it would flatter us.
    bpy.context.preferences.system.anisotropic_filter = "FILTER_0"
    image.gl_free()
    texture: Any = textures.from_image(image)
    if hasattr(texture, "anisotropic_filter"):
        texture.anisotropic_filter(False)
    return texture


def new_file() -> bpy.types.Scene:
    """An empty file's scene."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene
