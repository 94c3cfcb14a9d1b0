"""Whether a material has our render nodes. Cheap enough for every redraw."""

import json
from typing import Any

import bpy

# Custom property on each group node that `nodes` adds to a material. It holds the kind.
MARK = "thick_surfaces"
# Custom properties: on a group node, the material's flags as they were; on a Material Output, that
# we added it; on one of the user's, the engine that it was for until ours took its place.
BEFORE, ADDED, TARGET = "thick_surfaces_before", "thick_surfaces_added", "thick_surfaces_target"
# The group node's inputs that can hold the material's own links, by the output's socket.
PARKED = {"Surface": "Own Shader", "Displacement": "Own Displacement", "Thickness": "Own Thickness"}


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


def uses_own_tree(material: bpy.types.Material) -> bool:
    """False where Use Nodes is off, or was until our nodes were built."""
    if material.node_tree is None or (bpy.app.version < (5, 0) and not material.use_nodes):
        return False
    return bool(_before(material).get("use_nodes", True))


def own_flag(material: bpy.types.Material, name: str) -> Any:
    """One of the material's properties, as it was before our nodes needed another value."""
    before = _before(material)
    return before[name] if name in before else getattr(material, name)


def _before(material: bpy.types.Material) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for node in group_nodes(material):
        found |= json.loads(node.get(BEFORE, "{}"))
    return found


def own_output(material: bpy.types.Material, engine: str) -> Any:
    """The Material Output that this engine would use without ours, if any."""
    nodes: Any = material.node_tree.nodes
    outputs = [it for it in nodes if it.type == "OUTPUT_MATERIAL" and not it.get(ADDED)]
    fit = [it for it in outputs if it.get(TARGET, it.target) in (engine, "ALL")]
    return max(
        fit, key=lambda it: (it.get(TARGET, it.target) == engine, it.is_active_output), default=None
    )


def own_sockets(material: bpy.types.Material, engine: str) -> dict[str, Any]:
    """The inputs that the material's own Surface and Displacement are linked to."""
    output = own_output(material, engine)
    sockets = {name: output.inputs[name] for name in ("Surface", "Displacement")} if output else {}
    for node in group_nodes(material):
        if len(group_nodes(material)) == 1 or feeds(node, output):
            held = {name: node.inputs.get(PARKED[name]) for name in ("Surface", "Displacement")}
            sockets |= {name: it for name, it in held.items() if it and it.is_linked}
    return sockets


def feeds(node: Any, target: Any) -> bool:
    """Whether links lead from one node to the other."""
    later = {link.to_node for socket in node.outputs for link in socket.links if link.is_valid}
    return target in later or any(feeds(each, target) for each in later)
