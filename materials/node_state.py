"""Whether a material has our render nodes. Cheap enough for every redraw."""

from typing import Any

import bpy

# Custom property on each group node that `nodes` adds to a material. It holds the kind.
MARK = "thick_surfaces"


def group_nodes(material: bpy.types.Material) -> list[Any]:
    """The nodes that `build_nodes` added: one, or two where each engine has its own output."""
    nodes: Any = material.node_tree.nodes if material.node_tree else ()
    return [node for node in nodes if node.type == "GROUP" and MARK in node and node.node_tree]


def has_nodes(material: bpy.types.Material) -> bool:
    """True when Cycles and EEVEE draw the material as the kind of surface that it now is."""
    return any(
        node[MARK] == material.thick_surface.kind and node.outputs[0].is_linked and not node.mute
        for node in group_nodes(material)
    )
