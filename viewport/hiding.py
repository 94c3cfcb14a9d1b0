"""Keeps Blender from drawing the faces that the preview draws.

Only the viewport's evaluated copy of a material is made clear, after each evaluation. The user's
own data never changes, so saving, undo, final renders and linked materials need no care, and the
faces can still be clicked and edited. Evaluating the material again restores it.
"""

from collections.abc import Container, Mapping
from typing import Any

import bpy

from ..materials import kinds

MARK = "Thick Surfaces: hidden"

_hidden: dict[int, dict[int, bool]] = {}
"""By dependency graph, then by material: whether it is hidden from EEVEE and Cycles too."""

_applying: set[int] = set()


def from_engines(graph: int) -> set[int]:
    """The materials that EEVEE and Cycles do not draw in this dependency graph."""
    return {uid for uid, from_them in _hidden.get(graph, {}).items() if from_them}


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
    graph = depsgraph.as_pointer()
    hidden = _hidden.get(graph)
    if not hidden or graph in _applying:
        return
    if bpy.app.version < (5, 0):
        _turn_nodes_on(depsgraph, from_engines(graph))
    for material, copy in _copies(depsgraph, hidden):
        _keep_color_for_obj(material, copy)
        # Unlike an assignment, this tags nothing for another evaluation.
        copy.diffuse_color.foreach_set((*copy.diffuse_color[:3], 0.0))
        if hidden[material.session_uid]:
            _clear_nodes(copy)
            if (kind := kinds.find(material)) and not kind.see_through:
                _write_depth(copy)


def give_node_tree(material: bpy.types.Material) -> None:
    """Give a material that never had nodes Blender's default ones, and leave Use Nodes off.

    Otherwise `apply` makes a tree on the evaluated copy, which Blender 4.5 never frees: 50 kB at
    each change of the material, and "Not freed memory" at exit.
    """
    if material.node_tree is None:
        material.use_nodes = True
        material.use_nodes = False


def _copies(depsgraph: bpy.types.Depsgraph, uids: Container[int]) -> list[tuple[Any, Any]]:
    """These materials, each with its evaluated copy."""
    found = (it for it in bpy.data.materials if it.session_uid in uids)
    pairs = ((material, material.evaluated_get(depsgraph)) for material in found)
    return [(material, copy) for material, copy in pairs if copy.is_evaluated]


def _turn_nodes_on(depsgraph: bpy.types.Depsgraph, uids: Container[int]) -> None:
    """Use Nodes rebuilds the graph, which copies again what the running update has touched.

    So that update is brought to its end first.
    """
    if all(copy.use_nodes for _, copy in _copies(depsgraph, uids)):
        return
    _applying.add(depsgraph.as_pointer())
    try:
        depsgraph.update()
    finally:
        _applying.clear()
    for _, copy in _copies(depsgraph, uids):
        if not copy.use_nodes:
            copy.use_nodes = True


def _write_depth(material: Any) -> None:
    """Have EEVEE write the clear faces' depth, so that Blender leaves out the overlays behind."""
    if material.surface_render_method != "BLENDED" or material.use_transparency_overlap:
        material.surface_render_method, material.use_transparency_overlap = "BLENDED", False


def _keep_color_for_obj(material: Any, copy: Any) -> None:
    """The OBJ exporter reads the evaluated viewport colour, unless an output has a Principled BSDF.

    So an output that no engine uses gets one that says the same.
    """
    tree = copy.node_tree
    outputs = [it for it in tree.nodes if it.type == "OUTPUT_MATERIAL"] if tree else []
    sources = (link.from_node for it in outputs for link in it.inputs["Surface"].links)
    if not outputs or any(it.type == "BSDF_PRINCIPLED" for it in sources):
        return
    shader = tree.nodes.new("ShaderNodeBsdfPrincipled")
    for name, value in {
        **{"Base Color": material.diffuse_color, "Alpha": material.diffuse_color[3], "IOR": 1.0},
        **{"Metallic": material.metallic, "Roughness": material.roughness},
        "Specular IOR Level": material.specular_intensity,
    }.items():
        shader.inputs[name].default_value = value
    tree.links.new(shader.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs["Surface"])


def _clear_nodes(material: Any) -> None:
    """Add clear outputs that outrank the material's own, which exporters can still read."""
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
