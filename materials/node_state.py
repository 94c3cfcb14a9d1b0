"""Whether a material has our render nodes. Cheap enough for every redraw."""

import bpy

# Custom property on the one group node that `nodes` adds to a material. It holds the kind.
MARK = "thick_surfaces"


def group_node(material: bpy.types.Material) -> bpy.types.ShaderNodeGroup | None:
    """The node that `build_nodes` added to the material, if it is still there."""
    if material.node_tree is None:
        return None
    for node in material.node_tree.nodes:
        if isinstance(node, bpy.types.ShaderNodeGroup) and MARK in node and node.node_tree:
            return node
    return None


def has_nodes(material: bpy.types.Material) -> bool:
    """True when Cycles and EEVEE draw the material as the kind of surface that it now is."""
    node = group_node(material)
    return node is not None and node[MARK] == material.thick_surface.kind
