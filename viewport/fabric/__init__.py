"""A fabric material as a `ShaderInputs`: its shader's switches, textures and uniforms."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import bpy

from ...materials import store
from ...materials.errors import UserError
from ...materials.fabric import units
from ..resources import mip_atlas
from ..resources.mip_atlas import Atlas, Texture
from ..shader_inputs import Placement, SceneState, ShaderInputs
from . import handover

Cached = TypeVar("Cached")

# Taps are along a pixel's long axis. Lines of four rays are walked once the threads' sides are
# WALK_FROM pixels wide, or sooner up close.
_QUALITY: dict[str, dict[str, int | float]] = {
    "DRAFT": {"MAX_TAPS": 2, "MIN_LINES": 1.0, "MAX_LINES": 1, "MAX_STEPS": 48, "WALK_FROM": 1.5},
    "NORMAL": {"MAX_TAPS": 4, "MIN_LINES": 2.0, "MAX_LINES": 4, "MAX_STEPS": 256, "WALK_FROM": 0.5},
    "HIGH": {"MAX_TAPS": 12, "MIN_LINES": 4.0, "MAX_LINES": 8, "MAX_STEPS": 1024, "WALK_FROM": 0.4},
}

# From this width, in texels, rays stride along the threads' edges.
_WIDE_THREAD = 16

# By the keys of the parts that it is made from, and its name.
_cache: dict[tuple[tuple[str, ...], str], Any] = {}


def shader_inputs(
    material: bpy.types.Material, state: SceneState, placement: Placement
) -> ShaderInputs:
    """How to draw the material in the scene's light."""
    return replace(tracing_inputs(material, state.quality), file="fabric/surface.glsl")


def tracing_inputs(material: bpy.types.Material, quality: str) -> ShaderInputs:
    """What `fabric_trace` needs. Only what the settings use is compiled or goes to the GPU."""
    surface = material.thick_surface
    fabric = surface.fabric
    mask = store.load(material, "mask")
    if mask is None:
        raise UserError(store.problem(material) or f'"{material.name}" is not baked. Press Bake.')
    meta = mask.meta
    repeats = units.mask_repeats(fabric, meta)
    in_texels = fabric.thickness_unit == "TEXEL"
    thread, hole = meta["thread_width"], meta["hole_width"]
    reach_maps = 2 if "reach1" in mask.images else 1
    defines: dict[str, Any] = {
        f"MODEL_{fabric.model}": 1,
        f"FILTER_{fabric.filter}": 1,
        **_QUALITY[quality],
    }
    uniforms: dict[str, Any] = {
        "mask_repeats": (
            *repeats,
            fabric.thickness * in_texels,
            fabric.thickness * (not in_texels),
        ),
        "mask_shape": meta["size"],
        "mask_sizes": (
            thread,
            hole,
            _widest_walked(thread, hole, reach_maps),
            1 / math.log2(1 + meta["longest_reach"]),
        ),
        "mask_openness": (meta["openness"],),
        "wall_axes": meta["wall_axes"],
        "color": (*fabric.color, fabric.roundness),
        "wall_color": (*fabric.wall_color, fabric.wall_blend == "REPLACE"),
        "cloth": (fabric.translucency, fabric.sheen, fabric.occlusion, fabric.normal_strength),
    }
    bound: dict[str, Texture] = {}

    def bind(name: str, atlas: Atlas, shape: str) -> None:
        bound[f"fabric_{name}"], uniforms[f"{shape}_shape"] = atlas.texture, atlas.shape

    # A weave always repeats, and a mask with a tiling of its own is clipped with the colour.
    is_weave = "weave" in meta
    is_aligned = not is_weave and repeats == (1.0, 1.0) and not fabric.pattern_only
    if is_aligned or (surface.extension == "MIRROR" and not is_weave):
        defines[f"MASK_{surface.extension}"] = 1

    if fabric.pattern_only:
        defines["PATTERN_ONLY"] = 1
        bound["fabric_basis0"] = _plain(mask, "basis0", "RGBA16F")
    else:
        if fabric.model == "WALLS":
            for name in ("walls", "corners"):
                bind(name, _atlas(mask, name, "RGBA8"), "mask")
        elif fabric.model == "FULL":
            defines["REACH_MAPS"] = reach_maps
            if thread >= _WIDE_THREAD and quality != "HIGH":
                defines["WIDE_THREADS"] = 1
            bound["fabric_cells"] = _plain(mask, "cells", "RGBA8")
            for index in range(reach_maps):
                bound[f"fabric_basis{index}"] = _plain(mask, f"basis{index}", "RGBA16F")
                bind(f"reach{index}", _atlas(mask, f"reach{index}", "RGBA16F"), "reach")
        bind("opacity", _opacity(mask), "mask")

    if fabric.color_image and (color := store.load(material, "color")):
        atlas = _color(color, mask if is_aligned else None)
        bind("color", atlas, "color")
        uniforms["mean_color"] = [value / max(atlas.mean[3], 1e-6) for value in atlas.mean[:3]]
        defines["COLOR_IMAGE"] = 1
        if is_weave:
            defines["COLOR_CUTS_OUT"] = 1
    if fabric.normal_image and (normal := store.load(material, "normal")):
        bind("normal", _atlas(normal, "normal", "RGBA8"), "normal")
        defines["NORMAL_IMAGE"] = 1
    if fabric.sheen > 0:
        defines["SHEEN"] = 1
    return ShaderInputs("fabric/trace.glsl", defines, bound, uniforms)


def prune() -> None:
    """Drop the textures of bakes that no material has any more."""
    alive = {part.key for m in bpy.data.materials for part in m.thick_surface.bake.parts}
    for entry in [entry for entry in _cache if not alive.issuperset(entry[0])]:
        del _cache[entry]
    handover.prune()


def clear() -> None:
    """Drop every texture."""
    _cache.clear()
    handover.clear()


def _widest_walked(thread: float, hole: float, reach_maps: int) -> float:
    """The widest pixel, in texels, for which rays are walked however thick the threads are.

    Past the size of the mask's features rays only add noise. Wide features make long walks, so they
    stop sooner, where the reach maps are already within their error: at half a hole, and sooner
    still when the mask is regular enough for one texture of them.
    """
    return max(
        2.0, min(math.sqrt(thread * hole), max(8.0, hole * (0.5 if reach_maps == 2 else 0.3)))
    )


def _cached(keys: tuple[str, ...], name: str, make: Callable[[], Cached]) -> Cached:
    if (keys, name) not in _cache:
        prune()
        _cache[keys, name] = make()
    found: Cached = _cache[keys, name]
    return found


def _made_from(part: store.Stored, name: str, make: Callable[[Texture], Cached]) -> Cached:
    """Something built from a baked image, whose own pixels and texture are then let go."""
    result = make(handover.texture_of(part, name))
    part.images[name].buffers_free()
    return result


def _plain(part: store.Stored, name: str, texture_format: str) -> Texture:
    def make() -> Texture:
        return _made_from(part, name, lambda source: mip_atlas.copy(source, texture_format))

    return _cached((part.key,), name, make)


def _atlas(part: store.Stored, name: str, texture_format: str) -> Atlas:
    def make() -> Atlas:
        return _made_from(part, name, lambda source: mip_atlas.build(source, texture_format))

    return _cached((part.key,), name, make)


def _opacity(mask: store.Stored) -> Atlas:
    def build(cells: Texture) -> Atlas:
        return mip_atlas.build(cells, "R16F")

    def make() -> Atlas:
        cells = _cache.get(((mask.key,), "cells"))
        return build(cells) if cells else _made_from(mask, "cells", build)

    return _cached((mask.key,), "opacity", make)


def _color(color: store.Stored, mask: store.Stored | None) -> Atlas:
    def build(source: Texture) -> Atlas:
        weighted = mip_atlas.premultiplied(source, _opacity(mask) if mask else None)
        return mip_atlas.build(weighted, "RGBA16F")

    keys = (color.key, mask.key) if mask else (color.key,)
    return _cached(keys, "color", lambda: _made_from(color, "color", build))
