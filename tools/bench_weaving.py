"""What a draft costs to bake and to draw."""

import time
import tracemalloc
from collections.abc import Iterator

import bpy
import numpy as np

from tests.support import drafts, scenes
from tools import benchkit
from tools.benchkit import Row

SIDE = 640


def cases() -> Iterator[Row]:
    benchkit.new_file()
    lifts = np.random.default_rng(0).random((SIDE, SIDE)) < 0.5
    material = drafts.sheet(draft="IMAGE", draft_image=scenes.image(lifts))
    tracemalloc.start()
    start = time.perf_counter()
    scenes.baked(material)
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Row(f"Baking a {SIDE} × {SIDE} draft", [seconds], "s", at_most=10)
    yield Row("Its arrays at their peak", [peak / 1e6], "MB", at_most=1000)

    for name, threads in (("distant", 90), ("close", 2)):
        jobs = [_frame(threads, it) for it in ("R/1600 B400 G/1600", "R/12 B4 G/12", "")]
        yield Row(f"A sett of 4,000 threads / of 32, {name}", benchkit.ratios(*jobs[:2]), "×", 1.1)
        yield Row(f"A tartan / a baked twill, {name}", benchkit.ratios(*jobs[1:]), "×")


def _frame(centimetres: float, sett: str) -> benchkit.Job:
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)
    material = drafts.sheet(weave="DRAFT" if sett else "TWILL", profile="ROUND", openness=0.02)
    material.thick_surface.fabric.threads_per_cm = 20
    if sett:
        bpy.ops.thick_surfaces.set_thread_count(material=material.name, text=sett)
    scenes.baked(material)
    scenes.light(theta=40, use_shadow=False)
    drafts.look(centimetres, 480, 25, middle=(0.5, 0.5))
    return benchkit.frame(bpy.context.scene)
