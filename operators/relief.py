"""Set a material to a relief preset."""

from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ..materials import baking
from ..materials.errors import UserError
from ..materials.relief import presets
from .bake import find_material


class THICK_SURFACES_OT_relief_preset(bpy.types.Operator):
    """Set the layer and its optics, and bake. A material with no height image gets a ground too"""

    bl_idname = "thick_surfaces.relief_preset"
    bl_label = "Relief Preset"
    bl_options = {"UNDO"}

    preset: EnumProperty(
        name="Preset",
        description="What lies over the ground",
        items=[(key, item.label, item.description) for key, item in presets.PRESETS.items()],
    )
    material: StringProperty(
        name="Material",
        description="The material to set. Empty means the active one",
        options={"SKIP_SAVE"},
    )

    def execute(self, context: Any) -> set[Any]:
        try:
            material = find_material(context, self.material)
            baking.check_editable(material)
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        surface = material.thick_surface
        kind, before = surface.kind, _values(surface.relief)
        surface.kind = "RELIEF"
        presets.apply(surface.relief, self.preset)
        try:
            bpy.ops.thick_surfaces.bake(
                "INVOKE_DEFAULT" if self.options.is_invoke else "EXEC_DEFAULT",
                material=material.name,
            )
        except RuntimeError as error:
            surface.kind = kind
            for name in _values(surface.relief).keys() - before.keys():
                surface.relief.property_unset(name)
            for name, value in before.items():
                setattr(surface.relief, name, value)
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}
        return {"FINISHED"}


def _values(group: Any) -> dict[str, Any]:
    """A copy of the settings of a property group that have been set."""
    return {
        item.identifier: tuple(value) if getattr(item, "is_array", False) else value
        for item in group.bl_rna.properties
        if not item.is_readonly and group.is_property_set(item.identifier)
        for value in [getattr(group, item.identifier)]
    }


CLASSES = (THICK_SURFACES_OT_relief_preset,)
