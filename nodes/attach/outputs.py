"""The Material Outputs that make Cycles and EEVEE draw our group, and their undoing.

An output for one engine outranks one for all. So the group gets an output for each engine, and the
user's stays active and linked as it was: that is the one that exporters read.
"""

from typing import Any

import bpy

from ...materials import kinds, node_state
from ...materials.node_state import ADDED, PARKED, TARGET
from ..language.eevee import FOR_EEVEE

ENGINES = ("CYCLES", "EEVEE")
# Between the user's output and our node, and between that and our outputs.
_ROOM = 320.0
_ROW = 180.0


def engines_by_output(material: bpy.types.Material) -> list[tuple[str, ...]]:
    """The engines that share one of the user's outputs: mostly both."""
    first, second = (node_state.own_output(material, it) for it in ENGINES)
    return [ENGINES] if first == second else [(it,) for it in ENGINES]


def place(material: bpy.types.Material, node: Any, engine: str) -> None:
    """Put a new group node beside the user's output."""
    if own := node_state.own_output(material, engine):
        node.parent, node.location = own.parent, (own.location.x + _ROOM, own.location.y)


def connect(material: bpy.types.Material, node: Any, engines: tuple[str, ...]) -> None:
    """Give the group node an output for each of these engines, unless it reaches one."""
    tree: Any = material.node_tree
    for index, engine in enumerate(engines):
        ours = next((it for it in added(tree) if it.target == engine), None)
        if ours is None:
            ours = tree.nodes.new("ShaderNodeOutputMaterial")
            ours[ADDED], ours.target, ours.select = True, engine, False
            ours.label, ours.parent = f"Thick Surfaces: {engine.title()}", node.parent
            ours.location = node.location.x + _ROOM, node.location.y - index * _ROW
        if not node_state.feeds(node, ours):
            for name in ("Surface", "Thickness"):
                tree.links.new(node.outputs[name], ours.inputs[name])
    choose_shader(node)
    keep(material)


def choose_shader(node: Any) -> None:
    """Where our output for EEVEE takes the group's Surface, give it EEVEE's own if there is one."""
    if FOR_EEVEE in node.outputs:
        for link in node.outputs["Surface"].links:
            if link.to_node.get(ADDED) and link.to_node.target == "EEVEE":
                node.id_data.links.new(node.outputs[FOR_EEVEE], link.to_socket)


def keep(material: bpy.types.Material) -> None:
    """Ours outrank the user's outputs, pass their volume on, and are never the active one."""
    tree: Any = material.node_tree
    ours = [it for it in added(tree) if it.target in ENGINES]
    theirs = [it for it in tree.nodes if it.type == "OUTPUT_MATERIAL" and not it.get(ADDED)]
    for output in theirs:
        if any(output.target == it.target for it in ours):
            output[TARGET], output.target = output.target, "ALL"
    for output in ours:
        own = node_state.own_output(material, output.target)
        if own and output.is_active_output:
            own.is_active_output = True
        # A relief's group does its displacing, and the copy turns a fabric's bump into a normal.
        moves = kinds.of(material).see_through and material.displacement_method != "BUMP"
        displacement = _sources(own, "Displacement") if moves else _our_displacement(output)
        _feed(tree, _sources(own, "Volume"), output.inputs["Volume"])
        _feed(tree, displacement, output.inputs["Displacement"])


def disconnect(tree: Any) -> None:
    """Remove our outputs, and give the user's their engines back."""
    for output in added(tree):
        tree.nodes.remove(output)
    for output in tree.nodes:
        if TARGET in output:
            output.target = output.pop(TARGET)


def added(tree: Any) -> list[Any]:
    """Our outputs."""
    return [it for it in tree.nodes if it.type == "OUTPUT_MATERIAL" and it.get(ADDED)]


def unpark(node: Any) -> None:
    """Undo the first release's layout, in which the node stood before the user's own output."""
    tree = node.id_data
    reached = {link.to_node for socket in node.outputs for link in socket.links}
    for target in [link.to_socket for link in node.outputs["Surface"].links]:
        _relink(tree, node.inputs[PARKED["Surface"]], target)
    for output in (it for it in reached if it.type == "OUTPUT_MATERIAL"):
        if abs(output.location.x - node.location.x - _ROOM) < 0.01:
            output.location.x = node.location.x
        for name in ("Displacement", "Thickness"):
            _relink(tree, node.inputs[PARKED[name]], output.inputs[name])


def _relink(tree: Any, holder: Any, target: Any) -> None:
    """Link whatever feeds the input `holder` to the input `target` as well."""
    for link in holder.links:
        muted = link.is_muted
        tree.links.new(link.from_socket, target).is_muted = muted


def _sources(output: Any, name: str) -> list[Any]:
    links = output.inputs[name].links if output else ()
    return [link.from_socket for link in links if not link.is_muted]


def _our_displacement(output: Any) -> list[Any]:
    """Only Cycles has the points for it."""
    nodes = (source.node for source in _sources(output, "Surface") if output.target == "CYCLES")
    ours = (node for node in nodes if node_state.MARK in node and "Displacement" in node.outputs)
    return [node.outputs["Displacement"] for node in ours]


def _feed(tree: Any, sources: list[Any], target: Any) -> None:
    """Writes only what differs, so that updates come to rest."""
    if sources != [link.from_socket for link in target.links]:
        for link in target.links:
            tree.links.remove(link)
        for source in sources:
            tree.links.new(source, target)
