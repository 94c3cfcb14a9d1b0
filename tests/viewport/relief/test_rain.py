"""Rain in the preview, and the same rain in Cycles and EEVEE."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, rain_scenes, scenes, water_scenes
from tests.support.rain_scenes import at_frame, flat
from thick_surfaces.materials.relief import rain
from thick_surfaces.nodes.relief import rain_light
from thick_surfaces.viewport import still
from thick_surfaces.viewport.passes.raindrops import Raindrops

WET, DRY = np.s_[4:44], np.s_[52:92]
SCENES = {
    "rings": lambda: flat(0, 0.5),
    "slope": lambda: flat(50, 0.1, layer="NONE", ground_scale=0.001),
    "pane": lambda: flat(90, 0.1, layer="NONE", use_ground=False),
}


def test_rings_spread_on_standing_water_only():
    SCENES["rings"]()
    change = np.abs(at_frame(3) - at_frame(6))
    assert (change[WET] > 0.005).sum() > 100
    assert change[DRY].max() == 0.0


def test_a_ring_grows():
    flat(0, 0.6, level=1.0, rain=0.06)
    calm = np.median(pictures := [at_frame(it) for it in range(48)], axis=0)
    # A ring that begins outside the picture shows no middle.
    areas = [np.argwhere(np.abs(it - calm)[16:-16, 16:-16] > 0.002) for it in pictures]
    counts = list(map(len, areas))
    born = next(it for it in range(1, 40) if not counts[it - 1] and all(counts[it : it + 9]))
    distances = [np.linalg.norm(areas[born + it] - areas[born][0], axis=1) for it in (1, 4, 8)]
    widest = rain.RING_REACH * rain.RING_CELL * 96 / 0.6
    first, second, third = (it[it < 1.5 * widest].max() for it in distances)
    assert first + 1 < second < third - 1


def test_ground_darkens_and_shines_unless_it_faces_down():
    relief = flat(0, 0.5, layer="NONE").thick_surface.relief

    def wet_over_dry():
        relief.rain = 1.0
        wet = scenes.render()[DRY][..., 1].mean()
        relief.rain = 0.0
        return wet / scenes.render()[DRY][..., 1].mean()

    sun = scenes.light(theta=30, phi=180)
    assert wet_over_dry() > 3.0
    bpy.data.objects.remove(sun)
    relief.color = (0.8,) * 3
    scenes.world((1, 1, 1))
    assert wet_over_dry() == pytest.approx(1.0 - rain.RAIN_SOAKING, abs=0.03)
    scenes.camera(150, width=0.5, pixels=(96, 96))
    assert wet_over_dry() == pytest.approx(1.0)


@pytest.mark.parametrize("turn", [0.0, 2.0])
@pytest.mark.parametrize("scene_name", ["slope", "pane"])
@pytest.mark.first_case_quick
def test_drops_run_downhill_however_the_uvs_lie(scene_name, turn):
    SCENES[scene_name]().thick_surface.rotation = turn
    pictures = np.array([at_frame(it) for it in range(40)])
    changes = np.abs(np.diff(pictures, axis=0)) > 0.05

    def likeness(rows, columns):
        return (np.roll(changes[:-3], (rows, columns), (1, 2)) & changes[3:]).sum()

    downhill, *others = (
        sum(likeness(y * far, x * far) for far in range(8, 24))
        for y, x in ((0, 1), (0, -1), (1, 0), (-1, 0))
    )
    assert downhill > 1.5 * max(others)


@pytest.mark.parametrize("scene_name", SCENES)
def test_the_first_and_last_frames_of_a_loop_meet(scene_name):
    SCENES[scene_name]().thick_surface.relief.rain_loop = 50
    frames = {it: at_frame(it) for it in (0, 10, 11, 20, 21, 30, 31, 49, 50, 111)}
    np.testing.assert_allclose(frames[0], frames[50], atol=1e-3)
    np.testing.assert_allclose(frames[11], frames[111], atol=1e-3)
    usual = max(np.abs(frames[it] - frames[it + 1]).mean() for it in (10, 20, 30))
    assert 0.0 < np.abs(frames[49] - frames[50]).mean() < 1.5 * usual


@pytest.mark.parametrize("tilt", [0, 60])
def test_rain_does_not_shimmer_at_a_distance(tilt):
    flat(tilt, 3.0)
    assert np.abs(at_frame(3) - at_frame(4)).max() < 1e-3


def test_no_rain_leaves_nothing_in_the_shader_or_the_nodes():
    material = node_scenes.with_nodes(flat(50, 0.1, rain=0.0))
    (draw,) = still.Shot(bpy.context.scene).renderer.draws.thick
    assert not [name for name in draw.bound.defines if "RAIN" in name]
    assert "Rain" not in material.node_tree.nodes["Thick Surfaces"].inputs
    material.thick_surface.relief.rain = 0.5
    bpy.context.view_layer.update()
    assert material.node_tree.nodes["Thick Surfaces"].inputs["Rain"].default_value == 0.5


def alike(ours, theirs):
    """How well two changes between frames go together, from -1 to 1."""
    return np.corrcoef(*(node_scenes.blurred(it, 2).ravel() for it in (ours, theirs)))[0, 1]


@pytest.mark.parametrize("scene_name", sorted(SCENES))
@pytest.mark.first_case_quick
def test_cycles_has_the_same_rain(scene_name, tmp_path):
    node_scenes.with_nodes(SCENES[scene_name]())
    ours, theirs = [], []
    for frame in (7, 40):
        bpy.context.scene.render.film_transparent = False
        ours.append(at_frame(frame, 8))
        theirs.append(scenes.cycles(tmp_path, 32)[..., 1])
    assert alike(ours[0] - ours[1], theirs[0] - theirs[1]) > 0.8


@pytest.mark.slow(each_version=True)
def test_eevee_has_the_same_rain_with_no_add_on(tmp_path):
    plain = {"search": "NORMAL", "linear_steps": 8, "shadows": "NONE"}
    node_scenes.with_nodes(flat(0, 0.5, use_local_reflections=False, **plain))
    ours = at_frame(7, 8) - at_frame(40, 8)
    first, second = node_scenes.farm(tmp_path, (node_scenes.EEVEE, 7), (node_scenes.EEVEE, 40))
    assert alike(ours, (first - second)[..., 1]) > 0.8


def test_rain_falls_on_a_converted_material_and_keeps_its_colour(tmp_path):
    own = scenes.matte((0.8, 0.1, 0.1))
    scenes.sheet(own)
    scenes.world((1, 1, 1))
    scenes.camera(0, width=0.5, pixels=(16, 16))
    bpy.ops.thick_surfaces.convert(material=own.name, kind="RELIEF")
    own.thick_surface.relief.rain = 1.0
    wanted = 0.03 + 0.97 * (1.0 - rain.RAIN_SOAKING) * np.array((0.8, 0.1, 0.1))
    for picture in (scenes.render(), scenes.cycles(tmp_path)):
        np.testing.assert_allclose(picture[..., :3].mean(axis=(0, 1)), wanted, atol=0.02)


def test_rainy_window_is_clear_between_its_drops():
    rain_scenes.window((160, 100))
    relief = bpy.data.materials["Pane"].thick_surface.relief
    wet = at_frame(20)
    relief.rain = 0.0
    assert 0.01 < (np.abs(wet - at_frame(20)) > 0.01).mean() < 0.3


def test_the_preset_after_rainy_window_has_its_ground_and_no_rain():
    material = rain_scenes.window((8, 8))
    relief = material.thick_surface.relief
    assert relief.rain > 0.0 and not relief.use_ground
    relief.ground_resolution = 32
    bpy.ops.thick_surfaces.relief_preset(preset="GLASS", material=material.name)
    assert relief.rain == 0.0 and relief.use_ground


@pytest.mark.parametrize("has_veils", [False, True])
@pytest.mark.first_case_quick
def test_drops_in_passes_of_their_own_look_as_those_drawn_in_place(has_veils, monkeypatch):
    rain_scenes.window((96, 64)).thick_surface.relief.rain_size = 3.0
    scenes.sheet(scenes.matte((0, 1, 0)), 0.1, location=(0, -0.2, 1.5)).rotation_euler.x = np.pi / 2
    for y, color in ((-0.1, (1, 0, 0)), (0.1, (0, 0, 1))) if has_veils else ():
        scenes.sheet(scenes.veil(color, 0.3), location=(0, y, 1.5)).rotation_euler.x = np.pi / 2
    apart = scenes.render()
    monkeypatch.setattr(Raindrops, "prepare", lambda drops: drops._painter)
    monkeypatch.setattr(Raindrops, "finish", lambda _: None)
    assert np.abs(apart - scenes.render()).max() < 5e-3
    bpy.data.materials["Pane"].thick_surface.relief.rain = 0.0
    assert (np.abs(apart - scenes.render()).max(axis=2) > 0.05).mean() > 0.01


def before_two_colours(far):
    """A rainy pane before a wall that glows red below and green above. Returns its material."""
    material = rain_scenes.window((128, 96))
    material.thick_surface.relief.rain_size, material.thick_surface.relief.rain = 3.0, 1.0
    bpy.context.scene.render.film_transparent = False
    for side, color in ((-1, (1, 0, 0)), (1, (0, 1, 0))):
        half = scenes.sheet(water_scenes.glowing(color), 2.9, location=(0, far, 1.52 + 1.45 * side))
        half.rotation_euler.x = np.pi / 2
    return material


@pytest.mark.parametrize("far", [0.1, 1.0])
@pytest.mark.slow
def test_drops_show_what_stands_behind_the_pane_as_they_do_in_cycles(far, tmp_path):
    material = node_scenes.with_nodes(before_two_colours(far))
    ours, theirs = scenes.render(samples=8), scenes.cycles(tmp_path, 16)
    material.thick_surface.relief.rain = 0.0
    dry = scenes.render(samples=8)
    turned_over = np.abs(theirs - dry)[..., 0] > 0.7
    assert turned_over.sum() > 10
    assert np.abs(ours - theirs)[turned_over][:, :2].mean() < 0.15


@pytest.mark.slow
def test_the_quick_tests_of_cycles_lose_no_part_of_a_drop(tmp_path, monkeypatch):
    material = node_scenes.with_nodes(before_two_colours(1.0))
    material.thick_surface.relief.rain_size = 1.0
    bpy.context.scene.render.resolution_percentage = 200
    quick = scenes.cycles(tmp_path, 4)
    found = rain_light.drop_at
    monkeypatch.setattr(rain_light, "drop_at", lambda *it: replace(found(*it), tests=()))
    bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    node_scenes.with_nodes(material)
    assert (np.abs(quick - scenes.cycles(tmp_path, 4)).max(axis=2) > 0.01).mean() < 1e-4
