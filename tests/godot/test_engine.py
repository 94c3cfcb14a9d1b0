"""Exported materials in the real Godot, under both renderers. `-s` prints the measured errors."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import fabric_views, godot, godot_scenes


@pytest.fixture(scope="module")
def staged(add_on, tmp_path_factory):
    project = godot.Project(tmp_path_factory.mktemp("project"), godot.SMALL_SHADOW_MAPS)
    paths = {name: godot_scenes.fabric(project, name) for name in godot_scenes.MASKS}
    return SimpleNamespace(
        project=project,
        transmittance={it: godot_scenes.transmittance(project, it, paths[it]) for it in paths},
        shadows=godot_scenes.shadows(project, paths["net"]),
        thread=godot_scenes.lit_thread(project, paths["net"]),
        features=godot_scenes.features(project),
        relief=godot_scenes.lit_relief(project),
        weave=godot_scenes.round_weave(project),
    )


@pytest.fixture(scope="module", params=godot.RENDERERS)
def drawn(staged, request):
    return staged.project.draw(request.param)


def pixels_apart(ours, theirs):
    """How far any pixel of either picture is from one of its own main colour in the other."""
    ours, theirs = ours.argmax(axis=-1), theirs.argmax(axis=-1)
    furthest = 0.0
    for one, other in ((ours, theirs), (theirs, ours)):
        # Beyond the border there may be a nearer one.
        for place in np.argwhere((one != other)[2:-2, 2:-2]) + 2:
            apart = np.linalg.norm(np.argwhere(other == one[tuple(place)]) - place, axis=1)
            furthest = max(furthest, apart.min(initial=np.inf))
    return furthest


@pytest.mark.parametrize("mesh", ["quad", "gltf"])
@pytest.mark.parametrize("mask", godot_scenes.MASKS)
def test_fabric_lets_through_what_the_tracer_does(staged, drawn, mask, mesh):
    errors = {
        shot: np.abs(fabric_views.errors(1 - drawn.pictures[shot][..., 3], truth))
        for shot, truth in staged.transmittance[mask].items()
        if mesh in shot
    }
    assert len(errors) == len(godot_scenes.ANGLES) * len(godot_scenes.FOOTPRINTS)
    print(f"worst error of the mean, and RMSE: {np.max([*errors.values()], axis=0).round(4)}")
    assert {shot: it for shot, it in errors.items() if it.max() > 0.03} == {}


def test_round_threads_let_through_what_their_tracer_does(staged, drawn):
    errors = {
        shot: np.abs(fabric_views.errors(1 - drawn.pictures[shot][..., 3], truth))
        for shot, truth in staged.weave[0].items()
    }
    print(f"round: {np.max([*errors.values()], axis=0).round(4)}")
    assert {shot: it for shot, it in errors.items() if it.max() > 0.03} == {}


def test_round_threads_are_lit_as_in_the_preview(staged, drawn):
    errors = {}
    for shot, preview in staged.weave[1].items():
        covered = preview[..., 3] > (0.99 if "near" in shot else 0.4)
        colors = preview[covered, :3] / preview[covered, 3:]
        assert covered.mean() > 0.3
        assert colors.mean() > 0.04
        errors[shot] = np.abs(drawn.linear(shot)[covered] - colors.clip(0, 1)).mean()
    print(errors)
    assert {shot: it for shot, it in errors.items() if it > 0.01} == {}


@pytest.mark.parametrize("kind", ["SUN", "POINT"])
def test_fabrics_shadow_deepens_as_the_light_slants(staged, drawn, kind):
    truths = {theta: it for (lamp, theta), it in staged.shadows.items() if lamp == kind}
    found = {
        theta: drawn.linear(f"shadow {kind} {theta}").mean()
        / drawn.linear(f"unshadowed {kind} {theta}").mean()
        for theta in truths
    }
    print(found, truths)
    assert truths[0] - truths[60] > 0.2
    assert found == pytest.approx(truths, abs=0.03)


def test_a_thread_is_matte_translucent_metal_or_glowing_as_the_closed_forms_say(staged, drawn):
    found = {name: drawn.linear(name).mean(axis=(0, 1)) for name in staged.thread}
    errors = {name: np.abs(found[name] - it).max() for name, it in staged.thread.items()}
    assert {name: it for name, it in errors.items() if it > 0.01} == {}


def test_relief_features_are_within_two_pixels_of_the_previews(staged, drawn):
    apart = {name: pixels_apart(drawn.linear(name), it) for name, it in staged.features.items()}
    print(apart)
    assert {name: it for name, it in apart.items() if it > 2} == {}


def test_depth_level_and_time_each_move_the_features_by_more_than_that(staged):
    for one, other in (
        ("dry", "dry shallower"),
        ("dry", "wet"),
        ("wet", "wet puddles"),
        ("wet", "wet later"),
    ):
        assert pixels_apart(staged.features[one], staged.features[other]) > 3


@pytest.mark.parametrize("shot", ["dry sunk", "wet sunk"])
def test_an_object_under_the_mesh_shows_in_the_hollows(drawn, shot):
    assert 0.1 < (drawn.linear(shot).argmax(axis=-1) == 2).mean() < 0.7


def test_no_pixel_of_a_relief_fails_the_depth_test(staged, drawn):
    """The white background would show there. Neither the ground nor the water has any blue."""
    holes = {it: (drawn.linear(it).min(axis=-1) > 0.9).sum() for it in staged.features}
    assert not any(holes.values()), holes


def test_waves_move_by_themselves(drawn):
    assert pixels_apart(drawn.linear("running"), drawn.linear("running later")) > 3


def test_relief_is_shadowed_tinted_and_finished_as_in_the_preview(staged, drawn):
    ledge = staged.relief["ledge"][..., 0]
    assert 0.15 < (ledge < 0.1 * ledge.max()).mean() < 0.3
    errors = {name: np.abs(drawn.linear(name) - it).mean() for name, it in staged.relief.items()}
    print(errors)
    assert {name: it for name, it in errors.items() if it > 0.01} == {}


def test_names_stay_text(drawn):
    names = {bytes.fromhex(it["name"]).decode() for it in drawn.materials.values()}
    assert set(godot_scenes.NAMES.values()) <= names


def test_the_inspector_has_the_settings_and_the_maps_are_imported_as_data(drawn):
    net, _, dry, wet, *_ = (it["uniforms"] for it in drawn.materials.values())
    assert {"thickness", "color", "wall_color", "translucency"} <= net.keys()
    assert net["translucency"] == pytest.approx(godot_scenes.TRANSLUCENCY)
    assert (dry["depth"], wet["level"]) == pytest.approx((0.25, 0.8))
    assert {"color", "tint", "wave_height"} <= wet.keys()
    assert wet["color_map"] == net["fabric_cells"] == {"compressed": False, "mipmaps": False}
