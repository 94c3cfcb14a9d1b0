"""The benchmark's rows for round threads: the same weave, round over square."""

from collections.abc import Iterator

import bpy

from tests.support import fabric_views, scenes
from tools import benchkit
from tools.bench_fabric import SHEET, wavy_sheet
from tools.benchkit import Row

# A thread's width in pixels, and the most that round threads should cost there.
DISTANCES = {"distant": (0.1, 1.0), "at 1.5 pixels a thread": (1.5, None), "close": (24, 1.5)}
DISTANT_TEXELS = 30


def cases() -> Iterator[Row]:
    scene = benchkit.new_file()
    both = [
        scenes.baked(scenes.material("FABRIC", weave="PLAIN", openness=0.62, profile=profile))
        for profile in ("ROUND", "SQUARE")
    ]
    slots = wavy_sheet(both[0], 800).data.materials

    def wear(material: bpy.types.Material, pixels: float, smaller: int) -> None:
        slots[0], scene.render.resolution_percentage = material, 100 // smaller
        material.thick_surface.fabric.thread_size = 100 * pixels * smaller / SHEET

    for name, (pixels, most) in DISTANCES.items():
        jobs = []
        for material in both:
            wear(material, pixels, 1)
            jobs.append(benchkit.frame(scene))
        yield Row(f"Plain weave, {name}: Round / Square", benchkit.ratios(*jobs), "×", most)

    lace = scenes.image(fabric_views.lace(256))
    jobs = []
    for profile in ("ROUND", "SQUARE"):
        slots[0] = material = scenes.material("FABRIC", opacity_image=lace, profile=profile)
        scenes.baked(material).thick_surface.tiling = (DISTANT_TEXELS * SHEET / 256,) * 2
        jobs.append(benchkit.frame(scene))
    yield Row("An image of lace, distant: Round / Square", benchkit.ratios(*jobs), "×", 1.0)

    def sampled(material: bpy.types.Material) -> float:
        slots[0] = material
        return benchkit.sample_seconds()

    for name in ("distant", "close"):
        pixels, most = DISTANCES[name]
        for material in both:
            wear(material, pixels, 5)
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
        ratios = [sampled(both[0]) / sampled(both[1]) for _ in range(benchkit.RENDER_ROUNDS)]
        yield Row(f"Plain weave in Cycles, {name}: Round / Square", ratios, "×", most)
