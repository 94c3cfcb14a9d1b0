"""Set a material to a relief preset."""

import bpy
from bpy.props import EnumProperty

from ..materials.relief import choice, presets
from .bake import PresetBaker


class THICK_SURFACES_OT_relief_preset(PresetBaker, bpy.types.Operator):
    """Set the layer and its optics, and bake. A material with no height image gets a ground too"""

    bl_idname = "thick_surfaces.relief_preset"
    bl_label = "Relief Preset"

    preset: EnumProperty(
        name="Preset",
        description="What lies over the ground",
        items=[(key, item.label, item.description) for key, item in presets.PRESETS.items()],
    )

    def choose(self, material: bpy.types.Material) -> None:
        material.thick_surface.kind = "RELIEF"
        choice.choose(material, self.preset, from_panel=self.from_panel)


CLASSES = (THICK_SURFACES_OT_relief_preset,)
