"""Put our group into a material, keep it current, and take it out again.

The group node goes between the user's nodes and the Material Output. What was linked to the
output is linked to the group's "Own" inputs instead, so the node tree itself remembers how to
undo the change, however its nodes are renamed or rewired meanwhile.
"""

import json
from typing import Any

import bpy

from ..materials import kinds, node_state
from . import animation, settings
from .graph import OURS, Graph

# Sockets of the Material Output, and the group inputs that hold their links.
_PARKED = {
    "Surface": "Own Shader",
    "Displacement": "Own Displacement",
    "Thickness": "Own Thickness",
}
_MIX = "Own Shader Mix"
# What EEVEE needs for layers of holes in the right order, and both engines for their shadows.
_SEE_THROUGH = {"surface_render_method": "DITHERED", "use_transparent_shadow": True}
# The output moves aside by this much, and our node takes its place.
_ROOM = 320.0
_BEFORE = "thick_surfaces_before"
_ADDED = "thick_surfaces_added"


def build(material: bpy.types.Material) -> None:
    """Add the nodes, or renew those that are there. Bad input changes nothing."""
    try:
        _install(material, _group(material))
    finally:
        remove_unused()


def refresh(material: bpy.types.Material) -> None:
    """Catch up with the settings. Frees nothing, so a depsgraph handler may call it."""
    nodes = node_state.group_nodes(material)
    if nodes and not kinds.find(material):
        _detach(material)
    elif nodes and not settings.is_current(material, nodes[0].node_tree):
        _install(material, _group(material))
    else:
        for node in nodes:
            settings.follow(material, node)


def remove(material: bpy.types.Material) -> None:
    """Leave the material as it was before `build`."""
    _detach(material)
    remove_unused()


def _detach(material: bpy.types.Material) -> None:
    tree: Any = material.node_tree
    for node in node_state.group_nodes(material):
        settings.release(node)
        outputs = {link.to_node for socket in node.outputs for link in socket.links}
        for target in [link.to_socket for link in node.outputs["Surface"].links]:
            _relink(tree, node.inputs["Own Shader"], target)
        for output in outputs:
            if output.get(_ADDED):
                tree.nodes.remove(output)
            elif output.type == "OUTPUT_MATERIAL":
                if abs(output.location.x - node.location.x - _ROOM) < 0.01:
                    output.location.x = node.location.x
                for name in ("Displacement", "Thickness"):
                    _relink(tree, node.inputs[_PARKED[name]], output.inputs[name])
        before = json.loads(node.get(_BEFORE, "{}"))
        tree.nodes.remove(node)
        for name, value in before.items():
            setattr(material, name, value)
    data = tree and tree.animation_data
    if data and not (data.action or data.drivers or data.nla_tracks):
        tree.animation_data_clear()


def problem(material: bpy.types.Material) -> str | None:
    """Why the material's nodes do not show its settings, if that is so."""
    for node in node_state.group_nodes(material):
        if not settings.is_current(material, node.node_tree):
            return "The nodes are behind the settings. Press Update."
    return None if node_state.has_nodes(material) else "The nodes are unplugged or muted."


def animation_warning(material: bpy.types.Material) -> str | None:
    """What is animated in a way that renders will not show."""
    if animation.in_strips(material):
        return "Renders do not follow NLA strips on these settings. Key them in the active action."
    for node in node_state.group_nodes(material):
        if names := settings.unfollowed(material, node.node_tree):
            return f"Renders do not follow the animation of: {', '.join(names)}."
    return None


def remove_unused() -> None:
    """Remove our groups that nothing uses, and those that only they used."""
    groups: Any = bpy.data.node_groups
    while unused := [t for t in groups if OURS in t and not t.users and not t.library]:
        bpy.data.batch_remove(unused)


def _group(material: bpy.types.Material) -> Any:
    builder = kinds.of(material).module("nodes")
    graph = Graph(_group_name(material), builder.DESCRIPTION)
    own = graph.input("Own Shader", "Shader", "The material's own shader")
    mix = graph.input(_MIX, "Float", "How much of the material's own shader to use instead of ours")
    graph.tree.interface.items_tree[_MIX].min_value = 0.0
    graph.tree.interface.items_tree[_MIX].max_value = 1.0
    for name, kind in (("Own Displacement", "Vector"), ("Own Thickness", "Float")):
        graph.input(name, kind, "Not used: holds the material's own link until the nodes go")
        graph.tree.interface.items_tree[name].hide_value = True
    reader = settings.Settings(material, graph)
    shader = builder.shader(reader, lambda ours: graph.mix_shaders(mix, ours, own))
    graph.output("Surface", shader)
    # Left alone, EEVEE takes a sheet for a solid as thick as its bounds and stops the back light.
    graph.output("Thickness", graph.constant(0.0))
    return reader.finish()


def _group_name(material: bpy.types.Material) -> str:
    return f"Thick {kinds.of(material).label}: {material.name}"


def _install(material: bpy.types.Material, group: Any) -> None:
    nodes = node_state.group_nodes(material)
    before = json.loads(nodes[0].get(_BEFORE, "{}")) if nodes else {}
    wanted = dict(_SEE_THROUGH)
    if bpy.app.version < (5, 0):
        wanted["use_nodes"] = True
    for name, value in wanted.items():
        if getattr(material, name) != value:
            before.setdefault(name, getattr(material, name))
            setattr(material, name, value)

    for node in nodes:
        _swap(node, group)
    for output in _outputs(material.node_tree):
        if not nodes or not any(_feeds(node, output) for node in nodes):
            _insert(material.node_tree, output, group, nodes)
    for node in node_state.group_nodes(material):
        node[node_state.MARK] = material.thick_surface.kind
        node[_BEFORE] = json.dumps(before)
        settings.follow(material, node)
    group.name = _group_name(material)


def _outputs(tree: Any) -> set[Any]:
    """The outputs that the two engines use: mostly one and the same."""
    if None in (tree.get_output_node("CYCLES"), tree.get_output_node("EEVEE")):
        tree.nodes.new("ShaderNodeOutputMaterial")[_ADDED] = True
    return {tree.get_output_node("CYCLES"), tree.get_output_node("EEVEE")}


def _feeds(node: Any, target: Any) -> bool:
    later = {link.to_node for socket in node.outputs for link in socket.links if link.is_valid}
    return target in later or any(_feeds(each, target) for each in later)


def _insert(tree: Any, output: Any, group: Any, existing: list[Any]) -> None:
    """Link a group node to the output. One that the user has unplugged is used again."""
    node = next((each for each in existing if not each.outputs["Surface"].is_linked), None)
    if node is None:
        node = tree.nodes.new("ShaderNodeGroup")
        node.name = node.label = "Thick Surfaces"
        node.node_tree, node.width, node.select = group, 240.0, False
        node[node_state.MARK] = ""
        node.parent, node.location = output.parent, output.location
        output.location.x += _ROOM
    for name, parked in _PARKED.items():
        _relink(tree, output.inputs[name], node.inputs[parked])
        for link in output.inputs[name].links:
            tree.links.remove(link)
        if name in node.outputs:
            tree.links.new(node.outputs[name], output.inputs[name])


def _swap(node: Any, group: Any) -> None:
    """Give the node another group. It keeps its place, its links and its own mix."""
    tree, old = node.id_data, node.node_tree
    settings.release(node)
    mix = node.inputs[_MIX].default_value if _MIX in node.inputs else 0.0
    incoming = [(link.from_socket, each.name) for each in node.inputs for link in each.links]
    outgoing = [(each.name, link.to_socket) for each in node.outputs for link in each.links]
    node.node_tree = None
    node.node_tree = group
    if not old.users and not old.library:
        old.name = ".Replaced"
    node.inputs[_MIX].default_value = mix
    for source, name in incoming:
        if name in node.inputs:
            tree.links.new(source, node.inputs[name])
    for name, target in outgoing:
        tree.links.new(node.outputs[name], target)


def _relink(tree: Any, holder: Any, target: Any) -> None:
    """Link whatever feeds the input `holder` to the input `target` as well."""
    for link in holder.links:
        muted = link.is_muted
        tree.links.new(link.from_socket, target).is_muted = muted
