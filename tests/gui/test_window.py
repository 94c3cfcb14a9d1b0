"""The real application under Xvfb. Each script runs once; these tests read what it saw."""

from pathlib import Path

import numpy as np
import pytest

from tests.support import window_launch

HERE = Path(__file__).parent

CHECKS = [
    *("solid", "solid, no overlays", "ortho", "camera", "persp", "x-ray", "wireframe", "sorted"),
    *("switched off", "switched on", "after orbit", "moved"),
    *("quad view", "quad view, free quarter", "local view", "left local view"),
    *("hidden", "excluded", "included", "second window", "second window closed"),
    *("edit mode", "edited", "undo", "redo", "left edit mode", "deleted", "undeleted"),
    *("first frame", "keyframes", "rewound", "broken shader", "mended shader"),
    *("material preview", "material preview, no overlays", "rendered, eevee", "view transform"),
    *("rendered, switched off", "rendered, cycles", "back to solid"),
    *("drawn by nodes", "nodes switched off"),
    *("other scene", "first scene", "other file", "reopened"),
    *("disabled", "opened without the add-on", "enabled"),
]


def played(script, folder, *arguments):
    results, log = window_launch.run(HERE / script, folder, *arguments)
    assert results.get("finished"), log
    assert log.endswith("exit status 0"), log
    assert "Traceback" not in log, log
    return results


@pytest.fixture(scope="module")
def first_use(tmp_path_factory):
    return played("script_first_use.py", tmp_path_factory.mktemp("first_use"))


@pytest.fixture(scope="module", params=["opengl", "vulkan"])
def seen(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    results = played("script_viewports.py", folder, "--gpu-backend", request.param)
    assert results["backend"] == request.param.upper()
    return results


def test_the_installed_zip_has_a_tab_whose_panels_all_draw(first_use):
    assert first_use["tab"] == "Thick Surfaces"
    assert first_use["panels not drawn"] == []


def test_esc_cancels_a_bake_in_progress(first_use):
    assert 0 < first_use["cancelled"]["progress"] < 1
    assert not first_use["cancelled"]["baked"]


def test_a_bake_can_be_undone_and_redone(first_use):
    assert first_use["bake, undo, redo"] == [True, False, True]


@pytest.mark.parametrize("thickness", [2, 5])
def test_cloth_is_open_head_on_and_closes_in_its_fold_as_thickness_changes(first_use, thickness):
    shown = np.array(first_use[f"thickness {thickness}"])[:, 0]
    coverage = ((shown + 0.055) / 1.055) ** 2.4
    assert coverage == pytest.approx([4 / 16, (4 + thickness * 3**0.5) / 16], abs=0.02)


def test_raising_the_level_refracts_the_ground(first_use):
    assert np.argmax(first_use["level 0"], axis=1).tolist() == [0, 0, 0, 1]
    assert np.argmax(first_use["level 1"], axis=1).tolist() == [0, 1, 1, 1]


@pytest.mark.parametrize("preset", ["CURTAIN", "POOL"])
def test_the_preview_takes_over_a_demo_with_no_complaint(first_use, preset):
    assert first_use[preset] == [1]


@pytest.mark.parametrize("name", CHECKS)
def test_the_screen_shows_the_exact_composite(seen, name):
    assert seen[name]["error"] < 0.04, seen[name]


def test_the_view_transform_was_not_the_standard_one(seen):
    assert seen["blender's yellow"][2] > 0.1


def test_a_click_on_fabric_selects_it(seen):
    assert seen["clicked"] == ["Front"]


def test_orbiting_uploads_no_vertex_data_and_compiles_nothing(seen):
    moved, before, after = seen["orbit"]
    assert moved
    assert after == before


def test_moving_an_object_rebuilds_no_batch(seen):
    before, after = seen["move"]
    assert after == before


def test_a_broken_shader_gives_one_message(seen):
    (message,) = seen["messages"]
    assert "did not compile" in message


@pytest.mark.parametrize("mode", ["SOLID", "RENDERED"])
def test_studio_light_falls_as_it_does_on_blenders_own_objects(seen, mode):
    ours, theirs = np.array(seen[f"lit like {mode}"])
    assert np.ptp(theirs.mean(axis=1)) > 0.1
    assert np.abs(ours - theirs).max() < 0.05
