"""Ordinary materials that let light through, in front of fabric and relief and in their light."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.viewport import Viewport
from tests.support.working_scenes import glass_ball, shader
from thick_surfaces.viewport import preview, status

WHITE, RED, BLUE = (1, 1, 1), (1, 0, 0), (0, 0, 1)


CLEAR, MIRROR = ["BsdfTransparent", {}], ["BsdfAnisotropic", {"Roughness": 0.0}]
GLASS = ["BsdfGlass", {"Roughness": 0.0}]
# Each with the share of light that it passes head-on.
NEIGHBOURS = {
    "transparent and glossy": (lambda: shader("MixShader", _0=0.1, _1=CLEAR, _2=MIRROR), 0.9),
    "by Fresnel": (lambda: shader("MixShader", _0=["Fresnel", {}], _1=CLEAR, _2=MIRROR), 0.96),
    "glass with no shadow": (
        lambda: shader("MixShader", _0=["LightPath", {}, "Is Shadow Ray"], _1=GLASS, _2=CLEAR),
        0.96,
    ),
    "transmission": (
        lambda: shader("BsdfPrincipled", Transmission_Weight=1, Roughness=0),
        0.8**0.5 * 0.96,
    ),
    "volume": (lambda: shader("VolumeScatter", "Volume", Density=0.01), 1.0),
}


@pytest.fixture
def viewport(scene):
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "ALBEDO", "DRAFT"
    scenes.camera()
    result = Viewport(16, 16)
    result.space.shading.type = "MATERIAL"
    scene.view_settings.view_transform = "Standard"
    yield result
    assert status.EVERYTHING not in status.messages


def dry(color=WHITE, **settings):
    return scenes.pond(color, layer="NONE", shadows="NONE", occlusion=0.0, depth=1e-3, **settings)


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_a_curtain_shows_behind_a_pane_by_what_that_passes(viewport, name):
    make, passed = NEIGHBOURS[name]
    scenes.sheet(scenes.veil(RED, 0.5), 2)
    scenes.sheet(make(), 2, location=(-1, 0, 1))
    scenes.sheet(make(), 2, location=(1, 0, -1))
    picture = viewport.pixels()
    assert picture[8, 4] == pytest.approx((0.5 * passed, 0, 0, 0.5), abs=0.01)
    assert picture[8, 12] == pytest.approx((0.5, 0, 0, 0.5), abs=0.01)


@pytest.mark.parametrize("mode", ["SOLID", "MATERIAL"])
@pytest.mark.parametrize("name", NEIGHBOURS)
def test_a_pane_lets_the_sun_in_and_a_wall_does_not(scene, viewport, name, mode):
    scene.thick_surfaces.view, scene.thick_surfaces.use_scene_lights = "SHADED", True
    viewport.space.shading.type = mode
    scenes.world((0, 0, 0))
    scenes.light(theta=60)
    scenes.sheet(dry(), 2)
    scenes.sheet(NEIGHBOURS[name][0](), 2, location=(3**0.5 * 2, 1, 2))
    scenes.sheet(scenes.matte(WHITE), 2, location=(3**0.5 * 2, -1, 2))
    assert viewport.pixels()[[12, 4], 8, 0] == pytest.approx((0.5, 0), abs=0.02)


def card(how):
    """Its left half is a hole."""
    mask = ["TexImage", {"image": scenes.image(np.tile(np.arange(16) >= 8, (16, 1)))}]
    alpha = ["Math", {"_0": ["Clamp", {"_0": mask}], "_1": 0.1}] if how == "graph" else mask
    if how == "mix":
        return shader("MixShader", _0=alpha, _1=CLEAR, _2=["BsdfDiffuse", {}])
    return shader("BsdfPrincipled", Alpha=alpha)


def settled(viewport):
    """The picture after the timer that follows a redraw."""
    viewport.pixels()
    for live in preview._scenes.values():
        live.read_cut_outs()
    return viewport.pixels()


@pytest.mark.parametrize("how", ["image", "mix", "graph"])
def test_a_leaf_card_hides_and_shadows_only_with_its_leaf(scene, viewport, how):
    scene.thick_surfaces.view, scene.thick_surfaces.use_scene_lights = "SHADED", True
    scenes.world((0, 0, 0))
    scenes.light(theta=60, phi=90)
    scenes.sheet(dry(), 2)
    leaf = card(how)
    scenes.sheet(leaf, 0.5, location=(0, 0.25, 0.5 / 3**0.5))
    picture = settled(viewport)
    assert picture[12, [5, 10], 3] == pytest.approx((1, 0))
    assert picture[4, [5, 10], 0] == pytest.approx((0.5, 0), abs=0.02)
    leaf.node_tree.links.remove(
        next(it for it in leaf.node_tree.links if it.from_node.type == "TEX_IMAGE")
    )
    assert np.ptp(settled(viewport)[12, [5, 10], 3]) == 0


def test_a_half_clear_face_over_blenders_own_drawing_adds_up_to_the_true_picture(viewport):
    scenes.sheet(scenes.veil(RED, 0.5), 2)
    glow = ["Emission", {"Color": (*BLUE, 1)}]
    scenes.sheet(shader("MixShader", _0=0.75, _1=CLEAR, _2=glow), 2, location=(0, 0, 1))
    ours, blenders = viewport.pixels()[8, 8], np.array((0, 0, 0.75))
    assert ours[:3] + (1 - ours[3]) * blenders == pytest.approx((0.125, 0, 0.75), abs=0.01)
    assert scenes.render()[32, 32] == pytest.approx((0.125, 0, 0.75, 0.875), abs=0.01)


def test_a_glass_ball_turns_over_what_lies_behind_it_as_in_cycles(scene, tmp_path):
    halves = scenes.image(np.array([[RED, BLUE]]).repeat(8, axis=1))
    ground = dry(color_image=halves)
    scenes.sheet(ground, 4, location=(0, 0, -1.5))
    glass_ball((0, 0, 0), 0.4)
    scenes.world(WHITE)
    scenes.camera(pixels=(32, 32))
    ours = scenes.render()[16, [1, 10, 21, 30], :3]
    bpy.ops.thick_surfaces.build_nodes(material=ground.name)
    assert ours.argmax(axis=1).tolist() == [0, 2, 0, 2]
    assert ours == pytest.approx(scenes.cycles(tmp_path, 64)[16, [1, 10, 21, 30], :3], abs=0.12)
