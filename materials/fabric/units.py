"""From a fabric's settings and its baked facts to the numbers that shaders and nodes use."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from .. import sizes
from .properties import FabricSettings

Meta = Mapping[str, Any]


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
