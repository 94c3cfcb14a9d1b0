"""An 8-bit environment has the colours that Cycles gives it."""

import bpy
import numpy as np
import pytest

from tests.support import scenes


@pytest.mark.parametrize("space", ["sRGB", "Linear Rec.709", "Display P3", "Non-Color"])
def test_an_8_bit_environment_is_read_in_its_colour_space(tmp_path, space):
    painted = bpy.data.images.new("Sky", 8, 4)
    painted.pixels = [0.6, 0.4, 0.3, 1.0] * 32
    painted.save(filepath=str(tmp_path / "sky.png"))
    background = scenes.world((0, 0, 0))
    texture = background.id_data.nodes.new("ShaderNodeTexEnvironment")
    texture.image = bpy.data.images.load(str(tmp_path / "sky.png"))
    texture.image.colorspace_settings.name = space
    background.id_data.links.new(texture.outputs[0], background.inputs["Color"])
    scenes.camera(60, pixels=(4, 4))
    bpy.context.scene.render.film_transparent = False
    assert np.allclose(scenes.render(), scenes.cycles(tmp_path, 1), atol=0.005)
