"""Round threads in the preview, against the round tracer, closed forms and measured cloth."""

import math
from dataclasses import replace

import bpy
import numpy as np
import pytest

from tests.support import fabric_views, round_views, scenes
from tests.support.fabric_views import Swatch, View, errors, square_net
from tests.support.round_views import swatch, threads_of, traced

FAR = 400


def check_against_the_tracer(cloth):
    shape = threads_of(cloth.material)
    views = fabric_views.random_views(2, cloth, (0.25, 1, 4, 16, 64), each=2)
    views = [replace(view, pixels=32) for view in views]
    means, rmses = np.abs([errors(cloth.transmittance(v), traced(shape, v, 8)) for v in views]).T
    assert means.mean() <= 0.005
    assert means.max() <= 0.02
    assert rmses.max() <= 0.03


@pytest.mark.parametrize(("weave", "openness"), [("CHAIN_LINK", 0.86), ("KNIT", 0.3)])
@pytest.mark.slow
def test_weaves_match_the_round_tracer_at_any_distance(weave, openness):
    check_against_the_tracer(swatch(weave=weave, openness=openness))


@pytest.mark.slow
def test_a_soft_mask_matches_the_round_tracer_at_any_distance():
    check_against_the_tracer(swatch(fabric_views.lace(64)))


@pytest.mark.slow
@pytest.mark.slow
def test_extensions_and_heights_match_the_round_tracer_from_both_sides():
    mask = (np.add.outer(np.arange(48), np.arange(48)) % 24 < 8) * 1.0
    heights = np.sin(np.arange(48) * math.tau / 48) * np.ones((48, 1)) / 2 + 0.5
    cloth = swatch(mask, height_image=scenes.image(heights))
    shape = threads_of(cloth.material)
    assert shape.depth > 1.5 * shape.width
    for extension, theta in (("MIRROR", 50), ("CLIP", 130), ("EXTEND", 50)):
        cloth.material.thick_surface.extension = extension
        view = View(theta, 40, shape.width, 0.7, centre=(5, 8))
        mean, rmse = errors(cloth.transmittance(view), traced(shape, view, extension=extension))
        assert abs(mean) < 0.01
        assert rmse < 0.03


def stripes(*runs):
    """256 texels across, with a thread for each (start, width)."""
    row = np.zeros(256)
    for start, width in runs:
        row[start : start + width] = 1
    return row * np.ones((8, 1))


@pytest.mark.parametrize(
    "mask",
    [stripes((0, 112)), stripes(*((32 * it, 16) for it in range(8)), (24, 1))],
    ids=["a very wide slat", "one texel among thick threads"],
)
@pytest.mark.slow
def test_head_on_coverage_is_the_masks_and_stays_true_in_a_tilt(mask):
    cloth = swatch(mask)
    shape = threads_of(cloth.material)
    for repeats, pixels in ((1, 200), (1, 61), (3, 61), (11, 47)):
        view = View(0, 0, shape.width, 256 * repeats / pixels, (3.3, 1.7), pixels)
        assert 1 - cloth.transmittance(view).mean() == pytest.approx(mask.mean(), abs=0.003)
    view = View(25, 0, shape.width, 2.1, (3.3, 1.7), 110)
    found, truth = cloth.transmittance(view)[0], traced(shape, view, 4).mean(axis=0)
    assert found.mean() == pytest.approx(truth.mean(), abs=0.008)


def test_an_image_of_wires_closes_as_cylinders_do():
    cloth = swatch(square_net(64, 52))
    for theta, phi in ((0, 0), (30, 0), (45, 45), (60, 90), (70, 0)):
        for footprint in (2, FAR):
            found = cloth.transmittance(View(theta, phi, 12, footprint, pixels=128)).mean()
            assert found == pytest.approx(round_views.cylinders(12 / 64, theta, phi), abs=0.025)


@pytest.mark.parametrize(
    ("preset", "fit", "bounds"),
    [
        ("INSECT_SCREEN", round_views.screen_fit, (0.035, 0.06)),
        ("VOILE", round_views.drapery_fit, (0.05, 0.05)),
    ],
)
@pytest.mark.first_case_quick
def test_presets_close_as_measured_cloth_does(preset, fit, bounds):
    cloth = Swatch(square_net(2, 1))
    bpy.ops.thick_surfaces.fabric_preset(material=cloth.material.name, preset=preset)
    for theta in (0, 30, 45, 60, 70):
        for phi in (0, 90):
            scenes.camera(theta, phi, width=0.2, pixels=(8, 8))
            found = 1 - scenes.render("ALBEDO")[..., 3].mean()
            assert found == pytest.approx(fit(cloth.fabric.openness, theta), abs=bounds[theta > 60])


def test_a_magnified_slanted_wire_has_a_straight_outline():
    y, x = np.indices((48, 48))
    cloth = swatch(((x + 3 * y) % 48 < 24) * 1.0)
    heights = cloth.drawn(View(0, 0, 8, 1 / 16, (12, 4), 96))[..., 3].sum(axis=0) / 16
    assert np.ptp(heights + np.arange(96) / 16 / 3) < 0.15


@pytest.fixture
def plain():
    return swatch(weave="PLAIN", openness=0.6)


def seen(cloth, theta, phi=0, footprint=FAR, pixels=4, shading="SHADED"):
    """The mean colour of the threads alone, and their coverage."""
    view = View(theta, phi, cloth.meta["thread_width"], footprint, pixels=pixels)
    mean = cloth.drawn(view, shading).mean(axis=(0, 1))
    return np.append(mean[:3] / mean[3], mean[3])


def point(sun, theta, phi):
    sun.rotation_euler = scenes.direction(theta, phi).to_track_quat("Z", "Y").to_euler()


def test_the_weft_has_its_own_colour_and_shows_most_to_a_view_along_the_warp(plain):
    plain.fabric.weft_color = (1, 0, 0)
    near = plain.drawn(View(0, 0, 9, 0.5, pixels=96))
    assert near[48, 24, 1] < 0.01 < 0.99 < near[24, 48, 1]
    warp = [seen(plain, *way, shading="ALBEDO")[1] for way in ((65, 90), (0, 0), (65, 0))]
    assert warp[0] < 0.4 < warp[1] < 0.6 < warp[2]


def test_a_lamp_behind_lustrous_yarn_makes_a_cross(plain):
    plain.fabric.luster, plain.fabric.roughness = 0.3, 0.3
    sun, found = scenes.light(use_shadow=False), []
    for phi in (0, 45, 90):
        point(sun, 162, phi)
        found.append(seen(plain, 0)[0])
    assert min(found[0], found[2]) > 2 * found[1]


def test_satin_shines_across_its_floats_and_the_other_way_on_its_back():
    cloth = swatch(weave="SATIN", openness=0.05, luster=1, translucency=0, roughness=0.3)
    sun, found = scenes.light(use_shadow=False), {}
    for side, theta in ((0, 60), (180, 120)):
        for phi in (0, 90):
            point(sun, theta, phi)
            found[side, phi] = seen(cloth, side)[0]
    assert found[0, 0] > 1.5 * found[0, 90]
    assert found[180, 90] > 1.5 * found[180, 0]


def test_yarn_details_do_not_repeat_and_fade_into_their_mean(plain):
    scenes.light(theta=40, phi=60, use_shadow=False)
    scenes.world((0.2, 0.2, 0.2))
    for name in ("twist", "fibre", "uneven_width", "uneven_spacing"):
        setattr(plain.fabric, name, 0.7)
    tile = plain.meta["size"][0]
    here, there = (plain.drawn(View(0, 0, 9, 1, (x, 0)), "SHADED") for x in (0, 7 * tile))
    assert np.abs(here - there).mean() > 0.03
    far = seen(plain, 30)
    for footprint in (1, 3, 8):
        assert seen(plain, 30, footprint=footprint, pixels=400) == pytest.approx(far, abs=0.035)


@pytest.mark.parametrize("profile", ["SQUARE", "ROUND"])
@pytest.mark.slow
def test_white_cloth_makes_no_light(profile):
    settings = {"sheen": 1, "luster": 0.5, "specular": 0.5, "translucency": 0.4}
    cloth = Swatch(weave="PLAIN", openness=0.5, profile=profile, **settings)
    sky = scenes.world((1, 1, 1))
    for theta in (0, 60, 80):
        assert 0.75 < seen(cloth, theta)[0] <= 1.005
    # Suns from all round add up to an even sky.
    sky.inputs["Color"].default_value = (0, 0, 0, 1)
    count = 96
    sun = scenes.light(energy=4 * math.pi / count, use_shadow=False)
    for theta in (0, 65):
        total = 0
        for index in range(count):
            point(sun, math.degrees(math.acos(1 - (2 * index + 1) / count)), 137.508 * index)
            total += seen(cloth, theta)[0]
        assert 0.7 < total <= 1.02


def test_extreme_round_settings_give_no_nan(plain):
    for name in ("twist", "fibre", "uneven_width", "uneven_spacing", "luster", "sheen"):
        setattr(plain.fabric, name, 1)
    plain.fabric.roughness = 0
    scenes.light(theta=180, use_shadow=False)
    for view in (View(89.9, 0, 1e4, 1), View(0, 0, 0, 0.01), View(0, 0, 9, 1), View(45, 90, 0, 90)):
        assert np.isfinite(plain.drawn(view, "SHADED")).all()
    for corner in plain.sheet.data.uv_layers[0].uv:
        corner.vector = (0.3, 0.3)
    assert np.isfinite(scenes.render()).all()
