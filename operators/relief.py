"""Set a material to a relief preset."""

import bpy
from bpy.props import EnumProperty

from ..materials import rollback
from ..materials.errors import from_operator
from ..materials.relief import presets
from .base import OnMaterial


class THICK_SURFACES_OT_relief_preset(OnMaterial, bpy.types.Operator):
    """Set the layer and its optics, and bake. A material with no height image gets a ground too"""

    bl_idname = "thick_surfaces.relief_preset"
    bl_label = "Relief Preset"

    preset: EnumProperty(
        name="Preset",
        description="What lies over the ground",
        items=[(key, item.label, item.description) for key, item in presets.PRESETS.items()],
    )

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        with rollback.on_failure(material), from_operator():
            material.thick_surface.kind = "RELIEF"
            presets.apply(material.thick_surface.relief, self.preset)
            bpy.ops.thick_surfaces.bake(
                "INVOKE_DEFAULT" if self.options.is_invoke else "EXEC_DEFAULT",
                material=material.name,
            )


CLASSES = (THICK_SURFACES_OT_relief_preset,)
