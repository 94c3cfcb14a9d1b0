"""Choosing a preset for an object: threads of the real width, the same along U and along V."""

import bpy

from .. import sizes
from ..finish import maps
from . import presets


def choose(material: bpy.types.Material, name: str, *, from_panel: bool) -> None:
    """The tiling is made square, unless images lie by it or a script has set it.

    From the panel the cloth gets its real size too, unless images lie by the UVs.
    """
    surface, fabric = material.thick_surface, material.thick_surface.fabric
    fabric.weave = presets.PRESETS[name].weave
    has_images = fabric.color_image or fabric.normal_image or fabric.density_image
    is_bare = not (has_images or maps.of(material) or surface.use_own_shader)
    if is_bare and (from_panel or not surface.is_property_set("tiling")):
        sizes.make_square(material)
    if is_bare and from_panel:
        surface.use_real_size = True
    across, up = sizes.repeat(material) or (1.0, 1.0)
    metres = 1.0 if surface.is_real_size else (across * up) ** 0.5 * sizes.metres_per_unit()
    presets.apply(fabric, name, metres)
    fabric.weave_stretch, surface.preset = round(across / up, 4), name
