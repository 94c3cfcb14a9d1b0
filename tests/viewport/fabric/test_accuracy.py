"""The fabric shader on real meshes, against closed forms, the tracer and Cycles."""

import math
from dataclasses import replace

import bpy
import numpy as np
import pytest

from tests.support import fabric_masks, fabric_views, scenes, swatches
from tests.support.fabric_views import Swatch, View, errors, square_net, traced
from thick_surfaces.bake import tracer
from thick_surfaces.viewport import fabric as fabric_inputs

DIAGONAL = (np.add.outer(np.arange(12), np.arange(12)) % 12 < 3) * 1.0


@pytest.mark.parametrize("model", ["FULL", "WALLS"])
def test_lbnl_values_hold_from_both_sides_in_every_quadrant(model):
    swatch = Swatch(square_net(10, 5), model=model)
    cases = [(0, 0, 0.25)]
    for turn in (0, 90, 180, 270):
        cases += [(45, turn, 0.2), (45, 45 + turn, 0.184289)]
    for theta, phi, expected in cases:
        for side in (theta, 180 - theta):
            found = swatch.transmittance(View(side, phi, 1.0, 40, pixels=16)).mean()
            assert found == pytest.approx(expected, abs=0.005)


def test_lbnl_value_holds_when_pixels_line_up_with_texels():
    swatch = Swatch(square_net(10, 5))
    for footprint in (0.25, 0.5, 1.0, 2.0):
        view = View(60, 0, 1 / math.tan(math.radians(60)), footprint, pixels=80)
        assert swatch.transmittance(view).mean() == pytest.approx(0.2, abs=0.005)


def test_walls_on_the_gpu_equal_the_tracer_within_one_texel_and_stay_closed_past_it():
    rng = np.random.default_rng(4)
    mask = rng.random((13, 22)) ** 3
    swatch = Swatch(mask, model="WALLS")
    for phi in rng.uniform(0, 360, 5):
        view = View(45, phi, rng.uniform(0.2, 1), 8)
        truth = tracer.mean_transmittance(mask, view.reach)
        assert swatch.transmittance(view).mean() == pytest.approx(truth, abs=0.005)
    found = swatch.transmittance(View(80, 45, 5, 8)).mean()
    assert found == pytest.approx(tracer.mean_transmittance(mask, (1, 1)), abs=0.005)


def check_against_the_tracer(swatch):
    views = fabric_views.random_views(2, swatch, (0.25, 1, 4, 16, 64), each=2)
    means, rmses = np.abs(
        [errors(swatch.transmittance(v), traced(swatch.mask, v)) for v in views]
    ).T
    assert means.mean() <= 0.005
    assert means.max() <= 0.02
    assert rmses.max() <= 0.03


@pytest.mark.parametrize("name", ["Lace", "Twill", "Chain-link", "Slats", "One-texel net"])
@pytest.mark.slow
def test_generated_masks_match_the_tracer_at_any_distance(name):
    check_against_the_tracer(swatches.GENERATED[name]())


@pytest.mark.parametrize("name", swatches.REAL)
@pytest.mark.slow
def test_real_masks_match_the_tracer_at_any_distance(name, shared):
    check_against_the_tracer(swatches.from_file(shared / "textures" / name))


@pytest.mark.parametrize("make", [fabric_masks.grating, fabric_masks.leaves])
@pytest.mark.slow
def test_wide_threads_match_the_tracer_where_rays_stride(make):
    swatch = Swatch(make(1024))
    for view in fabric_views.random_views(5, swatch, (2, 5, 9), each=3):
        mean, rmse = errors(swatch.transmittance(view), traced(swatch.mask, view, rays=12))
        assert abs(mean) <= 0.02
        assert rmse <= 0.03


def test_striding_rays_still_meet_a_thin_wire_among_wide_threads():
    mask = np.zeros((1, 256))
    mask[0, :127] = mask[0, 190] = 1
    swatch = Swatch(mask)
    assert "WIDE_THREADS" in fabric_inputs.tracing_inputs(swatch.material, "NORMAL").defines
    for phi in (0, 30, 60, 80, 215):
        view = View(45, phi, 40, 8, pixels=64)
        mean, rmse = errors(swatch.transmittance(view), traced(mask, view))
        assert abs(mean) < 0.003
        assert rmse < 0.015


def test_walls_of_half_a_pixel_are_in_the_right_place_up_close():
    swatch = Swatch(square_net(6, 5))
    for footprint in (0.25, 0.5):
        view = View(50, 40, 0.65 * footprint, footprint)
        assert errors(swatch.transmittance(view), traced(swatch.mask, view))[1] < 0.015


@pytest.mark.slow
def test_there_is_no_pop_between_walked_and_baked():
    swatch = Swatch(fabric_views.lace(64))
    scenes.light(theta=50, phi=70, use_shadow=False)
    scenes.world((0.2, 0.2, 0.2))
    views = [View(50, 30, 3, 1.25**step, pixels=96) for step in range(10)]
    assert swatch.drawn(views[0], "STEPS")[..., :3].any()
    assert not swatch.drawn(views[-1], "STEPS")[..., :3].any()
    means = np.array([swatch.drawn(view, "SHADED").mean(axis=(0, 1)) for view in views])
    assert np.abs(np.diff(means, axis=0)).max() < 0.015


def test_a_one_texel_wire_keeps_its_coverage_as_the_camera_pulls_away():
    mask = np.zeros((64, 64))
    mask[:, 20] = 1
    swatch = Swatch(mask)
    for footprint in (1, 2, 4, 16, 64):
        for theta, width in ((0, 1), (60, 1 + math.sqrt(3))):
            coverage = swatch.drawn(View(theta, 0, 1, footprint, pixels=64))[..., 3].mean()
            assert coverage == pytest.approx(width / 64, rel=0.1)


def test_a_weave_near_one_period_a_pixel_has_less_moire_than_one_sample_alpha():
    mask = square_net(8, 5)
    swatch = Swatch(mask)
    for view in (View(0, 2, 2, 7.6), View(20, 2, 2, 8.3)):
        one_sample = tracer.trace(mask, fabric_views.pixel_centres(view), (0, 0))
        assert swatch.transmittance(view).std() < 0.2 * one_sample.std()


def test_cycles_agrees_on_really_extruded_threads(tmp_path):
    mask = (fabric_views.lace(32) > 0.5) * 1.0
    swatch, view = Swatch(mask), View(55, 30, 2.5, 1.0)
    ours = swatch.transmittance(view)
    bpy.data.objects.remove(swatch.sheet)
    fabric_views.extruded(mask, view.thickness, repeats=3)
    mean, rmse = errors(ours, 1 - scenes.cycles(tmp_path, samples=32)[..., 3])
    assert abs(mean) < 0.005
    assert rmse < 0.02


@pytest.mark.parametrize("footprint", [0.5, 30])
@pytest.mark.parametrize(
    "matrix",
    [((-1, 0), (0, 1)), ((0.6, -0.8), (0.8, 0.6)), ((2.5, 0), (0, 0.5)), ((1, 0.7), (0, -1))],
    ids=["mirrored", "rotated", "stretched", "sheared"],
)
def test_reach_follows_the_uv_jacobian(matrix, footprint):
    swatch, view = Swatch(DIAGONAL, thickness_unit="LENGTH"), View(50, 25, 2.5, footprint)
    swatch.frame(view)
    uvs = swatch.sheet.data.uv_layers[0].uv
    for corner in uvs:
        corner.vector = np.dot(matrix, corner.vector)
    points = fabric_views.ray_points(view, 24) @ np.transpose(matrix)
    truth = tracer.trace(DIAGONAL, points, np.dot(matrix, view.reach)).mean(axis=-1)
    mean, rmse = errors(1 - scenes.render("ALBEDO")[..., 3], truth)
    assert abs(mean) < 0.01
    assert rmse < 0.03


def test_scaling_the_object_thins_a_length_but_not_a_count_of_texels():
    swatch, view = Swatch(square_net(10, 5)), View(45, 0, 2.0, 60, pixels=16)
    for unit, expected in (("TEXEL", 0.15), ("LENGTH", 0.2)):
        swatch.fabric.thickness_unit = unit
        swatch.sheet.scale = (2, 2, 7)
        assert swatch.transmittance(view).mean() == pytest.approx(expected, abs=0.005)


def test_a_non_square_texel_is_as_long_as_the_square_of_its_area():
    swatch = Swatch(square_net(10, 5))
    swatch.material.thick_surface.tiling = (4, 1)
    for phi, expected in ((0, 0.15), (90, 0.225)):
        found = swatch.transmittance(View(45, phi, 1.0, 60, pixels=16)).mean()
        assert found == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("extension", ["MIRROR", "CLIP"])
@pytest.mark.slow
def test_extensions_match_the_tracer(extension):
    mask = np.tile(DIAGONAL, (4, 4))
    swatch = Swatch(mask)
    swatch.material.thick_surface.extension = extension
    near = View(50, 40, 3.0, 0.7, centre=(5, 8))
    for view in (near, replace(near, footprint=6), replace(near, footprint=60)):
        mean, rmse = errors(swatch.transmittance(view), traced(mask, view, extension=extension))
        assert abs(mean) < 0.01
        assert rmse < 0.03
    swatch.fabric.model, thin = "WALLS", replace(near, thickness=0.8, footprint=2)
    mean, rmse = errors(swatch.transmittance(thin), traced(mask, thin, extension=extension))
    assert abs(mean) < 0.005
    assert rmse < 0.02


@pytest.mark.parametrize("quality", ["DRAFT", "HIGH"])
def test_other_qualities_keep_the_mean(quality, scene):
    scene.thick_surfaces.quality = quality
    swatch = Swatch(square_net(12, 9))
    for view in fabric_views.random_views(3, swatch, (0.5, 3, 20), each=2):
        assert abs(errors(swatch.transmittance(view), traced(swatch.mask, view))[0]) < 0.02
