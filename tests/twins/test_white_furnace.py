"""A clear layer neither makes nor loses light: over white ground, it vanishes in a white sky."""

import pytest

from tests.support import scenes
from tests.support.node_scenes import with_nodes


@pytest.mark.parametrize("renderer", ["preview", "Cycles"])
def test_white_ground_under_a_clear_layer_is_as_bright_as_a_white_sky(renderer, tmp_path):
    material = scenes.pond((1, 1, 1), tint=(1, 1, 1), wet_darkening=0.0, occlusion=0.0)
    relief = material.thick_surface.relief
    scenes.sheet(material, size=10)
    scenes.world((1, 1, 1))
    if renderer == "Cycles":
        with_nodes(material)
    field, found = relief.bl_rna.properties["ior"], {}
    # The views that are past the critical angle of a thin layer see only the sky.
    for ior, theta in (
        (field.hard_min, 5),
        (0.75, 30),
        (0.75, 60),
        (1, 30),
        (1.333, 60),
        (4, 30),
        (field.hard_max, 0),
    ):
        relief.ior = ior
        scenes.camera(theta, width=0.5, pixels=(8, 8))
        picture = scenes.cycles(tmp_path, 8) if renderer == "Cycles" else scenes.render("SHADED")
        found[ior, theta] = picture[..., :3].mean()
    assert found == pytest.approx(dict.fromkeys(found, 1.0), abs=0.01)
