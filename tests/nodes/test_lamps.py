"""Traced shadows follow the scene's lamps, and a material refers to none of them."""

import math

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, scenes
from tests.support.node_scenes import with_nodes
from thick_surfaces.nodes.common.lamp_names import SLOTS, TABLE


def ridges(**settings):
    """White dry ground, whose ridges run along Y and cast long shadows."""
    heights = np.tile((np.arange(32) % 16 < 4) * 1.0, (4, 1))
    settings = {"height_image": scenes.image(heights), "depth": 0.1, "occlusion": 0.0} | settings
    return scenes.material("RELIEF", **settings)


@pytest.fixture
def material():
    return with_nodes(scenes.sheet(ridges()).active_material)


def table(scene=None):
    """As a render would read it."""
    scene = scene or bpy.context.scene
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        bpy.context.view_layer.update()
        found = scene.evaluated_get(bpy.context.evaluated_depsgraph_get())[TABLE]
    return {name: np.array(value) for name, value in found.items() if name != "digest"}


def followed(scene):
    drivers = scene.animation_data.drivers if scene.animation_data else ()
    return {it.targets[0].id.name for curve in drivers for it in curve.driver.variables}


@pytest.mark.parametrize("how", ["hidden", "excluded"])
def test_a_lamp_in_a_collection_that_does_not_render_is_passed_over(scene, material, how):
    scenes.light(energy=1)
    bright = scenes.light(energy=9)
    assert (table()["power0"][0], table()["power1"][0]) == (9, 1)
    hidden = bpy.data.collections.new("Hidden")
    scene.collection.children.link(hidden)
    scene.collection.objects.unlink(bright)
    hidden.objects.link(bright)
    if how == "hidden":
        hidden.hide_render = True
    else:
        bpy.context.view_layer.layer_collection.children["Hidden"].exclude = True
    assert table()["power0"][0] == 1
    assert "power1" not in table() and not table()["ambient"].any()


def test_a_lamp_that_is_not_normalized_counts_by_its_area(material):
    scenes.light("AREA", 50)
    scenes.light("AREA", 10, size=4, normalize=False)
    assert table()["power0"][0] == pytest.approx(10 * 16 / math.pi, rel=1e-3)
    assert table()["power1"][0] == pytest.approx(50 / math.pi, rel=1e-3)


def test_the_world_is_what_feeds_its_output(material):
    tree = scenes.world((9, 9, 9)).id_data
    background, strength = map(tree.nodes.new, ("ShaderNodeBackground", "ShaderNodeValue"))
    background.inputs["Color"].default_value, strength.outputs[0].default_value = (1, 1, 0, 1), 3
    tree.links.new(strength.outputs[0], background.inputs["Strength"])
    tree.links.new(background.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    assert table()["ambient"] == pytest.approx((3 * math.pi, 3 * math.pi, 0))


def test_lamps_past_the_slots_and_in_instances_count_as_light_with_no_shadow(scene, material):
    scenes.camera()
    for index in range(SLOTS + 1):
        scenes.light("POINT", 4 * math.pi * (index + 1)).location = (index, 0, 3)
    post = scenes.light("POINT", 4 * math.pi * 10)
    scene.collection.objects.unlink(post)
    holder = scenes.link("Holder", None)
    holder.instance_type, holder.location = "COLLECTION", (7, 0, 1)
    holder.instance_collection = bpy.data.collections.new("Street lamp")
    holder.instance_collection.objects.link(post)
    found = table()
    assert found["rest"] == pytest.approx((11, 11, 11))
    assert (*found["low"], *found["high"]) == pytest.approx((0, 0, 3, 7, 0, 4))


def test_each_scene_has_its_own_lamps_whichever_is_saved_from(scene, material, tmp_path):
    scenes.light(energy=3)
    night = bpy.context.window.scene = bpy.data.scenes.new("Night")
    night.collection.objects.link(scene.objects["Sheet"])
    scenes.light("SPOT", 1000)
    for _ in range(2):  # The second time, the first scene has never been evaluated.
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "farm.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "farm.blend"))
        assert [followed(it) for it in bpy.data.scenes] == [{"SPOT"}, {"SUN"}]


def test_a_lamp_that_is_replaced_under_the_same_name_is_followed(material):
    old = scenes.light(theta=30)
    table()
    bpy.data.objects.remove(old)
    assert scenes.light(theta=60).name == "SUN"
    assert table()["place0"][:3] == pytest.approx(scenes.direction(60, 0), abs=1e-5)


@pytest.mark.parametrize("link", [False, True])
def test_a_material_from_a_library_brings_no_lamp_and_follows_the_shot(material, tmp_path, link):
    scenes.light(theta=60).name = "Library sun"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=link) as (_, loaded):
        loaded.materials = ["Surface"]
    assert not bpy.data.objects and not bpy.data.lights
    scenes.sheet(loaded.materials[0])
    scenes.light(theta=20)
    assert table()["place0"][:3] == pytest.approx(scenes.direction(20, 0), abs=1e-5)


def test_removing_the_last_nodes_leaves_the_scene_as_it_was(scene, material):
    scenes.light()
    assert table()
    bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    assert TABLE not in scene and scene.animation_data is None


def test_a_lamp_never_darkens_what_it_does_not_light(scene, material, tmp_path):
    """A low red lamp casts long shadows. They leave the light of a green one as it is."""
    scenes.camera(width=0.8, pixels=(48, 4))
    scenes.light("POINT", 30, distance=2, color=(0, 1, 0))
    alone = scenes.cycles(tmp_path, 8)
    scenes.light(energy=20, theta=70, color=(1, 0, 0))
    both = scenes.cycles(tmp_path, 64)
    assert both[..., 0].min() < 0.05 * both[..., 0].max()
    floor = alone[..., 1] > 0.9 * np.median(alone[..., 1])
    assert (both[..., 1] / alone[..., 1])[floor].mean() == pytest.approx(1, abs=0.03)


def test_a_far_lamp_leaves_the_ground_under_a_near_one_lit(material, tmp_path):
    scenes.camera(width=0.8, pixels=(48, 4))
    scenes.light("POINT", 30, distance=2)
    alone = scenes.cycles(tmp_path, 8)[..., 0]
    scenes.light("SPOT", 1e5, theta=70, distance=30).rotation_euler = (0, 0, 0)
    assert scenes.cycles(tmp_path, 8)[..., 0].mean() == pytest.approx(alone.mean(), rel=0.02)


def test_shadows_follow_a_keyed_lamp_with_no_add_on(material, tmp_path):
    scenes.camera(width=1, pixels=(64, 4))
    sun = scenes.light()
    for frame, theta in enumerate((0, 45)):
        sun.rotation_euler = (0, math.radians(theta), 0)
        sun.keyframe_insert("rotation_euler", frame=frame)
    noon, later = node_scenes.farm(tmp_path, ("CYCLES", 0), ("CYCLES", 1))
    # Each of the two ridges hides a tenth of the ground, and has one flank in the shade.
    assert (noon[..., 0] < 0.1).mean() < 0.03
    assert (later[..., 0] < 0.1).mean() == pytest.approx(0.2, abs=0.04)
