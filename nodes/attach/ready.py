"""Makes a material that was set up in the panel render as it is previewed."""

import bpy

from ...materials import kinds
from ...materials.adopt import left_alone
from . import bounces, group_node


def make(material: bpy.types.Material) -> None:
    """Build the baked material's nodes, and give each engine what it needs to see through it."""
    kind = left_alone.kind_shown(material)
    if kind and kinds.shows_scene(material) and not kind.see_through:
        from ..relief import engines

        engines.set_up_eevee(material, bpy.context.scene)
    group_node.build(material)
    material.update_tag()
    scene = bpy.context.scene
    if kind and kind.see_through and hasattr(scene, "cycles"):
        bounces.raise_limit(scene, bounces.needed(scene, bpy.context.evaluated_depsgraph_get()))
