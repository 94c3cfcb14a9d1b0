"""Round threads in Cycles, against cylinders, the preview and real curves."""

import bpy
import numpy as np
import pytest

from tests.support import fabric_views, round_views, scenes
from tests.support.fabric_views import View, errors, square_net
from tests.support.node_scenes import brightness_with_every_mapping, with_nodes
from tests.support.round_views import swatch


def test_an_image_of_wires_closes_and_casts_shadows_as_cylinders_do(tmp_path):
    cloth = swatch(square_net(64, 52))
    with_nodes(cloth.material)
    angles = ((0, 0), (45, 45), (60, 90), (70, 0))
    for theta, phi in angles:
        for footprint in (4, 400):
            cloth.frame(View(theta, phi, 12, footprint, pixels=64))
            found = 1 - scenes.cycles(tmp_path, 4)[..., 3].mean()
            assert found == pytest.approx(round_views.cylinders(12 / 64, theta, phi), abs=0.04)

    cloth.frame(View(0, 0, 12, 4, pixels=64))
    cloth.sheet.visible_camera = cloth.sheet.visible_diffuse = False
    scenes.sheet(scenes.matte((1, 1, 1)), size=1000, location=(0, 0, -20))
    sun = scenes.light(angle=0)
    for theta, phi in angles:
        sun.rotation_euler = scenes.direction(theta, phi).to_track_quat("Z", "Y").to_euler()
        found = scenes.cycles(tmp_path, 4)[..., 0].mean() / np.cos(np.radians(theta))
        assert found == pytest.approx(round_views.cylinders(12 / 64, theta, phi), abs=0.04)


@pytest.mark.parametrize("kind", ["uneven knit", "soft mask"])
def test_cycles_covers_what_the_preview_does_from_both_sides(kind, tmp_path):
    if kind == "soft mask":
        cloth = swatch(fabric_views.lace(64))
    else:
        cloth = swatch(weave="KNIT", openness=0.5, uneven_width=0.6, uneven_spacing=0.6)
    with_nodes(cloth.material)
    for theta in (0, 50, 130):
        view = View(theta, 30, cloth.meta["thread_width"], 1.5, (300, 200))
        shown = cloth.transmittance(view)
        mean, rmse = errors(1 - scenes.cycles(tmp_path, 16)[..., 3], shown)
        assert abs(mean) < 0.025
        assert rmse < 0.05


@pytest.mark.parametrize("name", round_views.LIT)
def test_lit_threads_look_as_real_curves_do(name, tmp_path):
    found = round_views.lit_errors(round_views.lit_pictures(round_views.lit(name), tmp_path))
    assert {case: both for case, both in found.items() if max(both) > 0.04} == {}


@pytest.mark.parametrize("theta", [0, 180], ids=["front", "back"])
def test_a_lamp_behind_makes_a_cross_and_a_white_sky_is_not_outshone(theta, tmp_path):
    cloth = swatch(weave="PLAIN", openness=0.6, luster=0.3, roughness=0.3, sheen=1, specular=0.5)
    with_nodes(cloth.material)
    cloth.frame(View(theta, 0, 9, 400, pixels=8))
    sun, found = scenes.light(), []
    for phi in (0, 45, 90):
        sun.rotation_euler = (
            scenes.direction(abs(theta - 162), phi).to_track_quat("Z", "Y").to_euler()
        )
        found.append(scenes.cycles(tmp_path, 64)[..., 0].mean())
    assert min(found[0], found[2]) > 2 * found[1]
    sun.data.energy = 0
    scenes.world((1, 1, 1))
    for view in (View(theta, 0, 9, 400, pixels=8), View(abs(theta - 70), 20, 9, 2, pixels=16)):
        cloth.frame(view)
        white, _, _, coverage = scenes.cycles(tmp_path, 64).mean(axis=(0, 1))
        assert 0.85 < white / coverage <= 1.02


def test_bump_map_correction_is_off_only_while_there_are_round_nodes():
    material = with_nodes(swatch(square_net(8, 5)).material)
    assert not material.cycles.use_bump_map_correction
    material.thick_surface.fabric.profile = "SQUARE"
    with_nodes(material)
    assert material.cycles.use_bump_map_correction
    material.thick_surface.fabric.profile = "ROUND"
    with_nodes(material)
    bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    assert material.cycles.use_bump_map_correction


@pytest.mark.parametrize("weave", ["TWILL", "IMAGE"])
def test_every_round_feature_at_once_fits_the_stack_of_cycles(weave, tmp_path):
    image = scenes.image(np.full((32, 32, 3), (0.5, 0.5, 1)))
    controls = ("sheen", "specular", "luster", "twist", "fibre", "uneven_width", "uneven_spacing")
    material = scenes.material(
        "FABRIC",
        weave=weave,
        profile="ROUND",
        thread_size=5,
        opacity_image=scenes.image(np.tile(square_net(8, 4), (8, 8))),
        color_image=image,
        normal_image=image,
        **dict.fromkeys(controls, 0.5),
    )
    material.thick_surface.finish.metallic = 0.3
    assert brightness_with_every_mapping(material, tmp_path) > 0.1
