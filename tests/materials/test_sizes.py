"""Presets have their real size on any object, and sizes are lengths."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from thick_surfaces.materials import by_kind, kinds, sizes, store
from thick_surfaces.materials.fabric import units
from thick_surfaces.materials.relief import choice
from thick_surfaces.panels import gallery

ops = bpy.ops.thick_surfaces


def on_plane(material, width, height):
    plane = scenes.sheet(material)
    plane.scale = (width, height, 1)
    bpy.context.view_layer.objects.active = plane
    return material.thick_surface


@pytest.mark.parametrize("how", ["bare", "picture", "planar"])
def test_a_fence_is_not_squashed_on_a_long_plane(scene, tmp_path, how):
    material = scenes.material("FABRIC")
    surface = on_plane(material, 6, 1.5)
    if how == "picture":
        surface.fabric.color_image = scenes.image(np.ones((2, 8)))
    surface.projection = "PLANAR" if how == "planar" else "UV"
    ops.fabric_preset(preset="FENCE")
    meta = store.load(material, "mask").meta
    texels = np.multiply(units.texels_per_uv(surface.fabric, meta), surface.tiling)
    assert (6, 1.5) / texels * meta["thread_width"] == pytest.approx((0.0035, 0.0035), rel=1e-3)
    assert surface.fabric.thread_millimetres == pytest.approx(3.5, rel=1e-3)
    if how == "picture":
        assert surface.tiling[:] == (1, 1)
        surface.fabric.thread_millimetres = 10
        scenes.camera(width=0.4, pixels=(32, 32))
        ops.build_nodes()
        ours, theirs = scenes.render(samples=8)[..., 3], scenes.cycles(tmp_path, 32)[..., 3]
        assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.9


@pytest.mark.parametrize("unit", [1.0, 0.01])
def test_cobbles_are_as_large_on_a_road_as_on_a_doorstep(scene, unit):
    scene.unit_settings.scale_length = unit
    for width, height in ((20, 4), (1, 1)):
        material = scenes.material("RELIEF", ground_resolution=32)
        surface = on_plane(material, width / unit, height / unit)
        ops.relief_preset(preset="PUDDLES")
        stones = np.multiply(surface.tiling, surface.relief.ground_count)
        assert (width, height) / stones == pytest.approx((0.16, 0.16), rel=1e-3)
        assert surface.relief.depth * unit == pytest.approx(0.1, abs=0.005)
        surface.relief.ground_centimetres /= 2
        assert sizes.repeat(material) == pytest.approx([0.08 * 14 / unit] * 2, rel=1e-3)


def test_the_panel_swaps_a_presets_ground_and_a_script_keeps_it_and_its_tiling():
    material = scenes.material("RELIEF", ground_resolution=32)
    surface = on_plane(material, 5, 5)
    surface.tiling = (3, 2)
    for preset in ("PUDDLES", "POOL"):
        ops.relief_preset(preset=preset)
    assert (surface.relief.ground, surface.tiling[:]) == ("COBBLES", (3, 2))
    for preset in ("PUDDLES", "POOL"):
        choice.choose(material, preset, from_panel=True)
    assert (surface.relief.ground, surface.relief.color[:]) == ("TILES", (1, 1, 1))
    assert surface.relief.ground_centimetres == pytest.approx(10)
    surface.relief.ground = "MARBLE"
    choice.choose(material, "ICE", from_panel=True)
    assert surface.relief.ground == "MARBLE"


def test_every_preset_has_a_thumbnail_and_the_chosen_one_shows():
    each = [(kind, key) for kind in kinds.KINDS.values() for key in by_kind.presets(kind)]
    assert set(gallery.THUMBNAILS.iterdir()) == {gallery.thumbnail(*it) for it in each}
    on_plane(scenes.material("RELIEF", ground_resolution=32), 1, 1)
    ops.relief_preset(preset="ICE")
    assert bpy.context.window_manager.thick_surfaces_relief_preset == "ICE"
    own = scenes.pond((1, 1, 1))
    # With no icon of its own, it would get one from EEVEE, which compiles shaders for a minute.
    icon = own.preview_ensure()
    icon.icon_size = icon.image_size = (32, 32)
    on_plane(own, 1, 1)
    assert bpy.context.window_manager.thick_surfaces_relief_preset == "OWN"
