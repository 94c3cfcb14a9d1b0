"""How EEVEE should draw a fabric's holes, until the artist chooses.

Dithered puts layers in the right order, and is grainy. Blended has no grain, and draws the layers
in the order of their faces, which hardly shows in a sheer.
"""

import bpy

from ...materials import store
from ...materials.fabric.properties import LOOMS

_LEAST_OPENNESS, _LEAST_TRANSLUCENCY = 0.25, 0.25


def render_method(material: bpy.types.Material) -> str:
    """Blended for a sheer that the settings shade."""
    surface = material.thick_surface
    mask = None if surface.use_own_shader else store.load(material, "mask")
    if not (mask and mask.meta.get("weave") in LOOMS and "round" in mask.meta):
        return "DITHERED"
    is_open = round(mask.meta["openness"], 2) >= _LEAST_OPENNESS
    is_sheer = is_open and surface.fabric.translucency >= _LEAST_TRANSLUCENCY
    return "BLENDED" if is_sheer else "DITHERED"
