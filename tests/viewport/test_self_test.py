"""The GPU test passes on a right GPU, fails on a wrong one, and leaves the file alone."""

import bpy
import pytest

from tests.support import scenes
from tests.support.altered_shaders import altered, with_eight_bit_weights
from thick_surfaces.viewport import self_test


def only(monkeypatch, *names):
    monkeypatch.setattr(self_test, "CASES", [it for it in self_test.CASES if it.name in names])


@pytest.mark.slow(each_version=True)
def test_every_case_passes_with_a_graphics_cards_filter_and_the_file_stays_as_it_was(capfd):
    scenes.sheet(scenes.pond((1, 0, 0)))
    scenes.light()
    bpy.ops.thick_surfaces.build_nodes(material="Surface")
    before = bpy.data.user_map()
    with altered(with_eight_bit_weights):
        assert bpy.ops.thick_surfaces.self_test() == {"FINISHED"}
    assert bpy.data.user_map() == before
    report = capfd.readouterr().out
    count = len(self_test.CASES)
    for fact in (f"{count} of {count} passed", bpy.app.version_string, "filter weights: 8 bits"):
        assert fact in report


def test_a_wrong_picture_is_named(monkeypatch, capfd):
    only(monkeypatch, "Three layers of fabric")
    dimmed = altered(lambda text: text.replace("= surface_shade(s)", "= 0.9 * surface_shade(s)"))
    with dimmed, pytest.raises(RuntimeError, match="Wrong on this GPU: Three layers of fabric"):
        bpy.ops.thick_surfaces.self_test()
    assert "FAILED Three layers of fabric: mean error" in capfd.readouterr().out


def test_a_shader_that_does_not_compile_is_reported_and_the_other_cases_still_run(monkeypatch):
    only(monkeypatch, "Three layers of fabric", "Clip")
    before = bpy.data.user_map()
    with altered(lambda text: text + "nonsense" * ("ORDER_STIPPLE" in text)):
        layers, clip = self_test.results()
    assert (layers.passed, clip.passed) == (False, True)
    assert "did not compile" in str(layers)
    assert bpy.data.user_map() == before
