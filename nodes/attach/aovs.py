"""Gives the compositor a relief's wetness and caustics, as AOVs."""

from typing import Any

import bpy

from ...materials.node_state import ADDED

WETNESS, CAUSTICS = "Wetness", "Caustics"
"""The group's outputs. The AOVs have these names after "Thick"."""

_NAMES = {output: f"Thick {output}" for output in (WETNESS, CAUSTICS)}
# From the group node to its AOV Output nodes, which stand under its Material Outputs.
_RIGHT, _DOWN, _ROW = 320.0, 380.0, 140.0


def are_wanted() -> bool:
    """Whether any view layer has one of them."""
    layers = (layer for scene in bpy.data.scenes for layer in scene.view_layers)
    return any(name in layer.aovs for layer in layers for name in _NAMES.values())


def are_in(view_layer: Any) -> bool:
    """Whether it has them all."""
    return all(name in view_layer.aovs for name in _NAMES.values())


def add_to(view_layer: Any) -> None:
    """Those that it lacks."""
    for name in _NAMES.values():
        if name not in view_layer.aovs:
            aov = view_layer.aovs.add()
            aov.name, aov.type = name, "VALUE"


def connect(node: Any) -> None:
    """Give a group node an AOV Output for each such output that it has, and no others."""
    tree = node.id_data
    for row, (output, name) in enumerate(_NAMES.items()):
        if output in node.outputs and not node.outputs[output].is_linked:
            target = tree.nodes.new("ShaderNodeOutputAOV")
            target[ADDED], target.aov_name, target.select = True, name, False
            target.parent = node.parent
            target.location = node.location.x + _RIGHT, node.location.y - _DOWN - row * _ROW
            tree.links.new(node.outputs[output], target.inputs["Value"])
    remove_unlinked(tree)


def remove_unlinked(tree: Any) -> None:
    """Remove our AOV Output nodes that nothing feeds."""
    for node in [node for node in tree.nodes if node.type == "OUTPUT_AOV" and node.get(ADDED)]:
        if not node.inputs["Value"].is_linked:
            tree.nodes.remove(node)
