"""A relief with no ground still exports, and says what it leaves behind."""

from unittest import mock

import bpy
import pytest

from tests.support import relief_scenes
from thick_surfaces.operators.export import THICK_SURFACES_OT_export


@pytest.mark.parametrize("target", ["GLSL", "GODOT"])
@pytest.mark.parametrize("layer", ["WAVES", "DROPS"])
def test_an_export_says_that_it_cannot_see_the_scene(layer, target, tmp_path):
    material = relief_scenes.relief(use_ground=False, layer=layer, drop_count=5, scatter=0.1)
    with mock.patch.object(THICK_SURFACES_OT_export, "warn") as warn:
        bpy.ops.thick_surfaces.export(
            material=material.name, directory=str(tmp_path), target=target
        )
    assert any("cannot see the scene" in it for it in warn.call_args.args[0])
    assert list(tmp_path.glob("*.glsl" if target == "GLSL" else "*.gdshader"))
