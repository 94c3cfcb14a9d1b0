"""From formulas to Blender's trees."""

import bpy
import pytest

from thick_surfaces.nodes import batch
from thick_surfaces.nodes.graph import Graph, name_values


def operations(tree):
    return sorted(it.operation for it in tree.nodes if it.type == "MATH")


def test_a_section_has_each_formula_once_and_none_that_leads_nowhere():
    graph = Graph("Test")
    x = graph.input("X")
    with graph.section("First"):
        total = x * 2.0 + x * 2.0
        x.sqrt()
    name_values(total=total)
    with graph.section("Unread"):
        abs(total)
    graph.output("Y", total - x)
    tree = graph.finish()
    (section,) = (it for it in tree.nodes if it.type == "GROUP")
    assert operations(section.node_tree) == ["ADD", "MULTIPLY"] and operations(tree) == ["SUBTRACT"]
    assert (section.inputs.keys(), section.outputs.keys()) == (["X"], ["Total"])
    assert all(it.is_linked for it in (*section.inputs, *section.outputs))
    assert len(bpy.data.node_groups) == 2


def test_a_batch_puts_off_the_update_until_its_end_and_raises_what_went_wrong():
    tree = bpy.data.node_groups.new("Test", "ShaderNodeTree")
    inputs, during = tree.nodes.new("NodeGroupInput"), []

    def edits():
        tree.interface.new_socket("X", socket_type="NodeSocketFloat")
        during.append("X" in inputs.outputs)

    batch.edit(tree, edits)
    assert during == [False] and "X" in inputs.outputs
    with pytest.raises(KeyError):
        batch.edit(tree, lambda: tree.nodes["Absent"])
    assert list(bpy.data.node_groups) == [tree]
