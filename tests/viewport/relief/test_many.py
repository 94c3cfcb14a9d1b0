"""Many reliefs in one scene."""

import math

import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from tests.support.viewport import Viewport
from thick_surfaces.viewport import still
from thick_surfaces.viewport.relief import light_maps

COUNT, PIXELS = 14, 24


def round_tower():
    x, y = np.indices((32, 32)) - 15.5
    return np.clip(5 - np.hypot(x, y), 0, 1)


def row_of_copies(material, count, scale=1.0):
    """Linked duplicates side by side, each turned further about Z."""
    original = scenes.sheet(material, 1 / scale)
    mesh, original.hide_render = original.data, True
    for index in range(count):
        copy = scenes.link("Copy", mesh)
        copy.location.x, copy.scale = 1.5 * (index - (count - 1) / 2), (scale,) * 3
        copy.rotation_euler.z = index * math.tau / (count + 1)
    scenes.light(theta=45, phi=180)
    scenes.camera(width=1.5 * count, pixels=(count * PIXELS, PIXELS))


@pytest.mark.parametrize("scale", [1.0, 1e-4])
def test_every_linked_duplicate_has_its_shadow_away_from_the_sun(scene, scale):
    scene.thick_surfaces.quality = "DRAFT"
    row_of_copies(relief.relief(round_tower(), depth=0.25, occlusion=0.0), COUNT, scale)
    picture = scenes.render(samples=4)
    darkness = (picture[..., 3] * math.sqrt(0.5) - picture[..., 0]).clip(0)
    y, x = np.indices((PIXELS, PIXELS)) - (PIXELS - 1) / 2
    for tile in np.split(darkness, COUNT, axis=1):
        assert abs(math.degrees(math.atan2((tile * y).sum(), (tile * x).sum()))) < 6


def test_copies_that_get_no_caustics_of_their_own_are_named(scene):
    scene.thick_surfaces.quality = "DRAFT"
    row_of_copies(relief.relief(round_tower(), layer="WAVES", shadows="NONE"), 9)
    (message,) = still.Shot(scene).messages
    assert "face more than 8 ways" in message


def test_an_edit_among_many_reliefs_draws_only_its_own_map(scene):
    scene.thick_surfaces.quality, scene.thick_surfaces.use_scene_lights = "DRAFT", True
    material = relief.relief(round_tower())
    copies = [material.copy() for _ in range(26)]
    for index, copy in enumerate(copies):
        scenes.sheet(copy, location=(index, 0, 0))
    scenes.light(theta=10)
    scenes.camera(pixels=(4, 4))
    viewport = Viewport(4, 4)
    for draw in (viewport.pixels, scenes.render):
        draw()
        before = light_maps.counts["shadows"]
        copies[3].thick_surface.relief.depth += 0.01
        draw()
        assert light_maps.counts["shadows"] == before + 1
