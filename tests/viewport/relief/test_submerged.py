"""Objects in the layer, in the preview and through the nodes in Cycles, against closed forms."""

import math

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes, scenes, water_scenes
from tests.support.water_scenes import DEPTH, ball, coin, glowing, picture, pole, water
from thick_surfaces.nodes.common import raycast
from thick_surfaces.viewport import still

needs_raycast = pytest.mark.skipif(not raycast.is_available(), reason="needs the Raycast node")
EXACT = ["PREVIEW", pytest.param("CYCLES", marks=needs_raycast)]
BOTH = ["PREVIEW", "CYCLES"]
CLEAR = {"tint": (1, 1, 1)}
QUICK = {"linear_steps": 8, "shadows": "NONE", "use_local_reflections": False}
WAVES = {"layer": "WAVES", "wave_height": 0.04, "wave_count": 2}


@pytest.mark.parametrize("engine", EXACT)
@pytest.mark.parametrize(("theta", "use_ground"), [(0, True), (70, True), (45, False)])
def test_a_coin_obeys_snell_and_the_absorption_law(engine, theta, use_ground, tmp_path):
    settings = {"level": 0.9, "use_ground": use_ground, **QUICK}
    pixels, tint = water_scenes.coin_errors(engine, theta, tmp_path, **settings)
    assert pixels < 0.5
    assert tint < 0.025


@pytest.mark.parametrize("engine", BOTH)
def test_the_ground_hides_what_is_buried(engine, tmp_path):
    water(color=(0, 0, 0), **CLEAR, **QUICK)
    coin((0, -0.2, 0.05 - DEPTH), material=glowing((1, 0, 0)))
    coin((0, 0.2, -0.05 - DEPTH), material=glowing((0, 1, 0)))
    scenes.camera(20, width=1.2, pixels=(24, 24))
    red, green, _, _ = picture(engine, tmp_path, 4).max(axis=(0, 1))
    assert red > 0.8
    assert green < 0.01


@pytest.mark.parametrize("engine", BOTH)
def test_nothing_above_the_water_bleeds_into_it(engine, tmp_path):
    water(color=(0, 0, 0), **CLEAR, **QUICK, **WAVES | {"wave_height": 0.02})
    over = ball((0, 0, 0.3), 0.2, glowing((1, 0, 0)))
    over.visible_glossy = False
    coin((0, 0, -0.4), 0.45, glowing((0, 0, 1)))
    scenes.camera(width=1.0, pixels=(48, 48))
    seen = picture(engine, tmp_path, 4).reshape(-1, 4)
    beside = np.linalg.norm(relief_scenes.camera_rays()[0][:, :2], axis=1) > 0.2 + 1.5 / 48
    assert seen[beside, 2].mean() > 0.3
    assert seen[beside, 0].max() < 0.01


def test_the_waterline_follows_the_waves():
    """A dry face keeps its colour, and a wet one is seen through the surface."""
    material = water(color=(0, 0, 0), tint=(0, 0, 0), half_distance=1e-3, **WAVES)
    scenes.sheet(glowing((1, 1, 1)), 4.0, location=(0, 0, -0.001))
    scenes.camera(width=1.0, pixels=(32, 32), target=(0.5, 0.5, 0))
    dry = scenes.render()[..., 0] > 0.99
    rise = water_scenes.wave_heights(material.thick_surface.relief, 32)
    assert 0.3 < dry.mean() < 0.7
    assert (dry == (rise < -0.001)).mean() > 0.97


@pytest.mark.parametrize("engine", EXACT)
@pytest.mark.parametrize("height", [-0.3, 0.3])
def test_a_shadow_lies_on_the_ground_where_the_bent_light_puts_it(engine, height, tmp_path):
    water(**CLEAR, **QUICK)
    bent = math.tan(math.asin(math.sin(math.radians(50)) / 1.333))
    aside = (DEPTH + min(height, 0)) * bent + max(height, 0) * math.tan(math.radians(50))
    coin((aside, 0, height), 0.06, scenes.matte((0, 0, 0)))
    scenes.light(theta=50, angle=0.0)
    scenes.camera(width=1.2, pixels=(48, 48), target=(0.0, 0, 0))
    seen = picture(engine, tmp_path, 4)[..., 2].ravel()
    points = relief_scenes.camera_rays()[0][:, :2]
    dark = (seen < 0.5 * np.median(seen)) & (np.hypot(*(points - (aside, 0)).T) > 0.09)
    assert dark.sum() == pytest.approx(math.pi * (0.06 * 40) ** 2, rel=0.35)
    assert np.abs(points[dark].mean(axis=0)).max() < 0.02


@pytest.mark.parametrize("engine", BOTH)
def test_caustics_play_on_a_modelled_basin(engine, tmp_path):
    material = water(use_ground=False, **CLEAR, **WAVES | {"wave_height": 0.02})
    scenes.sheet(scenes.matte((0.3, 0.3, 0.3)), 8.0, location=(0, 0, -DEPTH))
    scenes.light(energy=math.pi / math.cos(math.radians(45)), theta=45, angle=0.01)
    scenes.camera(width=1.0, pixels=(24, 24))
    focused = picture(engine, tmp_path, 8)[..., 2].clip(max=1.0)
    material.thick_surface.relief.use_caustics = False
    even = picture(engine, tmp_path, 8)[..., 2].clip(max=1.0)
    # In through the surface, off the floor with what the surface throws back, and out.
    law = 0.3 * 0.98**2 / 1.333**2 / (1.0 - 0.3 * 0.475)
    assert np.median(even) == pytest.approx(law, rel=0.15)
    assert np.subtract(*np.percentile(focused, (90, 10))) > 0.6 * law
    assert np.subtract(*np.percentile(even, (90, 10))) < 0.4 * law


@pytest.mark.parametrize("engine", BOTH)
def test_a_pane_is_clear_and_its_drops_turn_the_scene_over(engine, tmp_path):
    rows, columns = np.indices((64, 64)) / 63 - 0.5
    lens = np.maximum(1.0 - (rows**2 + columns**2) / 0.3**2, -0.02)
    settings = {"layer": "IMAGE", "layer_image": scenes.image(lens), "depth": 0.08, **CLEAR}
    scenes.sheet(relief_scenes.relief(use_ground=False, **settings))
    for side, color in ((-1, (1, 0, 0)), (1, (0, 1, 0))):
        scenes.sheet(glowing(color), 10.0, location=(5 * side, 0, -5))
    scenes.camera(width=1.0, pixels=(32, 32))
    left = picture(engine, tmp_path, 16)[12:20, :16]
    # Both faces of the glass mirror 4%.
    assert left[:, :4].mean(axis=(0, 1))[:2] == pytest.approx((0.923, 0.0), abs=0.03)
    assert left[:, 10:14].mean(axis=(0, 1))[:2] == pytest.approx((0.0, 0.96), abs=0.05)


def test_pole_and_ball_look_as_they_do_in_real_water(tmp_path):
    material = water_scenes.pole_and_ball(wavy=True, pixels=40, **QUICK)
    ours = [picture(engine, tmp_path) for engine in BOTH]
    truth, objects = water_scenes.with_real_water(material, tmp_path, 96)
    assert objects.sum() > 200
    assert max(water_scenes.error_over(objects, it, truth) for it in ours) < 0.04


def test_fabric_and_other_reliefs_show_in_the_water():
    water(use_ground=False, **CLEAR)
    scenes.sheet(relief_scenes.relief([[0.5]], color=(1, 0, 0)), 4.0, location=(0, 0, -0.5))
    scenes.sheet(scenes.veil((0, 1, 0), 0.5), 4.0, location=(0, 0, -0.2))
    scenes.camera(30, pixels=(32, 32))
    assert scenes.render("ALBEDO").mean(axis=(0, 1))[:2] == pytest.approx((0.5, 0.5), abs=0.06)


def test_water_that_faces_down_still_has_its_objects_under_it():
    water(color=(0, 0, 0), **CLEAR)
    coin((0, 0, -0.3))
    scenes.camera(40, pixels=(32, 32))
    before = scenes.render()
    bpy.data.objects["Sheet"].data.flip_normals()
    assert before[..., 0].max() > 0.9
    assert np.abs(scenes.render() - before).max() < 0.01


def test_nothing_more_is_drawn_while_nothing_is_in_the_water(scene):
    water()
    above = pole((0, 0, 0.1), (0, 0, 1), 0.1, glowing((1, 1, 1)))
    scenes.camera(30, pixels=(8, 8))
    shot = still.Shot(scene)
    assert not shot.renderer._submerged.draw(shot.camera_view(), shot.renderer._lighting)
    above.location.z -= 0.2
    shot.update()
    assert shot.renderer._submerged.draw(shot.camera_view(), shot.renderer._lighting)
