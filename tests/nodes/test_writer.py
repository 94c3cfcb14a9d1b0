"""From formulas to Blender's trees."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.node_scenes import with_nodes
from thick_surfaces.nodes.language import batch, loops
from thick_surfaces.nodes.language.graph import Graph, name_values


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
    tree = graph.write()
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


def size(groups):
    return sum(len(group.nodes) for group in groups)


def test_a_second_relief_adds_only_what_reads_its_own_images():
    def relief(seed):
        heights = scenes.image(np.random.default_rng(seed).random((8, 8)))
        return with_nodes(scenes.material("RELIEF", height_image=heights, layer="WAVES"))

    first = relief(1)
    before = set(bpy.data.node_groups)
    relief(2)
    added = set(bpy.data.node_groups) - before
    alone = size(before)
    assert size(added) < alone / 4
    bpy.ops.thick_surfaces.remove_nodes(material=first.name)
    assert size(bpy.data.node_groups) == alone


@pytest.mark.parametrize("count", [0, 1, 5, 7, 38])
def test_a_step_is_unrolled_as_often_as_asked_in_few_nodes(count, tmp_path):
    graph = Graph("Test")
    rate = graph.node("NewGeometry")["Normal"].length() * 1.1
    state = loops.repeat(
        graph, count, {"X": graph.constant(1.0)}, lambda before: {"X": before["X"] * rate}
    )
    graph.output("Y", state["X"])
    material = scenes.matte((0, 0, 0), "ShaderNodeEmission")
    call = material.node_tree.nodes.new("ShaderNodeGroup")
    call.node_tree = graph.write()
    material.node_tree.links.new(call.outputs[0], material.node_tree.nodes["Emission"].inputs[0])
    scenes.sheet(material)
    scenes.camera(width=0.5, pixels=(4, 4))
    assert scenes.cycles(tmp_path, 1)[..., 0].mean() == pytest.approx(1.1**count, rel=1e-3)
    assert size(bpy.data.node_groups) <= 25
