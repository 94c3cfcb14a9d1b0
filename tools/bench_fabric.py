"""The fabric rows of the benchmark."""

import io
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import bpy
import numpy as np
from PIL import Image

from tests.support import fabric_masks, fabric_views, scenes
from thick_surfaces.materials import baking, store
from thick_surfaces.viewport import fabric as fabric_inputs
from thick_surfaces.viewport.shader_inputs import ShaderInputs
from tools import benchkit
from tools.benchkit import Row

# Pixels across the wavy sheet, and texels of the mask across it.
SHEET = 1506
DISTANT, CLOSE = 16384, 256
DISTANT_MOST = 1.4

_TEXEL_BYTES = {"R16F": 2, "RGBA8": 4, "RGBA16F": 8}


def cases() -> Iterator[Row]:
    yield from _against_flat()
    yield from _slanted_lace()
    yield from _hard_masks()
    yield from _bakes("1024²", fabric_views.lace(1024), seconds=3)
    yield from _bakes("1024², very large holes", fabric_masks.leaves(1024), seconds=3)
    yield from _bakes("4096²", fabric_views.lace(4096), seconds=30)
    for size in (512, 128):
        benchkit.new_file()
        material = scenes.material("FABRIC", opacity_image=scenes.image(fabric_masks.leaves(size)))
        yield from _on_the_gpu(f"Small leaves, {size}²", scenes.baked(material), size**2)


def wavy_sheet(material: bpy.types.Material, triangles: int) -> bpy.types.Object:
    """A lit sheet with four waves that fills a 1280 x 720 picture, with no shadow map.

    It is sorted rather than peeled, so that as little as can be is shared with the baseline.
    """
    side = round((triangles / 2) ** 0.5) + 1
    v, u = np.indices((side, side)).reshape(2, -1) / (side - 1)
    points = np.column_stack([u - 0.5, v - 0.5, 0.04 * np.sin(8 * np.pi * u)])
    index = np.arange(side * side).reshape(side, side)
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], -1)
    sheet = scenes.mesh(points, quads.reshape(-1, 4), material, np.column_stack([u, v])[quads])
    sheet.data.shade_smooth()
    scenes.camera(25, 10, width=0.85, pixels=(1280, 720))
    if not bpy.data.lights:
        scenes.light(theta=40, phi=120, use_shadow=False)
        scenes.world((0.3, 0.3, 0.3))
    bpy.context.scene.thick_surfaces.transparency = "SORT"
    return sheet


def textured(mask: np.ndarray) -> bpy.types.Material:
    """A fabric that is not yet baked. It has a colour image, as most fabrics do."""
    color = scenes.image(np.random.default_rng(0).uniform(0.6, 0.9, (256, 256, 3)), "color")
    return scenes.material("FABRIC", opacity_image=scenes.image(mask), color_image=color)


def full_and_flat(material: bpy.types.Material, texels: float) -> tuple[benchkit.Job, benchkit.Job]:
    """Jobs that draw the scene with this many texels across the sheet."""
    surface = material.thick_surface
    surface.tiling = (texels / store.load(material, "mask").meta["size"][0],) * 2
    jobs = []
    for model in ("FULL", "FLAT"):
        surface.fabric.model = model
        jobs.append(benchkit.frame(bpy.context.scene))
    return jobs[0], jobs[1]


def plain_alpha(material: bpy.types.Material) -> benchkit.Job:
    """A job that draws the fabric's mask and colour as 8-bit textures, with trilinear filtering."""
    bound = {
        name: benchkit.filtered_by_hardware(store.load(material, part).images[stored])
        for name, part, stored in (("mask", "mask", "cells"), ("colors", "color", "color"))
    }
    file = str(Path(__file__).with_name("plain_alpha.glsl"))
    uniforms = {"translucency": material.thick_surface.fabric.translucency}
    inputs = ShaderInputs(file, {}, bound, uniforms)
    with mock.patch.object(fabric_inputs, "shader_inputs", return_value=inputs):
        return benchkit.frame(bpy.context.scene)


def _against_flat() -> Iterator[Row]:
    scene = benchkit.new_file()
    material = scenes.baked(textured(fabric_views.lace(1024)))
    for triangles in (800, 12800):
        sheet = wavy_sheet(material, triangles)
        full, flat = full_and_flat(material, DISTANT)
        case = f"Distant fabric, {triangles:,} triangles: Full"
        yield Row(f"{case} / Flat", benchkit.ratios(full, flat), "×", at_most=DISTANT_MOST)
        yield Row(f"{case} / plain alpha", benchkit.ratios(full, plain_alpha(material)), "×")
        bpy.data.objects.remove(sheet)
    wavy_sheet(material, 800)
    for name, texels in (("Close fabric", CLOSE), ("Fabric at a texel a pixel", SHEET)):
        full, flat = full_and_flat(material, texels)
        yield Row(f"{name}, walked: Full / Flat", benchkit.ratios(full, flat), "×", at_most=6)
        ratios = benchkit.ratios(full, plain_alpha(material))
        yield Row(f"{name}, walked: Full / plain alpha", ratios, "×")
    normal = full_and_flat(material, CLOSE)[0]
    for quality in ("DRAFT", "HIGH"):
        scene.thick_surfaces.quality = quality
        ratios = benchkit.ratios(full_and_flat(material, CLOSE)[0], normal, rounds=3)
        yield Row(f"Close fabric: {quality.title()} / Normal", ratios, "×")


def _slanted_lace() -> Iterator[Row]:
    benchkit.new_file()
    material = scenes.baked(textured(fabric_views.lace(256)))
    wavy_sheet(material, 800)
    scenes.camera(50, 10, width=0.55, pixels=(1280, 720))
    full, flat = full_and_flat(material, 20 * 1280 / 0.55)
    case = "Soft 256² lace at 50°, 20 texels a pixel: Full"
    yield Row(f"{case} / Flat", benchkit.ratios(full, flat), "×", at_most=DISTANT_MOST)
    yield Row(f"{case} / plain alpha", benchkit.ratios(full, plain_alpha(material)), "×")


def _hard_masks() -> Iterator[Row]:
    """Wide threads are walked from far away, and large holes need a second texture of reach maps.

    The distances, in texels a pixel, include the one at which each mask costs most.
    """
    for name, mask, walked, distant in (
        ("Grating, 2048²", fabric_masks.grating(2048), (5, 9, 12), 35),
        ("Leaves, 1024²", fabric_masks.leaves(1024), (5, 20, 35, 50), 150),
        ("Wire fence, 1024²", fabric_masks.wire_fence(1024), (2,), 11),
    ):
        benchkit.new_file()
        material = scenes.baked(textured(mask))
        wavy_sheet(material, 800)
        stored = store.load(material, "mask")
        maps = "two reach textures" if "reach1" in stored.images else "one reach texture"
        note = f"threads {stored.meta['thread_width']:.1f} texels wide, {maps}"
        for footprint in (*walked, distant):
            how, most = ("distant", DISTANT_MOST) if footprint == distant else ("walked", 6)
            ratios = benchkit.ratios(*full_and_flat(material, footprint * SHEET), rounds=5)
            case = f"{name} at {footprint} texels a pixel, {how}: Full / Flat"
            yield Row(case, ratios, "×", at_most=most, note=note)


def _packed_png(mask: np.ndarray) -> bpy.types.Image:
    """An 8-bit grey file, as masks usually come."""
    file = io.BytesIO()
    Image.fromarray((mask * 255).round().astype(np.uint8)).save(file, "PNG", compress_level=1)
    image = bpy.data.images.new("mask", 1, 1)
    image.pack(data=file.getvalue(), data_len=file.tell())
    image.source = "FILE"
    return image


def _on_the_gpu(name: str, material: bpy.types.Material, texels: int) -> Iterator[Row]:
    """The textures of a material that has only a mask."""
    for model in ("FULL", "WALLS"):
        material.thick_surface.fabric.model = model
        bound = fabric_inputs.tracing_inputs(material, "NORMAL").textures.values()
        total = sum(t.width * t.height * _TEXEL_BYTES[t.format] for t in bound)
        case, note = f"{name}: on the GPU, {model.title()}", f"{total / 1e6:.2f} MB"
        yield Row(case, [total / texels], "bytes/texel", at_most=16, note=note)


def _bakes(label: str, mask: np.ndarray, seconds: float) -> Iterator[Row]:
    """The whole bake of a mask, from a PNG file to packed images."""
    benchkit.new_file()
    image = _packed_png(mask)
    material = scenes.material("FABRIC", opacity_image=image)
    times = [time.perf_counter(), *(time.perf_counter() for _ in baking.steps(material))]
    times.append(time.perf_counter())
    name = f"Fabric bake, {label}"
    yield Row(name, [times[-1] - times[0]], "s", at_most=seconds)
    yield Row(f"{name}: longest slice", [float(np.diff(times).max())], "s", at_most=0.3)
    yield Row(f"{name}: in the .blend", [store.size_in_file(material) / mask.size], "bytes/texel")
    yield from _on_the_gpu(name, material, mask.size)

    # Tracing slows the bake, so memory has a run of its own.
    material.thick_surface.bake.parts.clear()
    tracemalloc.start()
    baking.bake(material)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Row(
        f"{name}: peak memory", [peak / 1e9], "GB", at_most=1.5, note="beside the image itself"
    )
