"""The material's nodes for Cycles and EEVEE."""

import bpy

from ..materials import baking_status, kinds, node_state
from ..materials.relief import outline
from ..nodes import by_kind
from ..nodes.attach import bounces, group_node, limits
from . import relief_engines
from .base import SubPanel, active_material, notice


class THICK_SURFACES_PT_nodes(SubPanel, bpy.types.Panel):
    bl_label = "Cycles and EEVEE"
    bl_order = 80

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        material = active_material(context)
        if not material or not super().poll(context):
            return False
        return baking_status.is_baked(material) or bool(node_state.group_nodes(material))

    def draw(self, context: bpy.types.Context) -> None:
        material, layout = active_material(context), self.layout
        assert material and layout
        surface = material.thick_surface
        row = layout.row(align=True)
        row.enabled = not (material.library or material.override_library)
        if not node_state.group_nodes(material):
            row.operator("thick_surfaces.build_nodes", icon="NODETREE")
            notice(layout, context, "Until then, F12 renders the ordinary material.", "INFO")
            return
        row.operator("thick_surfaces.build_nodes", text="Update", icon="NODETREE")
        row.operator("thick_surfaces.remove_nodes", text="Remove", icon="X")
        layout.prop(surface, "use_nodes_in_viewport")
        if surface.kind == "RELIEF":
            relief_engines.draw(layout, context, material)
        for warning in filter(
            None,
            (
                group_node.problem(material),
                group_node.animation_warning(material),
                outline.warning(material),
                limits.warning(material),
            ),
        ):
            notice(layout, context, warning)
        if kinds.of(material).see_through and context.scene.render.engine == "CYCLES":
            _draw_bounces(layout, context)
        is_eevee = context.scene.render.engine.startswith("BLENDER_EEVEE")
        if is_eevee and (remark := by_kind.builder(kinds.of(material)).eevee_remark(material)):
            notice(layout, context, remark, "INFO")


def _draw_bounces(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    if warning := bounces.warning(context.scene, bounces.last_needed()):
        notice(layout, context, warning)
        layout.operator("thick_surfaces.raise_bounces")


CLASSES = (THICK_SURFACES_PT_nodes,)
