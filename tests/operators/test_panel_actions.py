"""What the panel does by itself, and a script does not. No timer runs here, so tests tick."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.working_scenes import shader
from thick_surfaces.materials import baking_status, node_state, rollback, store
from thick_surfaces.operators import auto_bake, bake, fabric, relief
from thick_surfaces.panels import bake as bake_panel

ops = bpy.ops.thick_surfaces


def run_timer():
    for _ in range(10_000):
        if auto_bake.tick() is None:
            return
    raise AssertionError("The timer never comes to rest")


def clicked(operator, material, preset):
    """The steps that the operator would run after a click."""
    stand_in = type("Clicked", (bake.PresetBaker,), {"choose": operator.choose})()
    vars(stand_in).update(material=material.name, preset=preset, from_panel=True, report=print)
    return stand_in.steps(bpy.context)


@pytest.fixture
def material():
    result = scenes.material("RELIEF", ground_resolution=32)
    scenes.sheet(result)
    return result


@pytest.mark.parametrize(
    ("operator", "preset"),
    [
        (fabric.THICK_SURFACES_OT_fabric_preset, "NET"),
        (relief.THICK_SURFACES_OT_relief_preset, "POOL"),
    ],
)
def test_a_preset_is_taken_back_when_its_bake_is_cancelled(material, operator, preset):
    before = rollback.snapshot(material.thick_surface)
    steps = clicked(operator, material, preset)
    next(steps)
    assert rollback.snapshot(material.thick_surface) != before
    steps.close()
    assert rollback.snapshot(material.thick_surface) == before
    assert not material.thick_surface.bake.parts


def test_a_click_makes_it_ready_to_render_and_a_script_does_not(scene):
    cloth = bpy.data.materials.new("Cloth")
    for layer in range(12):
        scenes.sheet(cloth, location=(0, 0, layer / 100))
    ops.fabric_preset(material=cloth.name, preset="NET")
    assert not node_state.has_nodes(cloth)
    assert scene.cycles.transparent_max_bounces == 8
    list(clicked(fabric.THICK_SURFACES_OT_fabric_preset, cloth, "NET"))
    assert node_state.has_nodes(cloth)
    assert scene.cycles.transparent_max_bounces >= 24


def test_a_generated_ground_bakes_by_itself_once_the_panel_has_shown_it(material):
    settings = material.thick_surface.relief
    settings.ground = "TILES"
    run_timer()
    assert not baking_status.is_baked(material)
    assert auto_bake.follow(material)
    run_timer()
    assert node_state.has_nodes(material)
    first = store.load(material, "ground").key
    ops.remove_nodes(material=material.name)
    settings.ground_count = 3
    run_timer()
    assert store.load(material, "ground").key != first
    assert not baking_status.is_stale(material)
    assert not node_state.has_nodes(material)


def test_a_change_during_the_bake_starts_it_again(material, monkeypatch):
    monkeypatch.setattr(bake, "_SLICE_SECONDS", 0.0)
    settings = material.thick_surface.relief
    settings.ground = "TILES"
    auto_bake.follow(material)
    for _ in range(4):
        auto_bake.tick()
    settings.ground_count = 3
    while not baking_status.is_baked(material):
        auto_bake.tick()
    assert not baking_status.is_stale(material)


def test_an_image_waits_for_the_button_unless_it_is_known_to_be_small(material, monkeypatch):
    settings = material.thick_surface.relief
    settings.height_image = scenes.image(np.eye(8))
    assert not auto_bake.follow(material)
    scenes.baked(material)
    settings.height_invert = True
    assert auto_bake.follow(material)
    monkeypatch.setattr(auto_bake, "MOST_QUICK_TEXELS", 63)
    assert not auto_bake.follow(material)


def test_a_bake_that_fails_says_why_and_is_not_tried_again():
    cloth = scenes.material("FABRIC", weave="PLAIN")
    scenes.sheet(cloth, uvs=None)
    auto_bake.follow(cloth)
    run_timer()
    assert "has no UV map" in auto_bake.refusal(cloth)
    assert not auto_bake.follow(cloth)
    cloth.thick_surface.projection = "BOX"
    assert auto_bake.refusal(scenes.baked(cloth)) is None


def test_a_bare_material_has_one_hint_and_no_talk_of_rendering(material):
    bpy.context.view_layer.objects.active = bpy.data.objects["Sheet"]
    assert "has no height image" in bake_panel.state(material)[0]
    assert not bpy.types.THICK_SURFACES_PT_nodes.poll(bpy.context)
    ops.relief_preset(preset="ICE")
    assert bake_panel.state(material)[0] == ""
    assert bpy.types.THICK_SURFACES_PT_nodes.poll(bpy.context)


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_a_preset_takes_effect_on_a_converted_material_and_keeps_its_tiling(kind):
    picture = ["TexImage", {"image": scenes.image(np.eye(8))}]
    inputs = {"Alpha": picture} if kind == "FABRIC" else {"Normal": ["Bump", {"Height": picture}]}
    own = shader("BsdfPrincipled", **inputs)
    scenes.sheet(own).scale = (6, 1.5, 1)
    ops.convert(material=own.name)
    surface = own.thick_surface
    if kind == "FABRIC":
        list(clicked(fabric.THICK_SURFACES_OT_fabric_preset, own, "NET"))
        assert store.load(own, "mask").meta.get("weave") == "NET"
    else:
        list(clicked(relief.THICK_SURFACES_OT_relief_preset, own, "PUDDLES"))
        assert (surface.relief.ground, surface.relief.layer) == ("IMAGE", "LEVEL")
    assert surface.tiling[:] == (1, 1)
    assert not baking_status.is_stale(own)
