"""Lay a material's cloth evenly on its meshes."""

import bpy

from .base import OnMaterial


class THICK_SURFACES_OT_even_out_uvs(OnMaterial, bpy.types.Operator):
    """Give all UV islands one scale and an upright grain, in a new UV map. Yours stays as it is"""

    bl_idname = "thick_surfaces.even_out_uvs"
    bl_label = "Even Out UV Islands"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        from ..materials import grain

        grain.even_out(material)


CLASSES = (THICK_SURFACES_OT_even_out_uvs,)
