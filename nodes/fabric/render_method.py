"""How EEVEE should draw a fabric's holes, until the artist chooses.

Dithered puts layers in the right order, and is grainy. Blended has no grain, and draws the layers
in the order of their faces, which hardly shows in a sheer.
"""

import bpy

from ...materials import store
from ...materials.fabric.properties import LOOMS
from ..language.eevee import BLENDS_BACK_LIGHT

_LEAST_OPENNESS, _LEAST_TRANSLUCENCY = 0.25, 0.25


def render_method(material: bpy.types.Material) -> str:
    """Blended for a sheer that the settings shade, where EEVEE lights that correctly."""
    surface = material.thick_surface
    mask = None if surface.use_own_shader else store.load(material, "mask")
    if not (mask and mask.meta.get("weave") in LOOMS and "round" in mask.meta):
        return "DITHERED"
    is_open = round(mask.meta["openness"], 2) >= _LEAST_OPENNESS
    is_sheer = is_open and surface.fabric.translucency >= _LEAST_TRANSLUCENCY
    return "BLENDED" if is_sheer and BLENDS_BACK_LIGHT else "DITHERED"


def eevee_remark(material: bpy.types.Material) -> str | None:
    """What an older EEVEE gets wrong in cloth that passes light."""
    if BLENDS_BACK_LIGHT or not material.thick_surface.fabric.translucency:
        return None
    if material.surface_render_method == "BLENDED":
        return (
            "Before Blender 5.2, EEVEE may light Blended cloth from the wrong side. Set the "
            "material's Render Method to Dithered."
        )
    return "Before Blender 5.2, sheers are grainy in EEVEE. Raise the samples."
