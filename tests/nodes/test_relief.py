"""Relief nodes in Cycles and EEVEE, against the preview and closed forms."""

import math

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, relief_scenes, scenes
from tests.support.node_measures import LAYERS, centres, feature_error, spotted
from tests.support.node_scenes import EEVEE, with_nodes


@pytest.mark.parametrize(("layer", "theta"), [*((layer, 55) for layer in LAYERS), ("glass", 130)])
def test_cycles_puts_features_within_about_a_pixel_of_the_preview(layer, theta, tmp_path):
    assert feature_error(layer, theta, tmp_path) < 1.2


@pytest.mark.slow(each_version=True)
def test_waves_move_in_both_engines_with_no_add_on(scene, tmp_path):
    material = spotted(layer="WAVES", level=0.95, wave_height=0.04, wave_count=2, wave_detail=0.2)
    material.thick_surface.relief.depth = 0.2
    scenes.sheet(material)
    # From behind, where Bump nodes turn over. A quarter of 512 pixels a side.
    scenes.camera(140, 25, pixels=(128, 128))
    scenes.world((1, 1, 1))
    with_nodes(material)
    previews = []
    for frame in (1, 14):
        scene.frame_set(frame)
        previews.append(centres(scenes.render("ALBEDO", samples=4)))
    assert np.hypot(*(previews[0] - previews[1])).max() > 1.5
    first, later, eevee = node_scenes.farm(tmp_path, ("CYCLES", 1), ("CYCLES", 14), (EEVEE, 14))
    for picture, preview in ((first, previews[0]), (later, previews[1]), (eevee, previews[1])):
        assert np.hypot(*(centres(picture) - preview)).max() < 0.5


def flat_water(**settings):
    heights = np.zeros((8, 8))
    heights[0, 0] = 0.01
    material = scenes.material(
        "RELIEF", height_image=scenes.image(heights), layer="LEVEL", **settings
    )
    scenes.sheet(material, size=10)
    return material


def test_water_reflects_by_fresnel_from_either_side(tmp_path):
    with_nodes(flat_water(color=(0, 0, 0)))
    scenes.world((1, 1, 1))
    for theta, reflectance in ((0, 0.02037), (60, 0.05969), (120, 0.05969), (80, 0.34792)):
        scenes.camera(theta, width=0.5, pixels=(8, 8))
        assert scenes.cycles(tmp_path, 4)[..., 0].mean() == pytest.approx(reflectance, abs=0.003)


def test_light_halves_with_each_half_distance_in_and_out(tmp_path):
    with_nodes(
        flat_water(level=1, depth=0.5, tint=(0, 0.5, 1), half_distance=0.4, color=(0.02,) * 3)
    )
    scenes.light()
    scenes.camera(60, width=0.5, pixels=(8, 8))
    red, green, blue, _ = scenes.cycles(tmp_path, 4).mean((0, 1))
    halvings = (0.5 + 0.5 / math.cos(math.asin(math.sin(math.radians(60)) / 1.333))) / 0.4
    assert red / blue == pytest.approx(2**-halvings, rel=0.02)
    assert green / blue == pytest.approx(2 ** (-halvings / 2), rel=0.02)


def test_lit_relief_looks_like_the_preview_and_its_shadows_follow_the_sun(tmp_path):
    material = spotted(layer="LEVEL", level=0.4, murk=3.0, ground_specular=0.5, dispersion=0.02)
    material.thick_surface.relief.color_image = None
    material.thick_surface.relief.color = (0.7, 0.5, 0.3)
    scenes.sheet(material)
    scenes.camera(30, 25, width=0.7, pixels=(48, 48))
    scenes.world((0.2, 0.2, 0.3))
    sun = scenes.light(theta=60, phi=100)
    with_nodes(material)
    for phi in (100, 260):
        sun.rotation_euler = scenes.direction(60, phi).to_track_quat("Z", "Y").to_euler()
        preview = scenes.render("SHADED", samples=4)[..., :3]
        assert preview[..., 0].std() > 0.1
        assert np.abs(scenes.cycles(tmp_path, 8)[..., :3] - preview).mean() < 0.04


def test_clipped_silhouette_matches_the_preview(tmp_path):
    material = spotted(clip_silhouette=True)
    material.thick_surface.tiling, material.thick_surface.rotation = (1.5, 0.8), 0.4
    material.thick_surface.relief.depth = 0.25
    scenes.sheet(material)
    scenes.camera(60, 25, width=1.5, pixels=(48, 48))
    with_nodes(material)
    preview = scenes.render("ALBEDO", samples=4)[..., 3]
    assert np.abs(scenes.cycles(tmp_path, 4)[..., 3] - preview).sum() < 0.05 * preview.sum()


@pytest.mark.parametrize("layer", ["WAVES", "DROPS"])
def test_every_feature_at_once_fits_the_stack_of_cycles(layer, tmp_path):
    amounts = ("murk", "dispersion", "scatter", "ground_specular", "wet_darkening", "damp_height")
    material = scenes.material(
        "RELIEF",
        **dict.fromkeys(amounts, 0.1),
        **{"ground": "TILES", "ground_resolution": 32, "layer": layer, "linear_steps": 96},
        normal_image=scenes.image(np.full((4, 4, 3), (0.5, 0.5, 1))),
        clip_silhouette=True,
    )
    assert node_scenes.brightness_with_every_mapping(material, tmp_path) > 0.1


def test_ground_that_a_lower_or_keyed_level_leaves_dry_is_found_again(tmp_path):
    heights = np.tile(np.repeat([0.2, 0.6], 8), (16, 1))
    settings = {"layer": "LEVEL", "level": 0.9, "depth": 1.0, "half_distance": 0.01}
    material = relief_scenes.relief(heights, color=(1, 1, 1), tint=(0, 0, 0), **settings)
    scenes.sheet(material)
    scenes.camera(width=1.0, pixels=(16, 16))
    scenes.world((1, 1, 1))
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    relief = material.thick_surface.relief

    def dry():
        return (scenes.cycles(tmp_path, 4)[..., 0] > 0.4).mean()

    assert dry() == 0
    relief.level = 0.4
    assert dry() == pytest.approx(0.5, abs=0.13)
    for frame, relief.level in ((2, 0.4), (1, 0.9)):
        relief.keyframe_insert("level", frame=frame)
    assert dry() == 0
    bpy.context.scene.frame_set(2)
    assert dry() == pytest.approx(0.5, abs=0.13)
