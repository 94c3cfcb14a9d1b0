"""Nodes for objects in the layer: other versions of Blender, Cycles's stack, EEVEE's switches."""

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, scenes, water_scenes
from tests.support.node_scenes import with_nodes
from thick_surfaces.nodes.attach import group_node
from thick_surfaces.nodes.common import raycast
from thick_surfaces.nodes.relief import engines


def raycast_nodes():
    groups = bpy.data.node_groups
    return [(tree, it) for tree in groups for it in tree.nodes if "Raycast" in it.bl_idname]


@pytest.mark.parametrize("without_raycast", [False, True])
def test_looking_for_objects_leaves_empty_water_as_it_was(without_raycast, tmp_path, monkeypatch):
    """On a box thinner than the relief, whose own walls are in the rays' way."""
    if without_raycast:
        monkeypatch.setattr(raycast, "is_available", lambda: False)
    material = water_scenes.water(level=0.8, linear_steps=8, murk=0.5)
    bpy.data.objects["Sheet"].modifiers.new("Slab", "SOLIDIFY").thickness = 0.1
    scenes.light(theta=30)
    scenes.world((0.3, 0.3, 0.3))
    scenes.camera(50, width=2.0, pixels=(16, 16), target=(-7.2, 0, 0))
    looking = water_scenes.picture("CYCLES", tmp_path, 64)
    material.thick_surface.relief.show_submerged = False
    before = water_scenes.picture("CYCLES", tmp_path, 64)
    assert before[..., 2].mean() > 0.1
    assert np.abs(node_scenes.blurred(looking - before)).max() < 0.01


def test_without_raycast_a_coin_is_still_where_snell_puts_it(tmp_path, monkeypatch):
    monkeypatch.setattr(raycast, "is_available", lambda: False)
    assert water_scenes.coin_errors("CYCLES", 60, tmp_path, linear_steps=8)[0] < 0.5
    assert not raycast_nodes()


@pytest.mark.skipif(not raycast.is_available(), reason="needs the Raycast node")
def test_a_blender_that_drops_the_raycast_nodes_renders_the_water(scene, tmp_path, monkeypatch):
    material = water_scenes.water(linear_steps=8)
    scenes.light(theta=30)
    scenes.camera(30, pixels=(8, 8))
    whole = water_scenes.picture("CYCLES", tmp_path)
    for tree, node in raycast_nodes():
        tree.nodes.remove(node)
    assert scenes.cycles(tmp_path).mean((0, 1)) == pytest.approx(whole.mean((0, 1)), abs=0.01)

    assert engines.notice(material, scene) is None
    monkeypatch.setattr(raycast, "is_available", lambda: False)
    assert "far side" in engines.notice(material, scene)
    assert "behind the settings" in group_node.problem(material)


@pytest.mark.parametrize(
    ("layer", "use_ground", "own"),
    [("WAVES", True, True), ("DROPS", True, False), ("WAVES", False, False)],
)
def test_every_feature_at_once_fits_the_stack_of_cycles(layer, use_ground, own, tmp_path):
    amounts = ("murk", "dispersion", "scatter", "ground_specular", "wet_darkening", "damp_height")
    material = scenes.material(
        "RELIEF",
        **dict.fromkeys(amounts, 0.1),
        **{"ground": "TILES", "ground_resolution": 32, "layer": layer, "drop_count": 20},
        **{"use_ground": use_ground, "show_submerged": True, "clip_silhouette": True},
    )
    node_scenes.with_own_nodes(material).thick_surface.use_own_shader = own
    scenes.sheet(water_scenes.glowing((1, 1, 1)), 4.0, location=(0, 0, -0.2))
    assert node_scenes.brightness_with_every_mapping(material, tmp_path) > 0.1


def test_one_button_sets_eevee_up(scene):
    material = with_nodes(water_scenes.water(use_ground=False))
    assert engines.eevee_needs_setting_up(material, scene)
    bpy.ops.thick_surfaces.refract_in_eevee(material=material.name)
    assert not engines.eevee_needs_setting_up(material, scene)
    assert group_node.problem(material) is None
    assert any(it.type == "BSDF_REFRACTION" for tree in bpy.data.node_groups for it in tree.nodes)
    with pytest.raises(RuntimeError, match="No objects show through"):
        bpy.ops.thick_surfaces.refract_in_eevee(material=scenes.pond((1, 1, 1)).name)
