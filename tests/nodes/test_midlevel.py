"""The height that lies on the mesh is the same in every renderer."""

import math

import bpy
import numpy as np
import pytest

from tests.support import node_measures, node_scenes, scenes
from tests.support.viewport import Viewport

DEPTH, GROUND = 0.2, 0.5
THETA = 40


def spot(midlevel, **settings):
    """Flat ground with a white spot in its middle, seen at a slant."""
    y, x = (np.indices((64, 64)) + 0.5) / 64 - 0.5
    images = {
        "height_image": scenes.image(np.full((8, 8), GROUND)),
        "color_image": scenes.image(np.hypot(x, y) < 0.05),
    }
    material = scenes.material("RELIEF", depth=DEPTH, midlevel=midlevel, **images, **settings)
    scenes.sheet(scenes.baked(material))
    scenes.camera(THETA, width=0.6, pixels=(60, 20))
    scenes.world((1, 1, 1))
    return material


def height_shown(picture):
    """Over the mesh, from how far the spot has moved to the left."""
    weights = (picture[..., 0] > 0.5).sum(axis=0)
    column = np.average(np.arange(60) + 0.5, weights=weights)
    return (30 - column) * 0.01 / math.sin(math.radians(THETA))


@pytest.mark.parametrize("midlevel", [1.0, 0.5, 0.0])
@pytest.mark.parametrize("use_curvature", [False, True])
def test_the_preview_and_both_methods_put_the_ground_at_its_height(
    tmp_path, midlevel, use_curvature
):
    material = node_scenes.with_nodes(spot(midlevel, use_curvature=use_curvature))
    pictures = [scenes.render("ALBEDO"), scenes.cycles(tmp_path, 4)]
    material.thick_surface.relief.cycles_method = "DISPLACED"
    pictures.append(scenes.cycles(tmp_path, 4))
    expected = (GROUND - midlevel) * DEPTH
    assert [height_shown(it) for it in pictures] == pytest.approx([expected] * 3, abs=0.01)


@pytest.mark.parametrize("midlevel", [0.8, 0.3])
def test_a_curved_mesh_with_an_outline_has_it_too(tmp_path, midlevel):
    material = spot(midlevel, use_curvature=True)
    bpy.context.scene.objects["Sheet"].modifiers.new("Any", "SIMPLE_DEFORM").angle = 0.0
    node_scenes.with_nodes(material)
    pictures = scenes.render("ALBEDO"), scenes.cycles(tmp_path, 4)
    expected = (GROUND - midlevel) * DEPTH
    assert [height_shown(it) for it in pictures] == pytest.approx([expected] * 2, abs=0.01)


@pytest.mark.slow(each_version=True)
def test_eevee_traces_a_displaced_relief_at_its_height(tmp_path):
    material = spot(0.1, cycles_method="DISPLACED", linear_steps=8, shadows="NONE")
    node_scenes.with_nodes(material)
    (picture,) = node_scenes.farm(tmp_path, (node_scenes.EEVEE, 1))
    assert height_shown(picture) == pytest.approx((GROUND - 0.1) * DEPTH, abs=0.015)


def test_water_over_the_mesh_refracts_alike_in_the_preview_and_in_cycles(tmp_path, monkeypatch):
    monkeypatch.setitem(
        node_measures.LAYERS, "raised", {"layer": "LEVEL", "level": 0.9, "midlevel": 0.2}
    )
    assert node_measures.feature_error("raised", 50, tmp_path) < 1.5


def test_raised_ground_hides_what_lies_between_it_and_the_mesh_in_the_viewport():
    spot(0.0)
    scenes.sheet(scenes.matte((1, 0, 0)), 0.2, location=(0, 0, 0.5 * GROUND * DEPTH))
    assert Viewport(60, 20).pixels()[..., 3].min() == 1
