"""The nodes join a material, keep up with it, and leave it as they found it."""

import bpy
import pytest

from tests.support import scenes
from tests.support.node_scenes import binary_mask, fabric, with_nodes, with_own_nodes
from thick_surfaces.materials import node_state, store
from thick_surfaces.nodes.attach import group_node

FLAGS = ("surface_render_method", "use_transparent_shadow")


@pytest.fixture
def material():
    """A user's material with nodes of its own, on a sheet."""
    result = with_own_nodes(fabric(thickness=2.0))
    result.surface_render_method, result.use_transparent_shadow = "BLENDED", False
    tree = result.node_tree
    displacement = tree.nodes.new("ShaderNodeDisplacement")
    tree.links.new(displacement.outputs[0], tree.nodes["Material Output"].inputs["Displacement"])
    scenes.sheet(result)
    return result


def state(material):
    tree = material.node_tree
    return (
        {(node.name, node.location[:]) for node in tree.nodes},
        {(link.from_socket.path_from_id(), link.to_socket.path_from_id()) for link in tree.links},
        [getattr(material, name) for name in FLAGS],
        tree.animation_data is None,
        len(bpy.data.node_groups),
    )


def node_of(material):
    bpy.context.view_layer.update()
    (node,) = node_state.group_nodes(material)
    return node


def images_of(tree):
    inner = [images_of(node.node_tree) for node in tree.nodes if node.type == "GROUP"]
    return {node.image for node in tree.nodes if node.type == "TEX_IMAGE"}.union(*inner)


@pytest.mark.parametrize("outputs", ["one", "one an engine", "none"])
def test_removal_leaves_the_material_as_it_was(material, outputs):
    nodes = material.node_tree.nodes
    if outputs == "one an engine":
        extra = nodes.new("ShaderNodeOutputMaterial")
        extra.target = "CYCLES"
        material.node_tree.links.new(nodes.new("ShaderNodeEmission").outputs[0], extra.inputs[0])
    elif outputs == "none":
        nodes.remove(nodes["Material Output"])
    material.thick_surface.fabric.keyframe_insert("thickness", frame=1)
    before = state(material)
    with_nodes(with_nodes(material))
    assert node_state.has_nodes(material)
    for engine in ("CYCLES", "EEVEE"):
        output = material.node_tree.get_output_node(engine)
        assert output.inputs["Surface"].links[0].from_node in node_state.group_nodes(material)
    assert bpy.ops.thick_surfaces.remove_nodes(material=material.name) == {"FINISHED"}
    assert not node_state.has_nodes(material)
    assert state(material) == before


def test_building_again_keeps_the_node_its_place_and_its_links(material):
    node = node_of(with_nodes(material))
    node.location, node.inputs["Own Shader Mix"].default_value = (12, 34), 0.25
    with_nodes(material)
    name, nodes, count = node.node_tree.name, state(material)[0], len(bpy.data.node_groups)
    assert node_of(with_nodes(material)) == node
    assert (node.node_tree.name, state(material)[0], len(bpy.data.node_groups)) == (
        name,
        nodes,
        count,
    )
    assert node.inputs["Own Shader Mix"].default_value == 0.25
    assert node_state.feeds(node, material.node_tree.get_output_node("CYCLES"))


def test_own_shader_can_colour_the_threads(material, tmp_path):
    own = material.node_tree.nodes["Principled BSDF"].inputs
    own["Emission Color"].default_value, own["Emission Strength"].default_value = (0, 1, 0, 1), 1
    node_of(with_nodes(material)).inputs["Own Shader Mix"].default_value = 1
    scenes.camera(pixels=(48, 48))
    red, green, _, alpha = scenes.cycles(tmp_path, 4).mean((0, 1))
    assert (red, green, alpha) == pytest.approx(
        (0, binary_mask().mean(), binary_mask().mean()), abs=0.02
    )


def test_dragging_changes_an_input_and_switching_leaves_no_pile_of_groups(material):
    tree, count = node_of(with_nodes(material)).node_tree, len(bpy.data.node_groups)
    material.thick_surface.fabric.thickness = 7.5
    assert node_of(material).inputs["Thread Thickness"].default_value == 7.5
    assert node_of(material).node_tree == tree
    for model in ("FLAT", "FULL") * 3:
        material.thick_surface.fabric.model = model
        assert ("Thread Thickness" in node_of(material).inputs) == (model == "FULL")
    assert len(bpy.data.node_groups) <= 2 * count


def test_new_bake_repoints_the_nodes_and_frees_the_old_maps(material):
    with_nodes(material)
    count = len(bpy.data.images)
    material.thick_surface.fabric.mask_invert = True
    scenes.baked(material)
    assert images_of(material.node_tree) <= set(store.load(material, "mask").images.values())
    assert len(bpy.data.images) == count


def test_copy_goes_its_own_way(material):
    copy = with_nodes(material).copy()
    scenes.sheet(copy)
    copy.thick_surface.fabric.model = "FLAT"
    assert "Thread Thickness" not in node_of(copy).inputs
    bpy.ops.thick_surfaces.remove_nodes(material=copy.name)
    assert node_of(material).inputs["Thread Thickness"].default_value == 2.0


def test_inputs_follow_curves_modifiers_and_drivers_between_the_keys(material, scene):
    surface = with_nodes(material).thick_surface
    for frame, thickness, red in ((1, 1.0, 0.1), (9, 6.0, 0.9), (13, 2.0, 0.2)):
        surface.fabric.thickness, surface.fabric.color[0] = thickness, red
        surface.fabric.keyframe_insert("thickness", frame=frame)
        surface.fabric.keyframe_insert("color", index=0, frame=frame)
    material.animation_data.action.layers[0].strips[0].channelbags[0].fcurves[0].modifiers.new(
        "CYCLES"
    )
    surface.driver_add("offset", 1).driver.expression = "frame / 8"
    scene.render.resolution_x, scene.render.resolution_percentage = 600, 50
    node = node_of(material)
    assert node.inputs["Picture Width"].default_value == 300
    assert all(d.driver.is_simple_expression for d in material.node_tree.animation_data.drivers)
    for frame in (4, 11, 18):
        scene.frame_set(frame, subframe=0.5)
        assert node.inputs["Thread Thickness"].default_value == pytest.approx(
            surface.fabric.thickness
        )
        assert node.inputs["Color"].default_value[0] == pytest.approx(surface.fabric.color[0])
        assert node.inputs["Offset"].default_value[1] == (frame + 0.5) / 8

    material.animation_data_clear()
    surface.fabric.thickness = 4.0
    node_of(material)
    scene.frame_set(5)
    assert node.inputs["Thread Thickness"].default_value == 4.0


def test_animation_that_nodes_cannot_follow_is_named(material):
    assert group_node.animation_warning(with_nodes(material)) is None
    material.thick_surface.fabric.keyframe_insert("model", frame=1)
    assert "Model" in group_node.animation_warning(material)


def test_material_that_is_made_ordinary_again_loses_its_nodes(material):
    before = state(material)
    with_nodes(material).thick_surface.kind = "NONE"
    bpy.context.view_layer.update()
    assert state(material)[:-1] == before[:-1]


def test_nodes_change_kind_with_the_material(material):
    surface = with_nodes(material).thick_surface
    surface.kind, surface.relief.height_image = "RELIEF", surface.fabric.opacity_image
    node_of(material)
    assert not node_state.has_nodes(material)
    assert "Update" in group_node.problem(material)
    scenes.baked(material)
    assert node_state.has_nodes(material)
    assert "Depth" in node_of(material).inputs
    assert group_node.problem(material) is None


@pytest.mark.parametrize(("kind", "cause"), [("NONE", "ordinary"), ("RELIEF", "no height image")])
def test_bad_input_names_its_cause_and_changes_nothing(material, kind, cause):
    material.thick_surface.kind = kind
    before = state(material)
    with pytest.raises(RuntimeError, match=cause):
        with_nodes(material)
    with pytest.raises(RuntimeError, match="no Thick Surfaces nodes"):
        bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    assert state(material) == before
