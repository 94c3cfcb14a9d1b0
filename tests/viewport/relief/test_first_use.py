"""What someone sees who picks a height map, bakes, and changes nothing else."""

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from tests.support.viewport import Viewport

HILLS = 0.5 + 0.5 * np.sin(np.arange(64) / 64 * 2 * np.pi)[None]


@pytest.mark.parametrize("heights", [HILLS * 0.3, HILLS * 0.3 + 0.7])
def test_the_first_level_floods_the_low_ground_wherever_it_lies(heights):
    material = relief.relief(heights)
    material.thick_surface.relief.layer = "LEVEL"
    relief.floor(material)
    scenes.camera()
    assert (scenes.render("FRESNEL")[..., 2] > 0.5).mean() == pytest.approx(0.5, abs=0.05)


def test_the_first_level_covers_a_flat_floor():
    assert relief.relief([[0.2]]).thick_surface.relief.level == pytest.approx(0.6)
    assert relief.relief([[0.8]]).thick_surface.relief.level == pytest.approx(0.9)


@pytest.mark.parametrize("choice", ["none", "set", "set to the same", "keyed", "driven"])
def test_a_bake_moves_only_a_level_that_nobody_chose(choice):
    material = relief.relief(HILLS * 0.4)
    settings = material.thick_surface.relief
    if choice.startswith("set"):
        settings.level = 0.6 if choice == "set" else settings.level
    elif choice != "none":
        (settings.keyframe_insert if choice == "keyed" else settings.driver_add)("level")
    before, settings.height_invert = settings.level, True
    scenes.baked(material)
    assert settings.level == pytest.approx(0.8 if choice == "none" else before)


def test_a_level_set_before_the_first_bake_stays():
    assert relief.relief(HILLS, level=0.6).thick_surface.relief.level == pytest.approx(0.6)


def test_shallow_water_on_brown_ground_is_blue_in_solid_mode():
    material = relief.relief(HILLS * 0.2, color=(0.2, 0.14, 0.08), layer="LEVEL")
    relief.floor(material)
    scenes.camera(50, 90, pixels=(32, 32))
    wet = scenes.render("FRESNEL")[..., 2] > 0.5
    bpy.context.scene.thick_surfaces.view = "SHADED"
    red, _, blue, _ = np.moveaxis(Viewport(32, 32).pixels(), 2, 0)
    assert np.median((blue / red)[wet]) > 1.1
    assert np.median((blue / red)[~wet]) < 0.6
