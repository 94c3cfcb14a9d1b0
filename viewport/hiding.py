"""Keeps Blender from drawing the faces that the preview draws.

Only the viewport's evaluated copy of a material is made clear, after each evaluation. The user's
own data never changes, so saving, undo, final renders and linked materials need no care, and the
faces can still be clicked and edited. Evaluating the material again restores it.
"""

from collections.abc import Mapping
from typing import Any

import bpy

MARK = "Thick Surfaces: hidden"

_hidden: dict[int, dict[int, bool]] = {}
"""By dependency graph, then by material: whether it is hidden from EEVEE and Cycles too."""


def is_current(graph: int, wanted: Mapping[int, bool]) -> bool:
    """Whether just these materials are hidden in this dependency graph."""
    return _hidden.get(graph, {}) == wanted


def change(graph: int, wanted: Mapping[int, bool]) -> None:
    """Hide these materials from now on, and show the others. Not for use while drawing."""
    before = _hidden.pop(graph, {})
    if wanted:
        _hidden[graph] = dict(wanted)
    for material in bpy.data.materials:
        if before.get(material.session_uid) != wanted.get(material.session_uid):
            material.update_tag()


def show_all() -> None:
    """Give every material back to Blender."""
    for graph in list(_hidden):
        change(graph, {})


def apply(depsgraph: bpy.types.Depsgraph) -> None:
    """Make the hidden materials clear. Call after the graph is evaluated."""
    hidden = _hidden.get(depsgraph.as_pointer())
    if not hidden:
        return
    for material in bpy.data.materials:
        if material.session_uid not in hidden:
            continue
        copy: Any = material.evaluated_get(depsgraph)
        if not copy.is_evaluated:
            continue
        # Unlike an assignment, this tags nothing for another evaluation.
        copy.diffuse_color.foreach_set((*copy.diffuse_color[:3], 0.0))
        if hidden[material.session_uid]:
            _clear_nodes(copy)


def _clear_nodes(material: Any) -> None:
    """Add clear outputs that outrank the material's own, which exporters can still read."""
    if bpy.app.version < (5, 0) and not material.use_nodes:
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    if MARK in nodes:
        return
    for node in nodes:
        if node.type == "OUTPUT_MATERIAL" and node.target != "ALL":
            node.target = "ALL"
    clear = nodes.new("ShaderNodeBsdfTransparent")
    clear.name = MARK
    for target in ("EEVEE", "CYCLES"):
        output = nodes.new("ShaderNodeOutputMaterial")
        output.target = target
        links.new(clear.outputs[0], output.inputs["Surface"])
