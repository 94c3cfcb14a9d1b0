"""Layers of fabric, relief and ordinary objects come out in the right order."""

import math

import numpy as np
import pytest

from tests.support import scenes

RED, GREEN, BLUE = np.eye(3)


def over(layers):
    """The exact composite of (colour, alpha), front first."""
    total = np.zeros(4)
    for color, alpha in layers:
        total += (1 - total[3]) * alpha * np.append(color, 1.0)
    return total


def crossing_sheets():
    scenes.sheet(scenes.veil(RED, 0.5), 4).rotation_euler.y = math.radians(30)
    scenes.sheet(scenes.veil(BLUE, 0.5), 4).rotation_euler.y = math.radians(-30)
    scenes.camera(pixels=(33, 8))


def pleats(alpha, count=20):
    """One mesh folded to and fro along X, each face in its own colour, the faces shuffled.

    Returns the colours from the top down.
    """
    rng = np.random.default_rng(5)
    palette = [RED, GREEN, BLUE]
    picks = rng.integers(3, size=count)
    points = [(2 * (-1) ** i, y, -0.1 * i) for i in range(count + 1) for y in (-2, 2)]
    order = rng.permutation(count)
    faces = [(2 * i, 2 * i + 1, 2 * i + 3, 2 * i + 2) for i in order]
    obj = scenes.mesh(points, faces, uvs=scenes.SQUARE * count)
    for color in palette:
        obj.data.materials.append(scenes.veil(color, alpha))
    obj.data.polygons.foreach_set("material_index", picks[order].tolist())
    scenes.camera(pixels=(16, 16))
    return [palette[pick] for pick in picks]


def test_crossing_sheets_swap_order_where_they_cross():
    crossing_sheets()
    picture = scenes.render("ALBEDO")
    assert np.abs(picture[:, :16] - over([(RED, 0.5), (BLUE, 0.5)])).max() < 0.01
    assert np.abs(picture[:, 17:] - over([(BLUE, 0.5), (RED, 0.5)])).max() < 0.01
    assert picture[:, 16, 3] == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.5])
def test_ten_shuffled_pleats_match_the_exact_composite(alpha):
    exact = over([(color, alpha) for color in pleats(alpha)])
    assert np.abs(scenes.render("ALBEDO") - exact).max() < 0.01


def test_layers_past_the_limit_keep_their_coverage_and_mean_colour(scene):
    colors = pleats(0.2, count=8)
    scene.thick_surfaces.peel_layers = 2
    rest = (np.mean(colors[2:], axis=0), 1 - 0.8**6)
    expected = over([(colors[0], 0.2), (colors[1], 0.2), rest])
    assert np.abs(scenes.render("ALBEDO") - expected).max() < 0.01


def test_doubled_faces_are_two_layers():
    points = [(x * 4 - 2, y * 4 - 2, 0) for x, y in scenes.SQUARE] * 2
    scenes.mesh(points, [(0, 1, 2, 3), (4, 5, 6, 7)], scenes.veil(RED, 0.6), scenes.SQUARE * 2)
    scenes.camera(pixels=(8, 8))
    assert np.abs(scenes.render("ALBEDO") - over([(RED, 0.6)] * 2)).max() < 0.01


@pytest.mark.parametrize("theta", [0, 180])
def test_sort_orders_the_triangles_of_a_mesh_from_either_side(scene, theta):
    stripes = np.array([[RED, GREEN, BLUE]]).repeat(4, axis=1)
    surface = scenes.veil((1, 1, 1), 0.5, color_image=scenes.image(stripes))
    heights = (0.0, 2.0, -2.0)
    points = [(x - 0.5, y - 0.5, z) for z in heights for x, y in scenes.SQUARE]
    uvs = np.repeat([(1 / 6, 0.5), (3 / 6, 0.5), (5 / 6, 0.5)], 4, axis=0)
    uvs += np.tile(scenes.SQUARE, (3, 1)) * 0.01
    scenes.mesh(points, np.arange(12).reshape(3, 4), surface, uvs)
    scenes.camera(theta, pixels=(8, 8))
    scene.thick_surfaces.transparency = "SORT"
    from_top = [(GREEN, 0.5), (RED, 0.5), (BLUE, 0.5)]
    assert np.abs(scenes.render("ALBEDO") - over(from_top[:: -1 if theta else 1])).max() < 0.01


def test_stipple_covers_whole_pixels_and_averages_to_the_composite(scene):
    colors = pleats(0.3, count=4)
    scenes.camera(pixels=(128, 128))
    scene.thick_surfaces.transparency = "STIPPLE"
    assert set(np.unique(scenes.render("ALBEDO")[..., 3])) == {0.0, 1.0}
    for samples in (1, 4):
        mean = scenes.render(samples=samples).mean(axis=(0, 1))
        assert mean == pytest.approx(over([(color, 0.3) for color in colors]), abs=0.015)


@pytest.mark.parametrize("order", ["PEEL", "SORT"])
def test_an_ordinary_object_between_two_layers_hides_the_farther(scene, order):
    scenes.sheet(scenes.veil(RED, 0.5), 2, location=(0, 0, 1))
    scenes.sheet(scenes.matte(GREEN), 2, location=(-1, 0, 0))
    scenes.sheet(scenes.veil(BLUE, 0.5), 2, location=(0, 0, -1))
    scenes.camera(pixels=(8, 8))
    scene.thick_surfaces.transparency = order
    picture = scenes.render("ALBEDO")
    assert np.abs(picture[:, :4] - over([(RED, 0.5), (GREEN, 1)])).max() < 0.01
    assert np.abs(picture[:, 4:] - over([(RED, 0.5), (BLUE, 0.5)])).max() < 0.01


@pytest.mark.parametrize("order", ["PEEL", "SORT"])
def test_fabric_shows_over_water_and_not_from_under_its_ground(scene, order):
    scenes.sheet(scenes.pond(GREEN), 2)
    scenes.sheet(scenes.veil(RED, 0.5), 2, location=(-1, 0, 1))
    scenes.sheet(scenes.veil(BLUE, 0.5), 2, location=(0, 0, -1))
    scenes.camera(pixels=(8, 8))
    scene.thick_surfaces.transparency = order
    picture = scenes.render("ALBEDO")
    assert np.abs(picture[:, :4] - over([(RED, 0.5), (GREEN, 1)])).max() < 0.01
    assert np.abs(picture[:, 4:] - over([(GREEN, 1)])).max() < 0.01
