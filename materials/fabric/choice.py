"""Choosing a preset for an object: threads of the real width, the same along U and along V."""

import bpy

from .. import sizes
from ..finish import maps
from . import presets


def choose(material: bpy.types.Material, name: str, *, from_panel: bool) -> None:
    """The tiling is made square, unless images lie by it or a script has set it."""
    surface, fabric = material.thick_surface, material.thick_surface.fabric
    fabric.weave = presets.PRESETS[name].weave
    has_images = fabric.color_image or fabric.normal_image or maps.of(material)
    is_free = from_panel or not surface.is_property_set("tiling")
    if is_free and not (has_images or surface.use_own_shader):
        sizes.make_square(material)
    across, up = sizes.repeat(material) or (1.0, 1.0)
    presets.apply(fabric, name, (across * up) ** 0.5 * sizes.metres_per_unit())
    fabric.weave_stretch, surface.preset = round(across / up, 4), name
