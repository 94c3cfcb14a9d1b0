"""The benchmark's rows for round threads: the same weave, round over square."""

from collections.abc import Iterator

import bpy

from tests.support import fabric_views, scenes
from thick_surfaces.materials.fabric import presets
from tools import benchkit
from tools.bench_fabric import SHEET, wavy_sheet
from tools.benchkit import Row

# A thread's width in pixels, and the most that round threads should cost there.
DISTANCES = {"distant": (0.1, 1.0), "at 1.5 pixels a thread": (1.5, None), "close": (24, 1.5)}
DISTANT_TEXELS = 30
PRESETS = ("KNIT", "FENCE", "INSECT_SCREEN", "SATIN", "VOILE")
PROFILES = ("ROUND", "SQUARE")
# The two sides are within a few percent, so it takes many rounds to tell them apart.
ROUNDS, RENDER_ROUNDS = 25, 9


def cases() -> Iterator[Row]:
    scene = benchkit.new_file()
    both = [
        scenes.baked(scenes.material("FABRIC", weave="PLAIN", openness=0.62, profile=profile))
        for profile in PROFILES
    ]
    slots = wavy_sheet(both[0], 800).data.materials

    def wear(material: bpy.types.Material, pixels: float, smaller: int) -> None:
        slots[0], scene.render.resolution_percentage = material, 100 // smaller
        material.thick_surface.fabric.thread_size = 100 * pixels * smaller / SHEET

    def in_preview(pair: list[bpy.types.Material], pixels: float) -> list[float]:
        jobs = []
        for material in pair:
            wear(material, pixels, 1)
            jobs.append(benchkit.frame(scene))
        return benchkit.ratios(*jobs)

    def sampled(material: bpy.types.Material) -> float:
        slots[0] = material
        return benchkit.sample_seconds(12)

    def in_cycles(pair: list[bpy.types.Material], pixels: float) -> list[float]:
        for material in pair:
            wear(material, pixels, 5)
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
        return [sampled(pair[0]) / sampled(pair[1]) for _ in range(RENDER_ROUNDS)]

    for name, (pixels, most) in DISTANCES.items():
        yield Row(f"Plain weave, {name}: Round / Square", in_preview(both, pixels), "×", most)

    lace = scenes.image(fabric_views.lace(256))
    jobs = []
    for profile in PROFILES:
        slots[0] = material = scenes.material("FABRIC", opacity_image=lace, profile=profile)
        scenes.baked(material).thick_surface.tiling = (DISTANT_TEXELS * SHEET / 256,) * 2
        jobs.append(benchkit.frame(scene))
    ratios = benchkit.ratios(*jobs, rounds=ROUNDS)
    yield Row("An image of lace, distant: Round / Square", ratios, "×", 1.0)

    for name in ("distant", "close"):
        pixels, most = DISTANCES[name]
        ratios = in_cycles(both, pixels)
        yield Row(f"Plain weave in Cycles, {name}: Round / Square", ratios, "×", most)

    pixels, most = DISTANCES["distant"]
    for name in PRESETS:
        pair, label = [_preset(name, it) for it in PROFILES], presets.PRESETS[name].label
        yield Row(f"{label}, distant: Round / Square", in_preview(pair, pixels), "×", most)
        yield Row(f"{label} in Cycles, distant: Round / Square", in_cycles(pair, pixels), "×", most)

    pair = [_preset(it, "ROUND") for it in ("LINEN", "VOILE")]
    even = pair[1].thick_surface.fabric
    even.slubs = even.heather = even.moire = 0.0
    yield Row("Linen / an even Voile, distant", in_preview(pair, pixels), "×", 1.3)
    yield Row("Linen / an even Voile in Cycles, distant", in_cycles(pair, pixels), "×", 1.3)


def _preset(name: str, profile: str) -> bpy.types.Material:
    material = scenes.material("FABRIC")
    presets.apply(material.thick_surface.fabric, name, 1.0)
    material.thick_surface.fabric.profile = profile
    return scenes.baked(material)
