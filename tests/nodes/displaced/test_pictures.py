"""Displaced relief beside Cycles's own displacement and glass, and against closed forms."""

import math

import bpy
import numpy as np
import pytest

from tests.support import displaced_scenes as displaced
from tests.support import node_scenes, scenes
from tests.support.displaced_scenes import DEPTH, SIZE, error
from tests.support.node_scenes import with_nodes


def flat(height=0.0, color=1.0):
    return scenes.image(np.full((8, 8), height)), scenes.image(np.full((8, 8, 3), color))


def clear_water(**settings):
    return {"layer": "LEVEL", "level": 1.0, "tint": (1, 1, 1)} | settings


def test_a_street_under_three_lamps_is_the_artists_own_displacement(tmp_path):
    ours, rival = (displaced.street(it, tmp_path, 8) for it in (displaced.ours, displaced.rival))
    assert error(ours, rival) < 0.005


def test_water_under_a_sky_is_real_glass(tmp_path):
    ours, rival = (displaced.flooded(it, tmp_path, samples=32) for it in (True, False))
    assert error(ours, rival, 4) < 0.015
    assert ours[..., :3].mean() == pytest.approx(rival[..., :3].mean(), rel=0.05)


@pytest.mark.parametrize("ior", [1.0, 1.333, 2.0])
def test_white_ground_under_clear_water_and_a_white_sky_is_white(scene, tmp_path, ior):
    displaced.ours(pictures=flat(0.9), **clear_water(ior=ior))
    scenes.camera(30, width=0.5, pixels=(8, 8))
    scenes.world((1, 1, 1))
    scene.cycles.max_bounces = scene.cycles.diffuse_bounces = scene.cycles.glossy_bounces = 128
    scene.cycles.blur_glossy = 0.0
    assert scenes.cycles(tmp_path, 128)[..., :3].mean() == pytest.approx(1, abs=0.02)


def test_sunlight_is_absorbed_along_its_bent_way_and_the_view_along_its_own(tmp_path):
    albedo, ior, theta = 0.02, 1.333, math.radians(60)
    settings = clear_water(tint=(1, 0.5, 0), half_distance=DEPTH)
    displaced.ours(pictures=flat(color=1.0), color=(albedo,) * 3, **settings)
    scenes.camera(width=0.2, pixels=(8, 8))
    scenes.light(theta=60, angle=0.0)
    depths = 1 + 1 / math.cos(math.asin(math.sin(theta) / ior))
    lit = albedo * math.cos(theta) * (1 - 0.05969) * (1 - 0.02037) / ior**2
    expected = lit * 0.5 ** (depths * np.array([0, 0.5, 1]))
    assert scenes.cycles(tmp_path, 64).mean((0, 1))[:3] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("midlevel", [1.0, 0.3])
@pytest.mark.parametrize("layer", ["NONE", "LEVEL"])
def test_the_position_pass_has_the_ground_and_the_water(tmp_path, midlevel, layer):
    displaced.ours(layer=layer, level=0.6, midlevel=midlevel).location.z = 1
    scenes.camera(width=1, pixels=(64, 64), target=(0.5, 0.5, 1))
    bpy.context.view_layer.use_pass_position = True
    x, y, z = np.moveaxis(displaced.with_pass("Position", tmp_path), 2, 0)
    heights = displaced.cobbles()[0]
    columns, rows = (
        ((it / SIZE + 0.5) * displaced.TILING * len(heights)).astype(int) for it in (x, y)
    )
    top = np.maximum(heights[rows % len(heights), columns % len(heights)], 0.6 * (layer == "LEVEL"))
    assert np.abs(z - 1 - (top - midlevel) * DEPTH).mean() < 0.02 * DEPTH


@pytest.mark.parametrize(("height", "is_in_water"), [(-0.5 * DEPTH, True), (-2 * DEPTH, False)])
def test_a_camera_is_under_water_only_between_the_surface_and_the_ground(
    tmp_path, height, is_in_water
):
    displaced.ours(pictures=flat(), **clear_water(tint=(0, 1, 1), half_distance=0.25))
    sign = scenes.sheet(
        scenes.matte((1, 1, 1), "ShaderNodeEmission"), 0.05, location=(0, 0, height)
    )
    sign.rotation_euler.x = math.pi / 2
    displaced.eye((0, -0.5, height), (0, 0, height), (4, 4), lens=1000)
    red, green, _ = scenes.cycles(tmp_path, 64).mean((0, 1))[:3]
    assert (red, green) == pytest.approx((0.25 if is_in_water else 1, 1), abs=0.03)


@pytest.mark.parametrize("looks_down", [False, True])
def test_water_over_a_basin_tints_by_the_real_depth(tmp_path, looks_down):
    settings = clear_water(use_ground=False, tint=(0, 1, 1), half_distance=0.5)
    water = displaced.ours(**settings)
    if looks_down:
        water.data.flip_normals()
    scenes.sheet(scenes.matte((1, 1, 1), "ShaderNodeEmission"), SIZE, location=(0, 0, -1))
    scenes.camera(width=0.2, pixels=(4, 4))
    red, green, _ = scenes.cycles(tmp_path, 64).mean((0, 1))[:3]
    assert (red, green) == pytest.approx((0.98 / 4, 0.98), abs=0.02)


def waves(**settings):
    pool = clear_water(layer="WAVES", level=0.9, depth=0.7, wave_height=0.017, wave_count=6)
    return displaced.ours(pictures=flat(color=0.2), **pool | settings).active_material


@pytest.mark.slow
def test_every_lamp_draws_caustics_which_keep_the_light(tmp_path):
    material = waves()
    scenes.camera(width=1.0, pixels=(48, 48))
    scenes.light(theta=20, phi=40, angle=0.0, color=(1, 0, 0))
    scenes.light("POINT", 300, theta=20, phi=200, color=(0, 1, 0))
    focused = scenes.cycles(tmp_path, 8)[..., :2]
    material.thick_surface.relief.use_caustics = False
    even = scenes.cycles(tmp_path, 8)[..., :2]
    assert focused.mean((0, 1)) == pytest.approx(even.mean((0, 1)), rel=0.1)
    assert ((focused / even.mean((0, 1))).std((0, 1)) > 0.35).all()
    assert abs(np.corrcoef(focused[..., 0].ravel(), focused[..., 1].ravel())[0, 1]) < 0.3


@pytest.mark.slow(each_version=True)
def test_caustics_lie_where_the_preview_has_them_and_move_with_no_add_on(scene, tmp_path):
    waves().thick_surface.relief.keyframe_insert("level", frame=1)
    scenes.camera(width=1.0, pixels=(48, 48))
    scenes.light(theta=35, phi=40, angle=0.0)
    scene.thick_surfaces.use_scene_lights = True
    first, later = node_scenes.farm(tmp_path, ("CYCLES", 1), ("CYCLES", 9))
    previews = []
    for frame in (1, 9):
        scene.frame_set(frame)
        previews.append(scenes.render())
    match = np.corrcoef([it[..., 0].clip(0, 0.3).ravel() for it in (first, later, *previews)])
    assert match[0, 2] > 0.7 and match[1, 3] > 0.7
    assert match[0, 3] < 0.4


@pytest.mark.parametrize("projection", ["PLANAR", "BOX", "CYLINDER"])
def test_a_projection_lies_as_in_the_preview(tmp_path, projection):
    material = displaced.ours(depth=0.03).active_material
    bpy.data.objects.remove(bpy.data.objects["Ground"])
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32)
    bpy.context.object.data.materials.append(material)
    bpy.context.object.data.shade_smooth()
    material.thick_surface.projection, material.thick_surface.tiling = projection, (1, 1)
    with_nodes(material)
    scenes.camera(60 if projection == "CYLINDER" else 20, 10, width=0.7, pixels=(48, 48))
    bpy.context.view_layer.use_pass_diffuse_color = True
    preview = scenes.render("ALBEDO")[..., 1]
    name = "Diffuse Color" if bpy.app.version >= (5, 0) else "DiffCol"
    rendered = displaced.with_pass(name, tmp_path, 4)[..., 1]
    assert np.corrcoef(preview.ravel(), rendered.ravel())[0, 1] > 0.85


@pytest.mark.parametrize("method", ["TRACED", "DISPLACED"])
def test_the_wetness_pass_is_where_the_ground_is_under_the_level(tmp_path, method):
    displaced.ours(method, layer="LEVEL", level=0.55)
    scenes.camera(width=SIZE / displaced.TILING, pixels=(64, 64), target=(1, 1, 0))
    assert bpy.ops.thick_surfaces.add_aovs() == {"FINISHED"}
    wet = displaced.with_pass("Thick Wetness", tmp_path, 8)[..., 0]
    expected = node_scenes.blurred(displaced.cobbles()[0] < 0.55)
    assert 0.2 < expected.mean() < 0.8
    assert np.abs(wet - expected).mean() < 0.08


@pytest.mark.parametrize("method", ["TRACED", "DISPLACED"])
@pytest.mark.first_case_quick
def test_the_caustics_pass_is_the_pattern_in_the_picture(tmp_path, method):
    waves(cycles_method=method)
    scenes.camera(width=1.0, pixels=(48, 48))
    scenes.light(theta=20, angle=0.0)
    picture = scenes.cycles(tmp_path, 8)[..., 0]
    bpy.ops.thick_surfaces.add_aovs()
    caustics = displaced.with_pass("Thick Caustics", tmp_path, 8)[..., 0]
    assert np.corrcoef(picture.ravel(), caustics.ravel())[0, 1] > 0.85
    assert caustics.mean() == pytest.approx(1, abs=0.15)


@pytest.mark.first_case_quick
@pytest.mark.parametrize(
    ("preset", "most"),
    [
        *(("PUDDLES", 0.01), ("POOL", 0.032), ("RAINDROPS", 0.011), ("GLASS", 0.014)),
        *(("ICE", 0.018), ("LIQUID", 0.012), ("DIAMOND", 0.018), ("RAINY_STREET", 0.012)),
    ],
)
def test_each_preset_looks_as_in_the_preview(tmp_path, preset, most):
    preview, rendered = displaced.preset_pair(preset, tmp_path, samples=8)
    assert bpy.data.materials["Preset"].thick_surface.relief.cycles_method == "DISPLACED"
    assert error(preview, rendered, 8) < most
