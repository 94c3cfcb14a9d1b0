"""EEVEE's first picture of a fabric's nodes, which compiles them, and each sample after that."""

import os
import subprocess
import sys
from collections.abc import Iterator

import bpy

import thick_surfaces
from tests.support import scenes
from tests.support.node_scenes import EEVEE, with_nodes
from thick_surfaces.materials.fabric import presets
from tools import benchkit
from tools.benchkit import Row

CASES = {
    "plain alpha": {"model": "FLAT"},
    "square threads": {"model": "FULL", "profile": "SQUARE"},
    "round threads": {"model": "FULL", "profile": "ROUND"},
}


def cases() -> Iterator[Row]:
    """In a process of its own, without the driver's cache of shaders."""
    command = [sys.executable, "-m", "tools.bench_eevee"]
    environment = os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"}
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    lines = [line.split()[1:] for line in output.stdout.splitlines() if line.startswith("took")]
    for name, (first, later) in zip(("Blender's own start", *CASES), lines, strict=True):
        yield Row(f"EEVEE, {name}: compiling", [float(first) - float(later)], "s")
        yield Row(f"EEVEE, {name}: a frame", [float(later)], "s", note="128², one sample, a sun")


def _measure() -> None:
    scene = benchkit.new_file()
    material = scenes.material("FABRIC")
    fabric = material.thick_surface.fabric
    presets.apply(fabric, "VOILE", 1.0)
    fabric.thread_size = 2
    scenes.sheet(material)
    scenes.camera(30, 20, width=0.5, pixels=(128, 128))
    scenes.light(theta=35, phi=120)
    scenes.world((0.15, 0.15, 0.15))
    scene.render.engine, scene.eevee.taa_render_samples = EEVEE, 1
    for settings in ({}, *CASES.values()):
        for name, value in settings.items():
            setattr(fabric, name, value)
        if settings:
            with_nodes(scenes.baked(material))
        times = [benchkit.seconds(bpy.ops.render.render) for _ in range(2)]
        print("\ntook", *times, flush=True)


if __name__ == "__main__":
    thick_surfaces.register()
    try:
        _measure()
    finally:
        thick_surfaces.unregister()
