"""The nodes read lamps and the world as the preview does."""

import math

import bpy
import pytest

from tests.support import scenes
from thick_surfaces.nodes import key_light


@pytest.fixture
def material():
    return scenes.sheet(scenes.material("RELIEF")).active_material


def test_a_lamp_in_a_collection_that_does_not_render_is_passed_over(scene, material):
    dim, bright = scenes.light(energy=1), scenes.light(energy=9)
    assert key_light.find(material)[0] == bright
    hidden = bpy.data.collections.new("Hidden")
    scene.collection.children.link(hidden)
    scene.collection.objects.unlink(bright)
    hidden.objects.link(bright)
    hidden.hide_render = True
    assert key_light.find(material) == (dim, 1.0)


def test_a_lamp_that_is_not_normalized_counts_by_its_area(material):
    scenes.light("AREA", 50)
    wide = scenes.light("AREA", 10, size=4, normalize=False)
    bpy.context.view_layer.update()
    assert key_light.find(material)[0] == wide


def test_the_world_is_what_feeds_its_output(scene, material):
    scenes.light(energy=math.pi / 0.75)
    loose = scenes.world((9, 9, 9))
    tree = loose.id_data
    background, strength = map(tree.nodes.new, ("ShaderNodeBackground", "ShaderNodeValue"))
    background.inputs["Color"].default_value, strength.outputs[0].default_value = (1, 1, 1, 1), 3
    tree.links.new(strength.outputs[0], background.inputs["Strength"])
    tree.links.new(background.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    assert key_light.find(material)[1] == 0.25


def followed(material):
    """Each driven light, and every number on the material's nodes for it."""
    drivers = material.node_tree.animation_data.drivers
    targets = [it.targets[0].id for curve in drivers for it in curve.driver.variables]
    sockets = [it for node in material.node_tree.nodes for it in node.inputs]
    shares = [it.default_value for it in sockets if it.name == "Key Light Share"]
    return {it.name for it in targets if it}, shares


@pytest.mark.parametrize("other_is_lit", [False, True])
@pytest.mark.parametrize("instanced", [False, True])
def test_saving_from_another_scene_keeps_the_key_light(scene, tmp_path, other_is_lit, instanced):
    sheet = scenes.sheet(scenes.pond((1, 1, 1), layer="WAVES"))
    if instanced:
        scene.collection.objects.unlink(sheet)
        holder = scenes.link("Holder", None)
        holder.instance_type = "COLLECTION"
        holder.instance_collection = bpy.data.collections.new("Pond")
        holder.instance_collection.objects.link(sheet)
    scenes.light(energy=3)
    scenes.light("POINT", 100)
    bpy.ops.thick_surfaces.build_nodes(material="Surface")
    before = followed(bpy.data.materials["Surface"])
    assert before == ({"SUN"}, [0.78125])

    bpy.context.window.scene = bpy.data.scenes.new("Edit")
    if other_is_lit:
        scenes.light("SPOT", 1000)
    for _ in range(2):  # The second time, the pond's scene has never been evaluated.
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "farm.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "farm.blend"))
        assert bpy.context.scene.name == "Edit"
        assert followed(bpy.data.materials["Surface"]) == before


def test_scenes_that_share_a_relief_each_render_with_their_own_light_and_are_warned(scene):
    sheet = scenes.sheet(scenes.pond((1, 1, 1)))
    material, camera = sheet.active_material, scenes.camera(pixels=(4, 4))
    scenes.light()
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    assert key_light.warning(material) is None

    night = bpy.context.window.scene = bpy.data.scenes.new("Night")
    for obj in (sheet, camera):
        night.collection.objects.link(obj)
    assert key_light.find(material)[0].name == "SUN"
    scenes.light("SPOT", 100)
    night.camera, night.render.engine = camera, "BLENDER_WORKBENCH"
    night.render.resolution_percentage = 1
    bpy.context.window.scene = scene
    assert '"SUN"' in key_light.warning(material)
    bpy.ops.render.render(scene=night.name)
    assert followed(material)[0] == {"SPOT"}
