"""Set a material to a relief preset, and set EEVEE up for it."""

import bpy
from bpy.props import EnumProperty

from ..materials.errors import UserError
from ..materials.relief import beyond, choice, presets
from ..nodes.attach import group_node
from .bake import PresetBaker
from .base import OnMaterial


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
        self.warn(choice.choose(material, self.preset, from_panel=self.from_panel))


class THICK_SURFACES_OT_refract_in_eevee(OnMaterial, bpy.types.Operator):
    """Turn on EEVEE's Raytracing and this material's Raytraced Transmission, and hide its objects \
from the Raycast node"""

    bl_idname = "thick_surfaces.refract_in_eevee"
    bl_label = "Refract Objects in EEVEE"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        from ..nodes.relief import engines

        surface = material.thick_surface
        if surface.kind != "RELIEF" or not beyond.shows_objects(surface.relief):
            raise UserError(
                f'No objects show through "{material.name}". Choose a relief with a layer, '
                "and turn on Show Submerged Objects or turn off Relief Ground."
            )
        engines.set_up_eevee(material, context.scene)
        group_node.refresh(material)


CLASSES = (THICK_SURFACES_OT_relief_preset, THICK_SURFACES_OT_refract_in_eevee)
