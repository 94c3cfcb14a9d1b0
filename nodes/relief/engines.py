"""What each engine needs, and lacks, to show the objects in a relief's layer."""

from typing import Any

import bpy

from ...materials.relief import beyond, displacement, layers
from ..common import raycast


def notice(material: bpy.types.Material, scene: bpy.types.Scene) -> str | None:
    """What this Blender and the scene's engine show differently from the preview."""
    relief = material.thick_surface.relief
    is_cycles = scene.render.engine == "CYCLES"
    if is_cycles and displacement.is_on(material):
        return None
    if relief.use_ground and relief.show_submerged and not layers.of(relief):
        is_able = is_cycles and raycast.is_available()
        return (
            None if is_able else "Only Cycles, from Blender 5.1, shows objects among traced stones."
        )
    if not beyond.shows_objects(relief) or beyond.is_pane(relief) or raycast.is_available():
        return None
    if not relief.use_ground:
        return "Before Blender 5.1, renders tint all of the basin as if it lay at Depth."
    if is_cycles and beyond.has_level(relief):
        return (
            "Before Blender 5.1, Cycles shows a submerged object by its far side, so it is darker, "
            "and its shadow lies on the surface."
        )
    return "Before Blender 5.1, this engine cuts objects off at the surface."


def eevee_needs_setting_up(material: bpy.types.Material, scene: Any) -> bool:
    """Whether `set_up_eevee` would let it show more."""
    relief = material.thick_surface.relief
    if not beyond.shows_objects(relief) or (relief.use_ground and not raycast.is_available()):
        return False
    is_on = material.use_raytrace_refraction and scene.eevee.use_raytracing
    return not is_on or bool(_in_the_way(material, scene))


def set_up_eevee(material: bpy.types.Material, scene: Any) -> None:
    """Turn on what it takes for EEVEE to refract the scene through this material."""
    material.use_raytrace_refraction = scene.eevee.use_raytracing = True
    for obj in _in_the_way(material, scene):
        obj.visible_raycast = False


def _in_the_way(material: bpy.types.Material, scene: Any) -> list[Any]:
    """EEVEE casts rays over a picture of the scene, in which the water must not hide the rest."""
    if beyond.is_pane(material.thick_surface.relief):
        return []
    return [
        obj
        for obj in scene.objects
        if getattr(obj, "visible_raycast", False)
        and obj.is_editable
        and any(slot.material == material for slot in obj.material_slots)
    ]
