"""The switch for the material's own shader, and what could not be carried over from it."""

import bpy

from ..materials import solidify
from ..materials.adopt import from_nodes, left_alone
from .base import SubPanel, active_material, notice


class THICK_SURFACES_PT_own_shader(SubPanel, bpy.types.Panel):
    bl_label = "Own Shader"
    bl_order = 1
    bl_options = {"HIDE_HEADER"}

    def draw(self, context: bpy.types.Context) -> None:
        material, layout = active_material(context), self.layout
        assert material and layout and context.object
        if material.thick_surface.adopted or material.thick_surface.use_own_shader:
            layout.prop(material.thick_surface, "use_own_shader")
        for text in from_nodes.notices(material):
            notice(layout, context, text, "INFO")
        if left_alone.doubt(material) and not left_alone.is_depth_asked_for(material):
            layout.prop(material.thick_surface, "force_depth")
        if warning := solidify.warning(context.object, material):
            notice(layout, context, warning)


CLASSES = (THICK_SURFACES_PT_own_shader,)
