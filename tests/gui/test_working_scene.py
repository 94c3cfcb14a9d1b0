"""The preview and the panel in the real window, as they are used in a working scene."""

from pathlib import Path

import numpy as np
import pytest

from tests.support import window_launch


def played(name, tmp_path_factory):
    script = Path(__file__).with_name(f"script_{name}.py")
    results, log = window_launch.run(script, tmp_path_factory.mktemp(name))
    assert results.get("finished"), log
    assert "Traceback" not in log, log
    return results


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return played("working_scene", tmp_path_factory)


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    return played("panel", tmp_path_factory)


def test_quad_view_comes_to_rest(seen):
    until_rest, after = seen["draws until rest, and after"]
    assert until_rest >= 4
    assert after == 0


@pytest.mark.parametrize("picture", ["still", "0001"])
def test_viewport_render_has_blenders_own_drawing(seen, picture):
    red, green, blue, alpha = seen[f"viewport render {picture}"]
    assert alpha == 1
    assert min(green, blue) > 2 * red
    assert seen["hidden again"] == 1


def test_a_setting_that_a_script_changes_shows_in_a_viewport_at_rest(seen):
    assert seen["set by a script"] == pytest.approx((1, 0, 0), abs=0.05)


def test_sculpting_leaves_no_holes(seen):
    assert seen["sculpted"]["raised"] > 0.1
    assert max(seen["sculpted"]["holes"]) < 0.002


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_a_stroke_shows_before_the_button_is_released_and_is_then_baked(seen, kind):
    stroke = seen[f"painted {kind}"]
    assert stroke["before"] != pytest.approx(stroke["expected"], abs=0.3)
    assert stroke["during"] == pytest.approx(stroke["expected"], abs=0.1)
    assert stroke["baked again"]
    assert stroke["after"] == pytest.approx(stroke["expected"], abs=0.1)


@pytest.mark.parametrize("mode", ["SOLID", "MATERIAL"])
def test_overlays_in_front_of_relief_show_and_the_grid_behind_does_not(seen, mode):
    shares = seen[f"overlays in {mode}"]
    assert min(shares["outline"], shares["cursor"]) > 0.05
    assert shares["grid"] == 0


def test_the_surface_never_vanishes_while_its_nodes_compile(seen):
    colors = np.array(seen["while compiling"])
    assert colors[:, 0].max() > 0.9
    assert colors.max(axis=1).min() < 0.3
    assert colors[:, 2].max() < 0.5


def test_relief_shows_through_its_see_through_neighbours(seen):
    colors = seen["neighbours"]
    assert max(colors.pop("leaf")) < 0.6
    assert np.abs(np.array(list(colors.values())) - (1, 1, 0)).max() < 0.1


def test_two_clicks_give_a_bare_mesh_a_material_that_renders(panel):
    assert panel["chosen"] == {"shows": "VOILE", "millimetres": 0.1, "warning": None}
    assert panel["bounces"] > 8


def test_the_materials_icon_shows_the_cloth(panel):
    assert panel["icon change"] > 0.02


def test_a_short_drag_changes_the_threads_a_little(panel):
    assert 1 < panel["after a drag"] / 0.1 < 4


def test_openness_is_baked_by_itself_also_after_an_undo(panel):
    assert panel["openness"] == pytest.approx([0.3, 0.5, 0.3], abs=0.01)


def test_esc_takes_a_preset_back(panel):
    assert panel["kind while baking, and after esc"] == ["RELIEF", "FABRIC"]
