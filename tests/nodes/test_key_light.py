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
