"""A fabric material as a `ShaderInputs`: its shader's switches, textures and uniforms."""

import math
from dataclasses import replace
from typing import Any

import bpy

from ...gpu_shaders import loader
from ...materials import mapping, store
from ...materials.errors import UserError
from ...materials.fabric import constants, units
from ...materials.fabric import loom as loom_part
from ...materials.finish import maps
from ...materials.finish.lookups import Lookup
from .. import finish
from ..resources.mip_atlas import Atlas
from ..resources.uploads import Texture
from ..shader_inputs import Placement, SceneState, ShaderInputs
from . import baked_maps, draft, handover, loom, round_threads

# Taps are along a pixel's long axis. Lines of four rays are walked once the threads' sides are
# WALK_FROM pixels wide, or sooner up close.
_QUALITY: dict[str, dict[str, int | float]] = {
    "DRAFT": {"MAX_TAPS": 2, "MIN_LINES": 1.0, "MAX_LINES": 1, "MAX_STEPS": 48, "WALK_FROM": 1.5},
    "NORMAL": {"MAX_TAPS": 4, "MIN_LINES": 2.0, "MAX_LINES": 4, "MAX_STEPS": 256, "WALK_FROM": 0.5},
    "HIGH": {"MAX_TAPS": 12, "MIN_LINES": 4.0, "MAX_LINES": 8, "MAX_STEPS": 1024, "WALK_FROM": 0.4},
}

# From this width, in texels, rays stride along the threads' edges.
_WIDE_THREAD = 16
_MOST_REGULAR_PITCHES = 8
# Settings that the shader reads under their own names.
_AS_THEY_ARE = ("roundness", "translucency", "sheen", "occlusion", "normal_strength")


def shader_inputs(
    material: bpy.types.Material, state: SceneState, placement: Placement
) -> ShaderInputs:
    """How to draw the material in the scene's light."""
    inputs = replace(tracing_inputs(material, state.quality), file="fabric/surface.glsl")
    finish.add_to(inputs, material, _cover(material))
    if "MODEL_FULL" in inputs.defines and "PATTERN_ONLY" not in inputs.defines:
        inputs.detail = _detail(mapping.rows(material, placement.unit_metres), inputs.uniforms)
        inputs.even_from = _even_from(inputs)
    round_threads.add_moire(inputs, material)
    # Not among `tracing_inputs`, since a game can change Roundness.
    if (
        "ROUND_THREADS" in inputs.defines
        and inputs.uniforms["roundness"] >= constants.TRUE_ROUNDNESS
    ):
        inputs.defines["FULLY_ROUND"] = 1
    return inputs


def _even_from(inputs: ShaderInputs) -> float:
    """A pattern that repeats within two pixels shows only as moiré, so its mean stands in.

    Square threads are filtered at any distance, so that older files draw as they did.
    """
    if _has_edges(inputs) or "ROUND_THREADS" not in inputs.defines:
        return math.inf
    return float(max(inputs.uniforms["mask_size"]) / 2 / _widest_detail(inputs.uniforms))


def _has_edges(inputs: ShaderInputs) -> bool:
    return any(it.startswith("MASK_") and it != "MASK_REPEAT" for it in inputs.defines)


def _is_regular(fabric: Any, meta: Any) -> bool:
    """Whether square threads lie in a pattern that is even from a few threads on."""
    is_filtered = fabric.model == "FULL" and fabric.filter == "ANISOTROPIC"
    most = _MOST_REGULAR_PITCHES * (meta["thread_width"] + meta["hole_width"])
    return is_filtered and not fabric.pattern_only and 0 < meta.get("longest_wave", 0) < most


def _widest_detail(uniforms: Any) -> float:
    """From a pixel of this many texels on, no ray is walked and no thread's own normal shows."""
    return float(max(1.5 * uniforms["widest_walked"], 0.9 * uniforms["thread_width"]))


def _detail(to_uv: list[list[float]], uniforms: Any) -> tuple[tuple[float, ...], ...]:
    widest = _widest_detail(uniforms)
    axes = zip(to_uv, uniforms["mask_repeats"], uniforms["mask_size"], strict=True)
    return tuple(
        tuple(it * repeats * size / widest for it in row[:2]) for row, repeats, size in axes
    )


def _cover(material: bpy.types.Material) -> finish.Picture | None:
    """The mask, if it cuts the images that lie as the mapping says."""
    mask = store.load(material, "mask")
    if not (mask and _cuts_images(material.thick_surface.fabric, mask.meta)):
        return None
    return finish.Picture(mask.key, lambda: mask.array("cells")[..., 0] / 255, Lookup())


def _cuts_images(fabric: Any, meta: Any) -> bool:
    is_tiled_alike = "weave" not in meta and units.mask_repeats(fabric, meta) == (1.0, 1.0)
    return is_tiled_alike and not fabric.pattern_only


def tracing_inputs(material: bpy.types.Material, quality: str) -> ShaderInputs:
    """What `fabric_trace` needs. Only what the settings use is compiled or goes to the GPU."""
    surface = material.thick_surface
    fabric = surface.fabric
    mask = store.load(material, "mask")
    if mask is None:
        raise UserError(store.problem(material) or f'"{material.name}" is not baked. Press Bake.')
    meta = mask.meta
    repeats = units.mask_repeats(fabric, meta)
    in_texels, woven = fabric.thickness_unit == "TEXEL", loom_part.stored(material)
    thickness = fabric.thickness * loom_part.depth_shown(material)
    thread, hole = meta["thread_width"], meta["hole_width"]
    reach_maps = 2 if "reach1" in mask.images else 1
    defines: dict[str, Any] = {
        f"MODEL_{'FULL' if woven else fabric.model}": 1,
        f"FILTER_{fabric.filter}": 1,
        **_QUALITY[quality],
        **loader.constants(constants),
    }
    uniforms: dict[str, Any] = {
        "mask_repeats": repeats,
        "thickness_texels": thickness * in_texels,
        "thickness_length": thickness * (not in_texels),
        "mask_size": meta["size"],
        "thread_width": thread,
        "hole_width": hole,
        "widest_walked": _widest_walked(thread, hole, reach_maps),
        "table_row_scale": 1 / math.log2(1 + meta["longest_reach"]),
        "openness": meta["openness"],
        "wall_axes": meta["wall_axes"],
        "color": tuple(fabric.color),
        "wall_color": tuple(fabric.wall_color),
        "wall_replaces": float(fabric.wall_blend == "REPLACE"),
        **{name: getattr(fabric, name) for name in _AS_THEY_ARE},
    }
    bound: dict[str, Texture] = {}
    inputs = ShaderInputs("fabric/trace.glsl", defines, bound, uniforms)

    def bind(name: str, atlas: Atlas, laid_out_as: str) -> None:
        bound[f"fabric_{name}"] = atlas.texture
        uniforms[f"{laid_out_as}_size"], uniforms[f"{laid_out_as}_texel"] = atlas.size, atlas.texel

    # A weave always repeats, and a mask with a tiling of its own is clipped with the colour.
    is_weave = "weave" in meta
    is_aligned = _cuts_images(fabric, meta)
    if is_aligned or (surface.extension in ("MIRROR", "EXTEND") and not is_weave):
        defines[f"MASK_{surface.extension}"] = 1

    if _is_regular(fabric, meta) and not _has_edges(inputs):
        defines["REGULAR"], uniforms["longest_wave"] = 1, meta["longest_wave"]

    if woven:
        round_threads.add_to(inputs, fabric, mask)
        loom.add_to(inputs, material, mask, woven)
        if fabric.pattern_only:
            defines.update(DISTANT=1, EVEN=1)
    elif fabric.pattern_only:
        defines["PATTERN_ONLY"] = 1
        bound["fabric_basis0"] = baked_maps.plain(mask, "basis0", "RGBA16F")
    else:
        if fabric.model == "WALLS":
            for name in ("walls", "corners"):
                bind(name, baked_maps.counts_of(mask, name), "mask")
        elif fabric.model == "FULL":
            defines["REACH_MAPS"] = reach_maps
            if "round" in meta:
                round_threads.add_to(inputs, fabric, mask)
                round_threads.add_field(inputs, mask)
            else:
                if thread >= _WIDE_THREAD and quality != "HIGH":
                    defines["WIDE_THREADS"] = 1
                bound["fabric_cells"] = baked_maps.plain(mask, "cells", "RGBA8")
            for index in range(reach_maps):
                bound[f"fabric_basis{index}"] = baked_maps.plain(mask, f"basis{index}", "RGBA16F")
                bind(
                    f"reach{index}", baked_maps.atlas_of(mask, f"reach{index}", "RGBA16F"), "reach"
                )
        bind("opacity", baked_maps.opacity_of(mask), "mask")

    if maps.aligned(material, "color") and (color := store.load(material, "color")):
        atlas = baked_maps.color_of(color, mask if is_aligned else None)
        bind("color", atlas, "color")
        uniforms["mean_color"] = [value / max(atlas.mean[3], 1e-6) for value in atlas.mean[:3]]
        defines["COLOR_IMAGE"] = 1
        if is_weave:
            defines["COLOR_CUTS_OUT"] = 1
    if maps.aligned(material, "normal") and (normal := store.load(material, "normal")):
        bind("normal", baked_maps.atlas_of(normal, "normal", "RGBA8"), "normal")
        defines["NORMAL_IMAGE"] = 1
    if filled := units.filled_share(fabric):
        defines["FILLED_HOLES"], uniforms["filled_share"] = 1, filled
    if fabric.sheen > 0:
        defines["SHEEN"] = 1
    return inputs


def painted_attribute(material: bpy.types.Material) -> str | None:
    """The one that gives a loom's cloth its density."""
    return (loom_part.stored(material) and material.thick_surface.fabric.density_attribute) or None


prepare, add_strokes = handover.prepare, draft.add_strokes
texel_bytes, can_shrink = baked_maps.texel_bytes, baked_maps.can_shrink


def _widest_walked(thread: float, hole: float, reach_maps: int) -> float:
    """The widest pixel, in texels, for which rays are walked however thick the threads are.

    Past the size of the mask's features rays only add noise. Wide features make long walks, so they
    stop sooner, where the reach maps are already within their error: at half a hole, and sooner
    still when the mask is regular enough for one texture of them.
    """
    return max(
        2.0, min(math.sqrt(thread * hole), max(8.0, hole * (0.5 if reach_maps == 2 else 0.3)))
    )
