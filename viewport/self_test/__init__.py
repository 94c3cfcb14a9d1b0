"""Draws known cases on this machine's GPU, and checks them against the tracers and closed forms."""

import platform
import time
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import bpy
import gpu
import numpy as np

from ...gpu_shaders import screen
from ...host import preferences
from .. import context
from ..resources import bakes, textures
from .cases import CASES, Case
from .scratch import scratch_scene

_MANIFEST = Path(__file__).parents[2] / "blender_manifest.toml"


@dataclass(frozen=True)
class Result:
    """A case's error, or the `failure` that kept it from being drawn."""

    case: Case
    error: float
    seconds: float
    failure: str = ""

    @property
    def passed(self) -> bool:
        return self.error <= self.case.limit

    def __str__(self) -> str:
        found = self.failure or f"{self.case.measure} {self.error:.4f}, limit {self.case.limit:g}"
        verdict = "ok    " if self.passed else "FAILED"
        return f"{verdict} {self.case.name}: {found} ({self.seconds:.1f} s)"


def results() -> Iterator[Result]:
    """Of every case in turn. The open file is left as it was."""
    context.ensure()
    for case in CASES:
        yield _tried(case)
    bakes.prune()


def report(results: list[Result]) -> str:
    """Text for a bug report. It names the machine's software and GPU, and nothing of the user's."""
    version = tomllib.loads(_MANIFEST.read_text("utf-8"))["version"]
    lines = [
        f"Thick Surfaces {version}: {sum(it.passed for it in results)} of {len(results)} passed",
        f"Blender {bpy.app.version_string} on {platform.platform()}",
        f"{gpu.platform.backend_type_get()}: {gpu.platform.renderer_get()}",
        f"Driver: {gpu.platform.vendor_get()}, {gpu.platform.version_get()}",
        f"Largest texture: {gpu.capabilities.max_texture_size_get()}; "
        f"budget: {preferences.gpu_memory()} MB; filter weights: {_filter_bits()}",
    ]
    return "\n".join((*lines, "", *map(str, results)))


def _tried(case: Case) -> Result:
    start, error, failure = time.perf_counter(), float("nan"), ""
    try:
        with scratch_scene() as scratch:
            error = float(case.error(scratch))
    except Exception as cause:  # Whatever a driver raises belongs in the report.
        failure = f"{type(cause).__name__}: {cause}"
    return Result(case, error, time.perf_counter() - start, failure)


def _filter_bits() -> str:
    """How many values a sampler gives between two texels, in bits."""
    try:
        ramp = textures.from_array(np.array([[0.0, 1.0]]), "R32F")
        target = textures.empty(4096, 1, "RGBA32F")
        screen.fill(
            target,
            "relief/blur.frag.glsl",
            defines={"TAPS": 0},
            textures={"source": ramp},
            uniforms={"stride": (0.0, 0.0)},
        )
        bits = round(np.log2(len(np.unique(textures.read(target)[..., 0]))))
    except Exception as cause:
        return str(cause)
    return f"{bits} bits{' or more' if bits > 10 else ''}"
