"""The hidden material that a displaced relief's layer wears in Cycles.

With one material for both, every sample of the ground would pay for the layer and its volume. The
relief's group node points to this one, so it is appended, linked and removed with the relief.
"""

from typing import Any

import bpy

from ...materials import node_state
from ...materials.relief import displacement
from ..common import settings
from ..language import retry
from ..language.graph import Graph
from ..language.writer import OURS
from . import aovs

_POINTER = "thick_surfaces_layer"
_NODE, _OUTPUT = "Layer", "Cycles"
_SHARE = "NONE"


def of(material: bpy.types.Material) -> Any:
    """The material of its layer, or None."""
    return next(filter(None, (it.get(_POINTER) for it in node_state.group_nodes(material))), None)


def keep(material: bpy.types.Material) -> bool:
    """Make it, bring it up to date, or let it go. True if that has left anything unused."""
    nodes, layer = node_state.group_nodes(material), of(material)
    if not (nodes and displacement.has_layer(material)):
        for node in nodes:
            release(node)
        return layer is not None
    is_new = layer is None or not _belongs_to(layer, material)
    if not is_new and settings.is_current(material, _node(layer).node_tree, _SHARE):
        settings.follow(material, _node(layer))
        return False
    group = _group(material)
    if is_new:
        layer = _new(material)
        for node in nodes:
            node[_POINTER] = layer
    _plug_in(layer, group)
    settings.follow(material, _node(layer))
    return True


def release(node: Any) -> None:
    """Have a group node point to no layer. Blender would go on counting one that is removed."""
    if _POINTER in node:
        node[_POINTER] = None
        del node[_POINTER]


def _belongs_to(layer: Any, material: bpy.types.Material) -> bool:
    """A copy of a material points to the same one at first."""
    search: Any = bpy.data.user_map
    users = search(subset=[layer], value_types={"MATERIAL"})[layer]
    return not layer.library and _NODE in layer.node_tree.nodes and users <= {material}


def _node(layer: Any) -> Any:
    return layer.node_tree.nodes[_NODE]


@retry.while_jobs_run
def _group(material: bpy.types.Material) -> Any:
    from ..relief.displaced import layer

    graph = Graph(f".Thick Layer: {material.name}", layer.DESCRIPTION)
    reader = settings.Settings(material, graph, "CYCLES", _SHARE)
    layer.build(reader)
    return reader.finish()


def _new(material: bpy.types.Material) -> Any:
    """It is clear to all but Cycles. A leading dot hides it in menus."""
    layer: Any = bpy.data.materials.new(f".{material.name} layer")
    if bpy.app.version < (5, 0):
        layer.use_nodes = True
    layer[OURS], layer.diffuse_color, layer.displacement_method = True, (1, 1, 1, 0), "DISPLACEMENT"
    if hasattr(layer, "cycles"):
        # The waves' normals are exact, and the faces under them may be flat.
        layer.cycles.use_bump_map_correction = False
    nodes = layer.node_tree.nodes
    nodes.clear()
    clear, others = nodes.new("ShaderNodeBsdfTransparent"), nodes.new("ShaderNodeOutputMaterial")
    layer.node_tree.links.new(clear.outputs[0], others.inputs["Surface"])
    call, output = nodes.new("ShaderNodeGroup"), nodes.new("ShaderNodeOutputMaterial")
    call.name, output.name, output.target = _NODE, _OUTPUT, "CYCLES"
    clear.location, others.location, output.location = (0, 200), (320, 200), (320, 0)
    return layer


def _plug_in(layer: Any, group: Any) -> None:
    tree, node = layer.node_tree, _node(layer)
    settings.release(node)
    node.node_tree = None
    node.node_tree = group
    for socket in tree.nodes[_OUTPUT].inputs:
        if socket.name in node.outputs:
            tree.links.new(node.outputs[socket.name], socket)
    aovs.connect(node)
