"""From a fabric's settings and its baked facts to the numbers that shaders and nodes use."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from .. import sizes
from .properties import LOOMS, FabricSettings

Meta = Mapping[str, Any]

# Slubs would shut most gaps of denser cloth altogether, and leave it more open on average.
_MOST_ODDS = 2.0


def mask_repeats(fabric: FabricSettings, meta: Meta) -> tuple[float, float]:
    """Repeats of the mask in one repeat of the colour image."""
    if "weave" in meta:
        texels = meta["thread_width"] / (fabric.thread_size / 100)
        stretch = math.sqrt(fabric.weave_stretch)
        return texels * stretch / meta["size"][0], texels / stretch / meta["size"][1]
    if fabric.opacity_image:
        return fabric.mask_tiling[0], fabric.mask_tiling[1]
    return 1.0, 1.0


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


def yarn_odds(meta: Mapping[str, Any]) -> tuple[float, float]:
    """For each family of a round weave, the width of a yarn over that of the gap beside it."""
    shares = [
        2 * radius / it for radius, it in zip(yarn_radii(meta), meta["round"]["pitch"], strict=True)
    ]
    if meta["weave"] not in LOOMS:
        shares = [1 - meta["openness"] ** 0.5] * 2
    warp, weft = (min(share / max(1 - share, 1e-6), _MOST_ODDS) for share in shares)
    return warp, weft
