"""While things move the preview does less, and at rest it is exact again."""

from unittest import mock

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.viewport import Viewport
from thick_surfaces.viewport import preview, status
from thick_surfaces.viewport.canvas import Canvas
from thick_surfaces.viewport.resources import textures
from thick_surfaces.viewport.scene import bound_material
from thick_surfaces.viewport.scene.gather import MeshCache

RED, GREEN, BLUE = np.eye(3)


@pytest.fixture
def viewport(scene):
    scene.thick_surfaces.view = "ALBEDO"
    scenes.camera(width=2)
    yield Viewport(16, 16)
    assert status.EVERYTHING not in status.messages


def test_the_first_layer_lies_over_the_mean_of_the_rest_until_the_view_rests(viewport):
    for color, z in ((GREEN, 0), (RED, 1), (BLUE, -1), (RED, -3)):
        scenes.sheet(scenes.veil(color, 0.5), 4, location=(0, 0, z))
    scenes.sheet(scenes.matte(RED), 4, location=(0, 0, -2))
    assert viewport.pixels(rough=True)[8, 8] == pytest.approx(
        (0.5, 3 / 16, 3 / 16, 7 / 8), abs=0.01
    )
    assert viewport.pixels()[8, 8] == pytest.approx((0.5, 0.25, 0.125, 7 / 8), abs=0.01)


def test_playback_reads_nothing_back_and_has_rough_shadows_until_it_stops(scene, viewport):
    settings = scene.thick_surfaces
    settings.view, settings.use_scene_lights, settings.quality = "SHADED", True, "DRAFT"
    scenes.sheet(scenes.veil((1, 1, 1), 0.9, translucency=0), 4)
    veil = scenes.veil((1, 1, 1), 0.25)
    casters = [scenes.sheet(veil, 1.2, location=(z, 0, z)) for z in (2, 2.5, 3, 3.5, 4)]
    scenes.light(theta=45)
    scenes.world((0, 0, 0))
    shadowed = viewport.pixels()[8, 8, 0]
    assert shadowed == pytest.approx(0.9 * 0.5**0.5 * 0.75**5, abs=0.01)
    casters[0].location.y = 5
    viewport.look()
    with mock.patch.object(preview, "_is_playing", return_value=True):
        with (
            mock.patch.object(textures, "read", side_effect=AssertionError),
            mock.patch.object(Canvas, "_overlay_alpha", side_effect=AssertionError),
            viewport.bound(),
        ):
            viewport.redraw()
        assert viewport.pixels()[8, 8, 0] == pytest.approx(shadowed / 0.75**2, abs=0.01)
    assert viewport.pixels()[8, 8, 0] == pytest.approx(shadowed / 0.75, abs=0.01)


def test_a_move_needs_no_walk_over_the_scene_and_reads_no_material(viewport):
    first = scenes.sheet(scenes.veil(RED, 0.5), location=(-0.5, -0.5, 0))
    second = scenes.link("Copy", first.data)
    second.location = 0.5, -0.5, 0
    viewport.pixels()
    second.location.y = 0.5
    with (
        mock.patch.object(MeshCache, "gather", side_effect=AssertionError),
        mock.patch.object(bound_material, "thick", side_effect=AssertionError),
    ):
        assert viewport.pixels()[4::8, 4::8, 3] == pytest.approx(np.eye(2) / 2, abs=0.01)
    second.display_type = "WIRE"
    assert viewport.pixels()[12, 12, 3] == 0


def test_moving_an_instancer_or_what_it_shows_moves_the_instances(scene, viewport):
    sheet = scenes.sheet(scenes.veil(RED, 0.5), location=(-0.5, -0.5, 0))
    holder = scenes.link("Holder", None)
    holder.instance_type, holder.instance_collection = "COLLECTION", bpy.data.collections.new("Set")
    holder.instance_collection.objects.link(sheet)
    holder.location.x = 1
    viewport.pixels()
    holder.location.y = 1
    assert viewport.pixels()[4::8, 4::8, 3] == pytest.approx(np.eye(2) / 2, abs=0.01)
    sheet.location.x = -1.5
    assert viewport.pixels()[4::8, 4::8, 3].ravel() == pytest.approx((0, 0, 0.5, 0), abs=0.01)


def test_a_setting_that_changes_just_after_a_move_is_not_missed(viewport):
    material = scenes.veil(RED, 0.5)
    sheet = scenes.sheet(material, 4)
    viewport.pixels()
    sheet.location.z = 0.1
    viewport.look()
    material.thick_surface.fabric.color = GREEN
    assert viewport.pixels()[8, 8] == pytest.approx((0, 0.5, 0, 0.5), abs=0.01)
