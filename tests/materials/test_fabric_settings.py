"""Thickness, presets, bad masks and the fabric's operators."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from thick_surfaces.materials import store
from thick_surfaces.materials.fabric import presets, units
from thick_surfaces.panels import fabric_plot

ops = bpy.ops.thick_surfaces


def slats(width):
    return scenes.image((np.arange(16) < width)[:, None] * np.ones(2))


def on_sheet(size=1.0, **settings):
    material = scenes.material("FABRIC", **settings)
    bpy.context.view_layer.objects.active = scenes.sheet(material, size)
    return material, material.thick_surface.fabric


def test_thickness_follows_the_thread_width_until_the_user_sets_it():
    material, fabric = on_sheet(opacity_image=slats(5))
    scenes.baked(material)
    assert fabric.thickness == pytest.approx(5)
    fabric.opacity_image = slats(3)
    scenes.baked(material)
    assert fabric.thickness == pytest.approx(3)
    fabric.thickness = 3.0
    fabric.opacity_image = slats(7)
    scenes.baked(material)
    assert fabric.thickness == 3
    assert ops.fabric_match_thickness() == {"FINISHED"}
    assert fabric.thickness == pytest.approx(7)


def test_a_thickness_set_to_its_default_or_keyed_before_the_bake_is_kept():
    chosen, _ = on_sheet(opacity_image=slats(5), thickness=1.0)
    keyed, fabric = on_sheet(opacity_image=slats(5))
    fabric.keyframe_insert("thickness")
    for material in (chosen, keyed):
        assert scenes.baked(material).thick_surface.fabric.thickness == 1


def test_thickness_as_a_length_starts_right_and_converts_back():
    material, fabric = on_sheet(size=2.0, opacity_image=slats(4), thickness_unit="LENGTH")
    material.thick_surface.tiling = (8, 1)
    scenes.baked(material)
    assert fabric.thickness_length == pytest.approx(4 * 2 / 16)
    assert ops.fabric_convert_thickness() == {"FINISHED"}
    assert (fabric.thickness_unit, fabric.thickness) == ("TEXEL", pytest.approx(4))


@pytest.mark.parametrize(("value", "cause"), [(1.0, "no holes"), (0.0, "no threads")])
def test_a_mask_with_no_holes_or_no_threads_is_refused_by_name(value, cause):
    material, fabric = on_sheet(opacity_image=scenes.image(np.full((4, 4), value), "blank"))
    with pytest.raises(RuntimeError, match=f'"blank".*{cause}'):
        ops.bake(material=material.name)
    assert store.load(material, "mask") is None
    assert not fabric.is_property_set("thickness")


def test_no_image_is_refused_by_name():
    on_sheet()
    with pytest.raises(RuntimeError, match=r'"Surface" has no image'):
        ops.bake()


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (37, 5), (3, 300)])
@pytest.mark.first_case_quick
def test_any_size_keeps_its_mean_opacity_at_a_distance(shape):
    mask = np.random.default_rng(1).random(shape)
    material, _ = on_sheet(opacity_image=scenes.image(mask))
    material.thick_surface.tiling = (300, 300)
    scenes.baked(material)
    scenes.camera(pixels=(8, 8), width=0.9)
    assert scenes.render("ALBEDO")[..., 3] == pytest.approx(mask.mean(), abs=0.003)


@pytest.mark.parametrize("name", ["VOILE", "NET", "LACE", "INSECT_SCREEN"])
@pytest.mark.slow
def test_a_preset_has_its_real_thread_width_on_any_object(name):
    material, fabric = on_sheet(size=3.0)
    assert ops.fabric_preset(preset=name) == {"FINISHED"}
    preset, meta = presets.PRESETS[name], store.load(material, "mask").meta
    texel = units.texel_length(material, meta)
    assert meta["thread_width"] * texel == pytest.approx(preset.thread_width, rel=1e-3)
    assert fabric.thickness == pytest.approx(meta["thread_width"] * preset.thickness_ratio)
    assert meta["openness"] == pytest.approx(preset.openness, abs=0.003)


def test_a_preset_that_cannot_be_baked_changes_nothing():
    material = scenes.material("FABRIC", color=(0.1, 0.2, 0.3))
    scenes.sheet(material, uvs=None)
    with pytest.raises(RuntimeError, match="no UV map"):
        ops.fabric_preset(material=material.name, preset="NET")
    fabric = material.thick_surface.fabric
    assert (fabric.weave, fabric.color[2]) == ("IMAGE", pytest.approx(0.3))


@pytest.mark.parametrize("model", ["FULL", "WALLS"])
def test_the_comparison_goes_to_plain_alpha_and_back(model):
    _, fabric = on_sheet(model=model)
    ops.fabric_compare()
    assert fabric.model == "FLAT"
    ops.fabric_compare()
    assert fabric.model == model


def test_the_panel_figures_follow_the_thickness():
    material, _ = on_sheet(opacity_image=slats(4))
    mask = store.load(scenes.baked(material), "mask")
    for thickness in (2.0, 4.0):
        _, (along, across) = fabric_plot.plotted(mask, "FULL", thickness)
        assert along == pytest.approx(0.75, abs=0.002)
        assert across[2] == pytest.approx((12 - thickness * 3**0.5) / 16, abs=0.005)


@pytest.mark.slow
def test_the_curtain_is_denser_than_plain_alpha_in_its_folds(scene):
    ops.add_demo(preset="CURTAIN")
    for item in scene.objects:
        item.hide_render = item.type == "MESH" and item.name != "Curtain"
    scene.render.resolution_x, scene.render.resolution_y = 320, 180
    scene.render.film_transparent = True
    full = scenes.render("ALBEDO")[..., 3]
    bpy.data.materials["Voile"].thick_surface.fabric.model = "FLAT"
    flat = scenes.render("ALBEDO")[..., 3]
    gain = (full - flat)[(flat > 0.1) & (flat < 0.2)]
    assert np.percentile(gain, 10) < 0.1
    assert np.percentile(gain, 95) > 0.3
