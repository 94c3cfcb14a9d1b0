"""The fabric's colours, filters and lighting."""

import math

import numpy as np
import pytest

from tests.support import scenes
from tests.support.fabric_views import Swatch, View, lace, square_net
from thick_surfaces.bake import walls
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials import store
from thick_surfaces.viewport import fabric as fabric_inputs
from thick_surfaces.viewport.fabric import baked_maps
from thick_surfaces.viewport.resources import mip_atlas, textures

NET = square_net(16, 12)
CLOSE, DISTANT = View(50, 0, 4, 0.25, (8, 6)), View(50, 0, 4, 40, pixels=16)
FILTERS = ["ANISOTROPIC", "TRILINEAR", "BILINEAR", "LINEAR", "NEAREST"]


def brightness(swatch, view):
    """The mean lit colour of the threads alone."""
    mean = swatch.drawn(view, "SHADED").mean(axis=(0, 1))
    return mean[0] / mean[3]


def test_head_on_every_model_is_plain_alpha():
    mask = lace(48)
    swatch = Swatch(mask)
    for model in ("FULL", "WALLS", "FLAT"):
        swatch.fabric.model = model
        assert np.abs(swatch.drawn(View(0, 0, 5, 1, (24, 24)))[..., 3] - mask).max() < 0.005


@pytest.mark.parametrize("view", [CLOSE, DISTANT], ids=["close", "distant"])
def test_walls_have_their_own_colour(view):
    swatch = Swatch(NET, color=(1, 0, 0), wall_color=(0, 0, 1), wall_blend="REPLACE")
    view = View(45, 0, 1.0, view.footprint, pixels=64 if view is DISTANT else 181)
    for model in ("FULL", "WALLS"):
        swatch.fabric.model = model
        red, _, blue, _ = swatch.drawn(view).mean(axis=(0, 1))
        assert red == pytest.approx(NET.mean(), abs=0.02)
        assert blue == pytest.approx(12 / 256, abs=0.004)


def test_faces_move_with_parallax_and_the_wall_seen_faces_the_viewer():
    mask = np.zeros((1, 64))
    mask[0, 30:34] = 1
    swatch = Swatch(mask, color=(1, 0, 0), wall_color=(0, 0, 1), wall_blend="REPLACE")
    row = swatch.drawn(View(60, 0, 4, 0.25, (32, 0)))[24]
    x = (np.arange(48) - 23.5) * 0.5
    shift = 2 * math.tan(math.radians(60))
    assert np.average(x, weights=row[:, 0]) == pytest.approx(-shift, abs=0.15)
    assert np.average(x, weights=row[:, 2]) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("name", FILTERS)
def test_no_filter_lets_the_colour_under_holes_show(name):
    mask = np.tile(square_net(6, 4), (5, 3))
    color = np.dstack([mask, 1 - mask, 0 * mask, mask])
    swatch = Swatch(mask, color_image=scenes.image(color), filter=name)
    for footprint in (0.3, 1.5, 20):
        red, green, _, alpha = np.moveaxis(swatch.drawn(View(40, 20, 2, footprint)), -1, 0)
        assert green.max() < 0.002
        assert np.abs(red - alpha).max() < 0.01


def test_the_four_filters_blend_texels_and_levels_as_named():
    mask = np.kron(np.random.default_rng(0).random((8, 8)), np.ones((2, 2)))
    swatch = Swatch(mask, model="FLAT")
    view = View(0, 0, 1, 2**1.25, (0.3, 0.4), pixels=12)
    at = (np.arange(12) - 5.5) * view.footprint + np.array(view.centre)[:, None]

    def level(cell, smooth):
        values = mask.reshape(16 // cell, cell, 16 // cell, cell).mean(axis=(1, 3))
        for p in at / cell:
            below, share = (np.floor(p - 0.5), (p - 0.5) % 1) if smooth else (np.floor(p), 0)
            taken = [values.take(below.astype(int) + i, 1, mode="wrap") for i in (0, 1)]
            values = (taken[0] * (1 - share) + taken[1] * share).T
        return values

    for name, smooth, blend in (
        ("NEAREST", False, 0),
        ("BILINEAR", True, 0),
        ("LINEAR", False, 0.25),
        ("TRILINEAR", True, 0.25),
    ):
        swatch.fabric.filter = name
        expected = level(2, smooth) * (1 - blend) + level(4, smooth) * blend
        assert np.abs(swatch.drawn(view)[..., 3] - expected).max() < 0.01


@pytest.mark.parametrize("size", [(1, 1), (3, 70), (70, 3), (37, 53), (64, 64), (130, 17)])
def test_no_level_of_an_atlas_overwrites_another_or_its_border(size):
    values = np.random.default_rng(0).random(size)
    atlas = mip_atlas.build(textures.from_array(values, "R32F"), "R32F")
    texels = textures.read(atlas.texture)[..., 0]
    for level in range((max(size) - 1).bit_length() + 1):
        x, y, columns, rows = mip_atlas.place(*atlas.size, level)
        bordered = texels[y - 1 : y + rows + 1, x - 1 : x + columns + 1]
        assert np.array_equal(bordered, np.pad(bordered[1:-1, 1:-1], 1, "wrap"))
        assert bordered[1:-1, 1:-1].mean() == pytest.approx(values.mean(), abs=1e-4)


def test_anisotropic_keeps_wires_that_run_away_from_the_viewer():
    swatch, view = Swatch((np.arange(8) < 4)[:, None] * np.ones(8)), View(80, 0, 0.1, 1)
    assert swatch.drawn(view)[..., 3].std() > 0.35
    swatch.fabric.filter = "TRILINEAR"
    assert swatch.drawn(view)[..., 3].std() < 0.2


def test_the_lod_view_goes_from_red_through_yellow_to_green():
    swatch = Swatch(NET)
    for footprint, color in ((0.5, (1, 0, 0)), (2, (1, 1, 0)), (4, (0, 1, 0))):
        found = swatch.drawn(View(0, 0, 1, footprint, pixels=8), "LOD")
        assert found[4, 4, :3] == pytest.approx(color, abs=0.01)


def test_a_mask_may_differ_from_the_colour_in_size_and_tiling():
    color = scenes.image(np.repeat([[(1, 0, 0), (0, 0, 1)]], 25, axis=1))
    swatch = Swatch(square_net(4, 2), color_image=color, mask_tiling=(8, 8))
    picture = swatch.drawn(View(0, 0, 1, 1, (16, 16), pixels=32))
    assert np.abs(picture[..., 3] - np.tile(square_net(4, 2), (8, 8))).max() < 0.01
    assert picture[:, 1:15, 2].max() < 0.01
    assert picture[:, 17:31, 0].max() < 0.01


def test_pattern_only_is_even_and_closes_with_the_angle():
    color = scenes.image(np.full((3, 5, 3), 0.5))
    swatch = Swatch(weave="SLATS", openness=0.75, pattern_only=True, color_image=color)
    for theta in (0, 45, 60):
        picture = swatch.drawn(View(theta, 90, 8, 0.5, pixels=16))
        expected = 0.25 + 8 * math.tan(math.radians(theta)) / 64
        assert picture[..., 3] == pytest.approx(expected, abs=0.005)
        assert picture[..., 0] == pytest.approx(0.5 * expected, abs=0.005)


def test_light_from_behind_glows_by_the_translucency():
    swatch, view = Swatch(NET, translucency=0.3), View(0, 0, 1, 40, pixels=8)
    sun = scenes.light(theta=180, use_shadow=False)
    assert brightness(swatch, view) == pytest.approx(0.3, abs=0.005)
    sun.rotation_euler = (0, 0, 0)
    assert brightness(swatch, view) == pytest.approx(0.7, abs=0.005)
    assert brightness(swatch, View(180, 0, 1, 40, pixels=8)) == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("view", [CLOSE, DISTANT], ids=["close", "distant"])
def test_walls_are_lit_from_their_own_side(view):
    swatch = Swatch(NET, color=(0, 0, 0), wall_blend="REPLACE", translucency=0)
    sun = scenes.light(theta=45, phi=0, use_shadow=False)
    facing = brightness(swatch, view)
    sun.rotation_euler = (0, math.radians(-45), 0)
    assert facing > 0.1
    assert brightness(swatch, view) < 0.15 * facing


def test_deep_holes_darken_toward_their_middle():
    scenes.world((1, 1, 1))
    swatch = Swatch((np.arange(16) < 8) * np.ones((2, 1)), translucency=0, occlusion=1)
    shallow, deep = (brightness(swatch, View(45, 0, h, 0.5)) for h in (0.5, 40))
    swatch.fabric.occlusion = 0
    assert brightness(swatch, View(45, 0, 40, 0.5)) == pytest.approx(1, abs=0.01)
    assert deep < 0.85 < 0.97 < shallow


def test_sheen_brightens_grazing_views_most():
    swatch = Swatch(NET, model="FLAT", color=(0.3, 0.3, 0.3))
    scenes.light(theta=45, use_shadow=False)
    views = [View(theta, 0, 1, 40, pixels=8) for theta in (0, 75)]
    matte = np.array([brightness(swatch, view) for view in views])
    swatch.fabric.sheen = 1
    head_on, grazing = [brightness(swatch, view) for view in views] - matte
    assert grazing > 5 * head_on > 0


@pytest.mark.parametrize(("normal_format", "rise"), [("OPENGL", 0.6), ("DIRECTX", -0.6)])
def test_a_normal_map_tilts_the_faces(normal_format, rise):
    image = scenes.image(np.full((4, 4, 3), (0.5, 0.8, 0.9)))
    swatch = Swatch(NET, normal_image=image, normal_format=normal_format, translucency=0)
    scenes.light(theta=30, phi=90, use_shadow=False)
    expected = rise * 0.5 + 0.8 * math.cos(math.radians(30))
    assert brightness(swatch, View(0, 0, 1, 40, pixels=8)) == pytest.approx(expected, abs=0.01)


def test_extreme_settings_give_no_nan():
    swatch = Swatch(weave="TULLE", openness=0.8, sheen=1)
    scenes.light(theta=90, use_shadow=False)
    for view in (
        View(40, 25, 7, 0.3),
        View(89.9, 0, 1e4, 1),
        View(0, 0, 0, 0.01),
        View(45, 90, 0, 9),
    ):
        assert np.isfinite(swatch.drawn(view, "SHADED")).all()
    swatch.fabric.thickness = 3
    for corner in swatch.sheet.data.uv_layers[0].uv:
        corner.vector = (0.3, 0.3)
    assert np.isfinite(scenes.render()).all()


def test_only_what_is_used_goes_to_the_gpu_within_16_bytes_a_texel():
    swatch = Swatch(lace(512))
    sizes = {"R16F": 2, "RGBA8": 4, "RGBA16F": 8}
    used = {}
    for model in ("FULL", "WALLS", "FLAT"):
        swatch.fabric.model = model
        inputs = fabric_inputs.tracing_inputs(swatch.material, "NORMAL")
        assert not {"SHEEN", "NORMAL_IMAGE", "COLOR_IMAGE"} & set(inputs.defines)
        used[model] = sum(t.width * t.height * sizes[t.format] for t in inputs.textures.values())
    assert used["FLAT"] < 4 * 512**2
    assert used["FULL"] <= 16 * 512**2
    assert used["WALLS"] <= 16 * 512**2


def test_the_walls_counts_are_not_stored_and_the_gpu_counts_them_exactly():
    values = np.random.default_rng(0).integers(0, 256, (12, 20), np.uint8)
    mask = store.load(Swatch(values / 255, mask_denoise=False).material, "mask")
    for name, counts in zip(("walls", "corners"), finish(walls.counts(values)), strict=True):
        assert name not in mask.images
        found = textures.read(baked_maps.counts_of(mask, name).texture, (1, 1, 20, 12))
        assert np.array_equal(np.rint(found * 255), counts)
