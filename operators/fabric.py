"""Fabric presets, the comparison with plain alpha, and help with the thickness."""

import bpy
from bpy.props import EnumProperty

from ..materials import keyframes, store
from ..materials.errors import UserError
from ..materials.fabric import choice, presets, recipe, units
from .bake import PresetBaker
from .base import OnMaterial


class THICK_SURFACES_OT_fabric_preset(PresetBaker, bpy.types.Operator):
    """Choose a weave at its real size on this object, and bake it"""

    bl_idname = "thick_surfaces.fabric_preset"
    bl_label = "Fabric Preset"

    preset: EnumProperty(
        name="Preset",
        description="The fabric to make",
        items=[(key, item.label, item.description) for key, item in presets.PRESETS.items()],
    )

    def choose(self, material: bpy.types.Material) -> None:
        material.thick_surface.kind = "FABRIC"
        choice.choose(material, self.preset, from_panel=self.from_panel)


class THICK_SURFACES_OT_fabric_compare(OnMaterial, bpy.types.Operator):
    """Switch between this fabric and the same mask as plain alpha"""

    bl_idname = "thick_surfaces.fabric_compare"
    bl_label = "Compare with Plain Alpha"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        fabric = material.thick_surface.fabric
        if fabric.model == "FLAT":
            fabric.model = "WALLS" if fabric.compares_walls else "FULL"
        else:
            fabric.compares_walls, fabric.model = fabric.model == "WALLS", "FLAT"


class THICK_SURFACES_OT_fabric_match_thickness(OnMaterial, bpy.types.Operator):
    """Make the threads as deep as they are wide, now and after each bake"""

    bl_idname = "thick_surfaces.fabric_match_thickness"
    bl_label = "Match Thread Width"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        _baked_mask(material)
        fabric = material.thick_surface.fabric
        ratio, fabric.thickness_ratio = fabric.thickness_ratio, 1.0
        if not recipe.match_thickness(material):
            fabric.thickness_ratio = ratio
            raise _no_scale(material)


class THICK_SURFACES_OT_fabric_convert_thickness(OnMaterial, bpy.types.Operator):
    """Switch between texels and world units, keeping the look that this object has"""

    bl_idname = "thick_surfaces.fabric_convert_thickness"
    bl_label = "Switch Thickness Unit"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        fabric = material.thick_surface.fabric
        texel = units.texel_length(material, _baked_mask(material).meta)
        if not texel:
            raise _no_scale(material)
        automatic, to_length = fabric.thickness_is_automatic, fabric.thickness_unit == "TEXEL"
        if keyframes.is_animated(material, "fabric.thickness_unit"):
            raise UserError(
                f'The Unit of "{material.name}" is animated. Clear its keyframes first.'
            )
        factor = texel if to_length else 1 / texel
        keyframes.scale(material, factor, "fabric.thickness", "fabric.thickness_length")
        fabric.thickness_unit = "LENGTH" if to_length else "TEXEL"
        fabric.thickness *= factor
        fabric.thickness_is_automatic = automatic


def _baked_mask(material: bpy.types.Material) -> store.Stored:
    mask = store.load(material, "mask")
    if mask is None:
        raise UserError(store.problem(material) or f'"{material.name}" is not baked. Press Bake.')
    return mask


def _no_scale(material: bpy.types.Material) -> UserError:
    return UserError(
        f'No mesh with UVs wears "{material.name}", so its texels have no length. Assign it to one.'
    )


CLASSES = (
    THICK_SURFACES_OT_fabric_preset,
    THICK_SURFACES_OT_fabric_compare,
    THICK_SURFACES_OT_fabric_match_thickness,
    THICK_SURFACES_OT_fabric_convert_thickness,
)
