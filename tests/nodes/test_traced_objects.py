"""What stands in a traced relief, or near it, does it no harm."""

import bpy
import numpy as np
import pytest

from tests.support import displaced_scenes as displaced
from tests.support import node_scenes, scenes
from thick_surfaces.nodes.common import raycast

pytestmark = pytest.mark.skipif(not raycast.is_available(), reason="needs the Raycast node")


def test_a_crate_stands_among_dry_stones_as_in_displaced_ones(tmp_path):
    def crate_pixels(ground):
        displaced.new_file()
        displaced.eye((0, -1.4, 0.35), (0, 0, -0.1), (64, 48))
        glow = scenes.matte((0, 0, 50), "ShaderNodeEmission")
        displaced.crate().data.materials[0] = glow
        ground()
        return scenes.cycles(tmp_path, 1)[..., 2] > 25

    true = crate_pixels(displaced.rival)
    cut_off = crate_pixels(lambda: displaced.ours("TRACED"))
    sunk = crate_pixels(lambda: displaced.ours("TRACED", show_submerged=True))
    assert (sunk != true).sum() < 0.25 * (cut_off != true).sum()


def test_the_sunken_part_of_a_prop_is_lit(tmp_path):
    flat = scenes.image(np.zeros((8, 8)))
    displaced.ours("TRACED", (flat, flat), show_submerged=True)
    scenes.sheet(scenes.matte((0.5, 0.5, 0.5)), location=(0, 0, -0.5 * displaced.DEPTH))
    scenes.camera(width=0.2, pixels=(4, 4))
    scenes.light()
    assert scenes.cycles(tmp_path, 4)[..., :3].mean() == pytest.approx(0.5, abs=0.02)


def leaf(obj):
    tree = obj.active_material.node_tree
    checker = displaced.add(tree, "TexChecker").outputs[1]
    displaced.feed(tree.nodes["Principled BSDF"].inputs["Alpha"], checker)


def fog(obj):
    tree = obj.active_material.node_tree
    tree.nodes.remove(tree.nodes["Principled BSDF"])
    volume = displaced.add(tree, "VolumeScatter").outputs[0]
    displaced.feed(tree.nodes["Material Output"].inputs["Volume"], volume)


def hidden(obj):
    obj.visible_camera = False


@pytest.mark.parametrize("make", [leaf, fog, hidden])
@pytest.mark.parametrize("layer", ["NONE", "LEVEL"])
def test_what_a_path_passes_through_opens_no_hole(tmp_path, make, layer):
    ground = displaced.ours("TRACED", layer=layer, level=1, ground_scale=0.1, show_submerged=True)
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Other"))
    other = displaced.block(material, (1, 1, 0.01), (0, 0, -0.5 * displaced.DEPTH))
    make(other)
    scenes.camera(20, width=0.5, pixels=(8, 8))
    assert scenes.cycles(tmp_path, 4)[..., 3].min() == pytest.approx(1)
    bpy.ops.thick_surfaces.remove_nodes(material=ground.active_material.name)
    assert raycast.SEE_THROUGH not in other.data.attributes


def test_a_coin_still_shows_in_a_box_of_fog(tmp_path):
    displaced.ours("TRACED", layer="LEVEL", level=1, ground_scale=0.1, show_submerged=True)
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Fog"))
    fog(displaced.block(material, (1, 1, 0.1), (0, 0, -0.06)))
    scenes.sheet(scenes.matte((0, 5, 0), "ShaderNodeEmission"), location=(0, 0, -0.05))
    scenes.camera(width=0.2, pixels=(4, 4))
    assert scenes.cycles(tmp_path, 16)[..., 1].mean() > 3


def test_a_sun_that_a_roof_keeps_out_casts_no_shadows_under_it(tmp_path):
    displaced.ours("TRACED", occlusion=0.0)
    scenes.camera(width=1, pixels=(24, 24), distance=0.9)
    scenes.light("POINT", 10, distance=0.8)
    scenes.sheet(scenes.matte((0, 0, 0)), 50, location=(0, 0, 1))
    alone = scenes.cycles(tmp_path, 8)[..., :3].mean()
    scenes.light(energy=8, theta=70)
    assert scenes.cycles(tmp_path, 128)[..., :3].mean() == pytest.approx(alone, rel=0.04)


@pytest.mark.skipif(bpy.app.version < (5, 2), reason="the texture cache came with 5.2")
def test_the_texture_cache_leaves_the_picture_and_the_artists_images_alone(scene, tmp_path):
    pictures = []
    for image in displaced.images():
        image.save(filepath=str(path := tmp_path / f"{image.name}.exr"))
        pictures.append(bpy.data.images.load(str(path)))
    material = displaced.own_material(pictures, method="BUMP")
    displaced.block(material, (1, 1, 1), (0, 0, 0))
    scenes.camera(50, 30, width=1, pixels=(16, 16))
    scenes.world((1, 1, 1))
    bpy.ops.thick_surfaces.convert(material="Own")
    material.thick_surface.relief.use_curvature = True
    count, plain = len(bpy.data.images), scenes.cycles(tmp_path, 4)
    scene.render.use_auto_generate_texture_cache = True
    assert np.abs(scenes.cycles(tmp_path, 4) - plain).max() < 1e-3
    assert not any(image.packed_file for image in pictures)
    bpy.ops.thick_surfaces.remove_nodes(material="Own")
    assert len(bpy.data.images) <= count + 1  # The render's own.
