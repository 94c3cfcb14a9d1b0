"""From a fabric's settings and its baked facts to the numbers that shaders and nodes use."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from .. import sizes, store
from . import loom
from .constants import LEAST_OPENNESS
from .properties import LOOMS, FabricSettings

Meta = Mapping[str, Any]

# Slubs would shut most gaps of denser cloth altogether, and leave it more open on average.
_MOST_ODDS = 2.0


def mask_repeats(fabric: FabricSettings, meta: Meta) -> tuple[float, float]:
    """Repeats of the mask in one repeat of the colour image."""
    if "weave" in meta:
        surface, stretch = fabric.id_data.thick_surface, math.sqrt(fabric.weave_stretch)
        across, up = surface.repeat_metres if surface.is_real_size else (stretch, 1 / stretch)
        columns, rows = repeats_at_unit_size(meta)
        return columns * across / fabric.thread_size, rows * up / fabric.thread_size
    if fabric.opacity_image:
        return fabric.mask_tiling[0], fabric.mask_tiling[1]
    return 1.0, 1.0


def repeats_at_unit_size(meta: Meta) -> tuple[float, float]:
    """Of a weave's tile in one repeat or one metre, at a Thread Size of 1."""
    if "threads" in meta:
        # The tile's sides are whole texels, and a draft has to keep its counts exactly.
        across, up = (100 * it / 2 for it in meta["threads"])
        return across, up
    columns, rows = (100 * meta["thread_width"] / it for it in meta["size"])
    return columns, rows


def woven_share(openness: float, weft_width: float = 1.0, weft_spacing: float = 1.0) -> float:
    """The width of a woven warp thread over the distance to the next."""
    ratio = weft_width / weft_spacing
    return (1 + ratio - math.sqrt((1 - ratio) ** 2 + 4 * ratio * openness)) / (2 * ratio)


def warp_share(fabric: FabricSettings) -> float:
    """The width of a weave's thread over the distance to the next, along u."""
    openness = max(fabric.openness, LEAST_OPENNESS)
    if fabric.weave in LOOMS:
        return woven_share(openness, fabric.weft_width, fabric.weft_spacing)
    material: Any = fabric.id_data
    mask = store.load(material, "mask")
    if mask and mask.meta.get("weave") == fabric.weave and mask.meta.get("round", {}).get("pitch"):
        return float(mask.meta["thread_width"] / mask.meta["round"]["pitch"][0])
    return 1 - math.sqrt(openness)


def filled_share(fabric: FabricSettings) -> float:
    """Of a weave's holes, where it is to be denser than a tile can be baked."""
    is_tile = fabric.weave != "IMAGE" and not loom.is_used(fabric)
    return max(1 - round(fabric.openness, 4) / LEAST_OPENNESS, 0.0) if is_tile else 0.0


def texels_per_uv(fabric: FabricSettings, meta: Meta) -> tuple[float, float]:
    """Mask texels in one repeat of the colour image, along u and v."""
    repeats = mask_repeats(fabric, meta)
    return repeats[0] * meta["size"][0], repeats[1] * meta["size"][1]


def texel_length(material: bpy.types.Material, meta: Meta, **how: bool) -> float | None:
    """World length of a mask texel, as `sizes.side` measures it."""
    length = sizes.side(material, **how)
    across, up = texels_per_uv(material.thick_surface.fabric, meta)
    return length and length / math.sqrt(across * up)


def yarn_radii(meta: Mapping[str, Any]) -> tuple[float, float]:
    """Of a round weave's warp and weft, in texels."""
    warp = meta["thread_width"] / 2
    return warp, max(meta["round"]["radii"], key=lambda radius: abs(radius - warp))


def yarn_widths(meta: Mapping[str, Any]) -> tuple[float, float]:
    """For each family of a round weave, the width of a yarn over the distance to the next."""
    if meta["weave"] not in LOOMS:
        return (1 - meta["openness"] ** 0.5,) * 2
    (warp, weft), (across, up) = yarn_radii(meta), meta["round"]["pitch"]
    return 2 * warp / across, 2 * weft / up


def yarn_odds(meta: Mapping[str, Any]) -> tuple[float, float]:
    """The same over the width of the gap beside it."""
    warp, weft = (min(it / max(1 - it, 1e-6), _MOST_ODDS) for it in yarn_widths(meta))
    return warp, weft
