"""Add and remove a material's render nodes, and give Cycles the bounces that fabric needs."""

from typing import Any

import bpy

from ..bake.steps import finish
from ..materials import baking, baking_status, kinds, node_state, store
from ..materials.adopt import record
from ..materials.errors import UserError
from ..nodes.attach import aovs, bounces, group_node, watch
from .base import OnMaterial


class THICK_SURFACES_OT_build_nodes(OnMaterial, bpy.types.Operator):
    """Make the material render in Cycles and EEVEE, also where the add-on is not installed"""

    bl_idname = "thick_surfaces.build_nodes"
    bl_label = "Build Nodes"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        from ..materials.baking import meshes

        if problem := store.problem(material):
            raise UserError(problem)
        if record.is_behind(material):
            baking.bake(material)
        parts = baking_status.parts_of(material)
        warnings: list[str | None] = [*finish(meshes.check(material))]
        stale = not baking_status.settings_match(material, parts)
        try:
            stale = stale or finish(baking_status.changed_source(material)) is not None
        except UserError as error:
            # A source that is gone does not spoil its bake.
            warnings.append(f"The nodes show the last bake. {error}")
        if stale:
            baking.bake(material)
        group_node.build(material)
        warnings.append(group_node.animation_warning(material))
        if kinds.of(material).see_through:
            count = bounces.needed(context.scene, context.evaluated_depsgraph_get())
            warnings.append(bounces.warning(context.scene, count))
        self.warn(warnings)


class THICK_SURFACES_OT_remove_nodes(OnMaterial, bpy.types.Operator):
    """Take the Thick Surfaces nodes out and leave the material as it was before"""

    bl_idname = "thick_surfaces.remove_nodes"
    bl_label = "Remove Nodes"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        if not node_state.group_nodes(material):
            raise UserError(f'"{material.name}" has no Thick Surfaces nodes to remove.')
        group_node.remove(material)


class THICK_SURFACES_OT_raise_bounces(bpy.types.Operator):
    """Let Cycles see through as many layers of fabric as this scene has"""

    bl_idname = "thick_surfaces.raise_bounces"
    bl_label = "Raise Transparent Bounces"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return hasattr(context.scene, "cycles")

    def execute(self, context: bpy.types.Context) -> set[Any]:
        scene: Any = context.scene
        bounces.raise_limit(scene, bounces.needed(scene, context.evaluated_depsgraph_get()))
        limit = scene.cycles.transparent_max_bounces
        self.report({"INFO"}, f"Cycles allows {limit} transparent bounces")
        return {"FINISHED"}


class THICK_SURFACES_OT_add_aovs(bpy.types.Operator):
    """Give this view layer the passes Thick Wetness and Thick Caustics, for the compositor"""

    bl_idname = "thick_surfaces.add_aovs"
    bl_label = "Add Wetness and Caustics Passes"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[Any]:
        aovs.add_to(context.view_layer)
        watch.catch_up()
        return {"FINISHED"}


CLASSES = (
    THICK_SURFACES_OT_add_aovs,
    THICK_SURFACES_OT_build_nodes,
    THICK_SURFACES_OT_remove_nodes,
    THICK_SURFACES_OT_raise_bounces,
)
