"""Cloth from across the room, in the preview, Cycles and EEVEE."""

import bpy
import numpy as np
import pytest

from tests.support import cloth_scenes as cloth
from tests.support import fabric_views, node_scenes, round_views, scenes
from thick_surfaces.nodes.fabric import eevee_remark
from thick_surfaces.nodes.language.eevee import BLENDS_BACK_LIGHT


def contrast(picture):
    return picture.std() / picture.mean()


def test_distant_linen_keeps_the_streaks_that_it_has_close_up(tmp_path):
    truth, *pictures = cloth.streaks(tmp_path)
    assert contrast(truth) >= 0.03
    for found in pictures:
        assert contrast(found) >= 0.6 * contrast(truth)
        assert cloth.correlation(found, truth) >= 0.7
        assert found.mean() == pytest.approx(truth.mean(), abs=0.02)


def test_slubs_show_in_the_shadow(tmp_path):
    material = cloth.swatch("LINEN", size=0.25)
    sheet = bpy.context.scene.objects[0]
    cloth.aim(material, 3, 24, target=(0, 0, 0))
    passed = 1 - scenes.render()[..., 3]
    sheet.visible_camera = sheet.visible_diffuse = False
    scenes.sheet(scenes.matte((1, 1, 1)), size=0.25, location=(0, 0, -0.02))
    scenes.light(angle=0)
    shadow = scenes.cycles(tmp_path, 256)[..., 0]
    assert cloth.correlation(shadow, passed) > 0.7
    assert shadow.mean() == pytest.approx(passed.mean(), abs=0.03)


@pytest.mark.parametrize("theta", [30, 150])
@pytest.mark.first_case_quick
def test_heather_shows_in_the_colour_from_either_side_and_not_in_the_coverage(theta, tmp_path):
    material = cloth.swatch("TWILL", slubs=0, heather=1, color=(0.2, 0.25, 0.5))
    scenes.light(theta=theta)
    cloth.aim(material, 3, 24)
    shown, rendered = scenes.render(), scenes.cycles(tmp_path, 128)
    assert contrast(shown[..., 0]) > 0.05
    assert cloth.correlation(shown[..., 0], rendered[..., 0]) > 0.7
    assert contrast(shown[..., 3]) < 0.002


@pytest.mark.slow
def test_twill_has_the_hue_of_photographs_from_behind(shared):
    errors = [
        cloth.hue_error(*map(cloth.photograph, cloth.pair(it)), scenes.render)
        for it in sorted((shared / "photographs").glob("twill*_R.png"))
    ]
    assert np.mean(errors) <= 0.1


@pytest.mark.slow
def test_dense_cloth_passes_the_back_light_of_real_curves(tmp_path):
    swatch = round_views.swatch(weave="PLAIN", openness=0.03, color=(0.8, 0.7, 0.5))
    *ours, curves = round_views.lit_pictures(swatch, tmp_path, (0,), distances=("far",))[
        "far", "behind", 0
    ]
    for found in ours:
        assert found.mean(axis=(0, 1)) == pytest.approx(curves.mean(axis=(0, 1)), abs=0.03)


@pytest.mark.slow
def test_satin_is_as_bright_in_cycles_as_in_the_preview(tmp_path):
    cloth.aim(cloth.swatch("SATIN", luster=1, specular=0, color=(0.6, 0.6, 0.6)), 20, 16)
    sun = scenes.light(angle=0.05)
    for theta, phi in ((20, 0), (45, 0), (45, 90), (65, 0), (160, 0), (160, 90)):
        sun.rotation_euler = scenes.direction(theta, phi).to_track_quat("Z", "Y").to_euler()
        rendered = scenes.cycles(tmp_path, 128)[..., 0].mean()
        assert scenes.render()[..., 0].mean() == pytest.approx(rendered, rel=0.12, abs=0.012)


def test_two_sheers_show_the_same_moire_in_both_and_one_shows_none(tmp_path):
    material = cloth.swatch("VOILE", slubs=0, heather=0)
    cloth.aim(material, 5, 64)
    assert scenes.render(samples=4)[..., 3].std() < 0.002
    cloth.overlapping(material)
    shown, rendered = scenes.render(samples=4)[..., 3], scenes.cycles(tmp_path, 128)[..., 3]
    # Each of Cycles's samples meets a thread or a hole, so its pixels are noisy.
    shown, rendered = (node_scenes.blurred(it, 2) for it in (shown, rendered))
    assert cloth.correlation(shown, rendered) > 0.7
    assert shown.std() == pytest.approx(rendered.std(), rel=0.4)
    material.thick_surface.fabric.moire = 0
    plain = scenes.render(samples=4)[..., 3]
    assert plain.std() < 0.1 * shown.std()
    assert plain.mean() == pytest.approx(shown.mean(), abs=0.01)


def test_a_sheer_is_blended_until_the_artist_chooses():
    material = cloth.swatch("VOILE")

    def method_after(preset):
        bpy.ops.thick_surfaces.fabric_preset(preset=preset, material=material.name)
        return node_scenes.with_nodes(material).surface_render_method

    for_sheers = "BLENDED" if bpy.app.version >= (5, 2) else "DITHERED"
    assert material.surface_render_method == for_sheers
    assert method_after("TWILL") == "DITHERED"
    assert method_after("LINEN") == for_sheers
    material.surface_render_method = "DITHERED"
    assert method_after("VOILE") == "DITHERED"


@pytest.mark.parametrize(("method", "fault"), [("BLENDED", "wrong side"), ("DITHERED", "grainy")])
def test_only_an_older_eevee_is_said_to_spoil_a_sheer(method, fault):
    material = cloth.swatch("VOILE")
    material.surface_render_method = method
    warning = eevee_remark(material)
    assert warning is None if bpy.app.version >= (5, 2) else fault in warning


@pytest.mark.slow(each_version=True)
def test_eevee_draws_a_voile_without_grain_and_as_bright_as_cycles(tmp_path):
    for found, truth in cloth.voile_in_eevee(tmp_path):
        assert found.mean() == pytest.approx(truth.mean(), rel=0.15)
        if BLENDS_BACK_LIGHT:
            assert contrast(found) <= 0.03


@pytest.mark.parametrize("shift", [0.0, 1.5, 3.0])
@pytest.mark.first_case_quick
def test_a_regular_mask_at_one_repeat_a_pixel_has_its_own_openness(shift):
    sheet = fabric_views.Swatch(fabric_views.square_net(6, 4))
    view = fabric_views.View(0, 0, 1, 6, (shift, shift), 16)
    assert sheet.transmittance(view) == pytest.approx(4 / 9, abs=0.004)


def test_the_shadow_of_a_nearly_upright_fold_has_no_steps():
    """A sheet hangs at a grazing angle to the sun, behind one whose edge leans by 1 in 50."""
    bpy.context.scene.thick_surfaces.use_scene_lights = True
    veil = scenes.veil((1, 1, 1), 0.9)
    scenes.mesh([(-1, 0, -1), (1, 0, -1), (1, 0, 1), (-1, 0, 1)], [range(4)], veil, scenes.SQUARE)
    fold = [(0.5, 0, -1), (0.5, -0.08, -1), (0.5, -0.12, 1), (0.5, 0, 1)]
    scenes.mesh(fold, [range(4)], veil, scenes.SQUARE)
    # More cloth in the room makes the shadow map coarse: a texel is 14 pixels wide here.
    for side in (-3, 3):
        scenes.sheet(veil, location=(0, side, -side))
    scenes.world((0, 0, 0))
    scenes.light(theta=90, phi=-11.3, angle=0)
    scenes.camera(90, -90, width=0.4, pixels=(160, 160))
    # The picture's rows run along X, and its columns along Z.
    picture = scenes.render(samples=4)[..., 0]
    places = (picture / picture.max(axis=0)).sum(axis=0)
    along = np.arange(len(places))
    line = np.polyfit(along, places, 1)
    assert np.abs(places - np.polyval(line, along)).max() < 14 / 4
