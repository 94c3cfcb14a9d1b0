"""What Convert guesses keeps the look. Where it cannot, the material stays as it was."""

import bpy
import numpy as np
import pytest

from tests.support import assets, node_scenes, scenes
from tests.support.assets import apart, hills, staged
from tests.support.own_materials import bars, swirl
from thick_surfaces.materials import node_state
from thick_surfaces.materials.adopt import from_nodes, left_alone
from thick_surfaces.nodes.attach import group_node


def over(own, share, clear=(1, 1, 1, 1)):
    holes = own.node("BsdfTransparent", {0: clear})
    return own.node("MixShader", {0: share, 1: holes, 2: own.shader.outputs[0]})


def facing(own):
    return own.node("LayerWeight", out="Facing")


SHADERS = {
    "minimum": lambda own, mask: over(
        own, own.math("MINIMUM", own.math("SUBTRACT", 1, facing(own)), mask)
    ),
    "maximum": lambda own, mask: over(
        own, own.math("MAXIMUM", own.math("ADD", facing(own), 0.3), mask)
    ),
    "off-white holes": lambda own, mask: over(own, mask, (0.9, 0.9, 0.9, 1)),
    "tinted holes": lambda own, mask: over(own, mask, (1.0, 0.8, 0.6, 1)),
    "added glow": lambda own, mask: own.node(
        "AddShader", {0: over(own, mask), 1: own.node("Emission", {0: (0.3, 0.1, 0, 1)})}
    ),
}


@pytest.mark.parametrize("shader", SHADERS)
@pytest.mark.first_case_quick
def test_a_mask_is_found_and_the_look_is_kept(shader, tmp_path):
    own = staged().set(Base_Color=(0.1, 0.3, 0.6, 1))
    own.feed(own.output, {"Surface": SHADERS[shader](own, own.image(bars()))})
    before = scenes.cycles(tmp_path, 32)
    own.convert()
    assert own.surface.kind == "FABRIC"
    assert own.surface.fabric.weave == "IMAGE"
    assert node_state.has_nodes(own.material)
    assert apart(before, scenes.cycles(tmp_path, 32), 8) < 0.02


def row_of_holes():
    y, x = np.indices((128, 128))
    return np.hypot(x % 8 - 3.5, y - 12) > 2


def leaves():
    y, x = np.indices((128, 128))
    mask = np.zeros((128, 128), bool)
    for u, v in [(50, 2), (50, 125), *np.random.default_rng(3).integers(0, 128, (8, 2))]:
        away = np.hypot(x - u, y - v)
        mask |= (abs(away - 9) < 2.5) | ((abs(x - u) < 1) | (abs(y - v) < 1)) & (away < 16)
    return mask


@pytest.mark.parametrize("mask", [row_of_holes, leaves])
def test_sheets_and_foliage_stay_thin(mask, tmp_path):
    own = staged(60)
    own.set(Alpha=own.image(mask()), Base_Color=own.image(swirl(1), own.uv(2)))
    before = scenes.cycles(tmp_path, 8)
    own.convert()
    assert own.surface.fabric.thickness < 0.5
    assert apart(before, scenes.cycles(tmp_path, 8)) < 0.01


@pytest.mark.slow
def test_pixel_art_keeps_its_squares(tmp_path):
    own, rng = staged(), np.random.default_rng(2)
    values = np.dstack([rng.random((8, 8, 3)), rng.random((8, 8)) > 0.35])
    color = own.image(values, interpolation="Closest")
    color.node.image.alpha_mode = "CHANNEL_PACKED"
    own.set(Base_Color=color, Alpha=color.node.outputs["Alpha"])
    before = scenes.cycles(tmp_path, 16)
    own.convert()
    assert own.surface.fabric.profile == "SQUARE"
    for picture in (scenes.render(samples=4), scenes.cycles(tmp_path, 16)):
        assert (np.abs(picture - before).max(axis=2) > 0.3).mean() < 0.03


@pytest.mark.parametrize("way", ["bump", "displacement"])
def test_a_bump_left_at_one_is_no_metre_of_spikes(way, tmp_path):
    own = staged().set(Base_Color=(0.4, 0.2, 0.1, 1))
    assets.bumped(own, 1.0, 2) if way == "bump" else own.displace(own.image(hills(), own.uv(2)), 1)
    before = scenes.cycles(tmp_path, 16)
    own.convert()
    assert own.surface.relief.depth < 0.05
    assert from_nodes.notices(own.material)
    assert apart(before, scenes.cycles(tmp_path, 16), 8) < 0.03


def test_nearly_opaque_ground_is_a_relief():
    own = staged()
    own.displace(own.image(hills()), 0.02).set(Alpha=own.image(0.97 + 0.02 * hills()))
    assert own.convert().surface.kind == "RELIEF"


def test_dark_hollows_fall_back_to_no_occlusion(tmp_path):
    own = staged()
    own.displace(own.image(hills(), own.uv(2)), 0.05)
    before = scenes.cycles(tmp_path, 16)
    own.convert()
    assert node_state.has_nodes(own.material)
    assert own.surface.relief.occlusion == 0
    assert any("Occlusion is 0" in it for it in from_nodes.notices(own.material))
    assert apart(before, scenes.cycles(tmp_path, 16), 8) < 0.02


def test_upholstery_stays_whole_until_depth_is_asked_for(tmp_path):
    own = staged()
    own.set(Base_Color=own.image(swirl(0))).material.surface_render_method = "BLENDED"
    before = scenes.cycles(tmp_path, 8)
    own.convert(kind="FABRIC")
    assert "stays as it was" in from_nodes.notices(own.material)[0]
    assert group_node.problem(own.material) is None
    for is_forced in (False, True, False):
        own.surface.force_depth = is_forced
        bpy.context.view_layer.update()
        pictures = scenes.render(samples=4), scenes.cycles(tmp_path, 8)
        assert left_alone.applies(own.material) != is_forced
        assert own.material.surface_render_method == ("DITHERED" if is_forced else "BLENDED")
        for picture in pictures:
            assert picture[..., 3].mean() == pytest.approx(0.7 if is_forced else 1.0, abs=0.04)
    assert apart(before, pictures[1]) < 1e-4


def test_checking_leaves_nothing_in_the_file():
    own = assets.bumped(staged()).convert()
    data = bpy.data
    assert list(map(len, (data.scenes, data.materials, data.worlds, data.meshes))) == [1] * 4
    assert not [it.name for it in (*data.images, *data.node_groups) if not it.users]
    assert bpy.context.selected_objects == [own.sheet]


@pytest.mark.parametrize("theta", [20, 65])
@pytest.mark.parametrize(
    "look",
    [
        {"Base_Color": (0.02, 0.1, 0.03, 1), "Roughness": 0.8},
        {"Base_Color": (0.02, 0, 0, 1), "Sheen_Weight": 1, "Sheen_Tint": (0.2, 0.4, 1, 1)},
        {"Base_Color": (0.02, 0, 0, 1), "Sheen_Weight": 0.7, "Sheen_Roughness": 0.9},
    ],
    ids=["rough", "velvet", "felt"],
)
def test_the_preview_of_a_dark_relief_is_as_bright_as_the_render(look, theta, tmp_path):
    own = assets.bumped(staged(theta, 0.4, 16), 0.002).set(**look)
    scenes.light(theta=55, phi=30, energy=2)
    right = scenes.cycles(tmp_path, 32)[..., :3].mean(axis=(0, 1))
    own.convert()
    assert scenes.render()[..., :3].mean(axis=(0, 1)) == pytest.approx(right, rel=0.15, abs=0.01)
    own.surface.use_own_shader = False
    node_scenes.with_nodes(own.material)
    by_settings = scenes.cycles(tmp_path, 32)[..., :3].mean(axis=(0, 1))
    assert by_settings == pytest.approx(right, rel=0.2, abs=0.02)
