"""Round threads in Cycles, against cylinders, the preview and real curves."""

import bpy
import numpy as np
import pytest

from tests.support import fabric_views, node_scenes, round_views, scenes
from tests.support.fabric_views import View, errors, square_net
from tests.support.node_scenes import EEVEE, brightness_with_every_mapping, with_nodes
from tests.support.round_views import swatch
from thick_surfaces.nodes.fabric.mask import Mask


def test_an_image_of_wires_closes_and_casts_shadows_as_cylinders_do(tmp_path):
    cloth = swatch(square_net(64, 52))
    with_nodes(cloth.material)
    angles = ((0, 0), (45, 45), (60, 90), (70, 0))
    for theta, phi in angles:
        for footprint in (4, 400):
            cloth.frame(View(theta, phi, 12, footprint, pixels=64))
            found = 1 - scenes.cycles(tmp_path, 4)[..., 3].mean()
            assert found == pytest.approx(round_views.cylinders(12 / 64, theta, phi), abs=0.04)

    cloth.frame(View(0, 0, 12, 4, pixels=64))
    cloth.sheet.visible_camera = cloth.sheet.visible_diffuse = False
    scenes.sheet(scenes.matte((1, 1, 1)), size=1000, location=(0, 0, -20))
    sun = scenes.light(angle=0)
    for theta, phi in angles:
        sun.rotation_euler = scenes.direction(theta, phi).to_track_quat("Z", "Y").to_euler()
        found = scenes.cycles(tmp_path, 4)[..., 0].mean() / np.cos(np.radians(theta))
        assert found == pytest.approx(round_views.cylinders(12 / 64, theta, phi), abs=0.04)


@pytest.mark.parametrize("kind", ["uneven knit", "soft mask"])
@pytest.mark.first_case_quick
def test_cycles_covers_what_the_preview_does_from_both_sides(kind, tmp_path):
    if kind == "soft mask":
        cloth = swatch(fabric_views.lace(64))
    else:
        cloth = swatch(weave="KNIT", openness=0.5, uneven_width=0.6, uneven_spacing=0.6)
    with_nodes(cloth.material)
    for theta in (0, 50, 130):
        view = View(theta, 30, cloth.meta["thread_width"], 1.5, (300, 200))
        shown = cloth.transmittance(view)
        mean, rmse = errors(1 - scenes.cycles(tmp_path, 16)[..., 3], shown)
        assert abs(mean) < 0.015
        assert rmse < 0.05


@pytest.mark.parametrize("name", round_views.LIT)
@pytest.mark.slow
def test_lit_threads_look_as_real_curves_do(name, tmp_path):
    found = round_views.lit_errors(round_views.lit_pictures(round_views.lit(name), tmp_path))
    assert {case: both for case, both in found.items() if max(both) > 0.04} == {}


@pytest.mark.parametrize("metallic", [0, 1])
@pytest.mark.slow
def test_dense_opaque_cloth_does_not_glow_when_lit_from_behind(metallic, tmp_path):
    cloth = swatch(weave="PLAIN", openness=0.05, translucency=0, color=(1, 1, 1))
    cloth.material.thick_surface.finish.metallic = metallic
    with_nodes(cloth.material)
    sun = scenes.light(theta=120, phi=20, use_shadow=False)
    width = cloth.meta["thread_width"]
    views = [View(theta, 20, width, it, pixels=16) for theta in (0, 60) for it in (3, 400)]
    for view in views:
        assert cloth.drawn(view, "SHADED")[..., 0].mean() < 0.01
        assert scenes.cycles(tmp_path, 16)[..., 0].mean() < 0.01
    # The light that is stopped comes back.
    sun.data.energy = 0
    scenes.world((1, 1, 1))
    for view in views:
        for picture in (cloth.drawn(view, "SHADED"), scenes.cycles(tmp_path, 32)):
            assert 0.85 < picture[..., 0].mean() / picture[..., 3].mean() <= 1.02


@pytest.mark.slow
def test_a_weave_that_is_finer_than_a_pixel_covers_by_its_mean_with_less_noise(
    tmp_path, monkeypatch
):
    cloth = swatch(weave="PLAIN", openness=0.6)
    with_nodes(cloth.material)
    view = View(40, 20, cloth.meta["thread_width"], 400, pixels=16)
    passed = cloth.transmittance(view).mean()
    assert 1 - scenes.cycles(tmp_path, 512)[..., 3].mean() == pytest.approx(passed, abs=0.005)
    noise = scenes.cycles(tmp_path, 32)[..., 3].std()
    monkeypatch.setattr(Mask, "wholeness", lambda _mask, pixel: pixel * 0.0)
    bpy.ops.thick_surfaces.remove_nodes(material=cloth.material.name)
    with_nodes(cloth.material)
    assert noise < 0.7 * scenes.cycles(tmp_path, 32)[..., 3].std()


def test_a_lamp_close_behind_distant_cloth_casts_its_threads_large(tmp_path):
    cloth = swatch(weave="PLAIN", openness=0.6)
    with_nodes(cloth.material)
    cloth.frame(View(0, 0, cloth.meta["thread_width"], 50, pixels=64))
    cloth.sheet.visible_camera = cloth.sheet.visible_diffuse = False
    scenes.sheet(scenes.matte((1, 1, 1)), size=1e4, location=(0, 0, -5000))
    scenes.light("POINT", distance=100, energy=1e9, shadow_soft_size=0)
    bpy.context.scene.camera.data.clip_end = 1e6
    wall = scenes.cycles(tmp_path, 4)[..., 0]
    assert wall.std() > 0.5 * wall.mean()


@pytest.mark.parametrize("theta", [0, 180], ids=["front", "back"])
def test_a_lamp_behind_makes_a_cross_and_a_white_sky_is_not_outshone(theta, tmp_path):
    cloth = swatch(weave="PLAIN", openness=0.6, luster=0.3, roughness=0.3, sheen=1, specular=0.5)
    with_nodes(cloth.material)
    cloth.frame(View(theta, 0, 9, 400, pixels=8))
    sun, found = scenes.light(), []
    for phi in (0, 45, 90):
        sun.rotation_euler = (
            scenes.direction(abs(theta - 162), phi).to_track_quat("Z", "Y").to_euler()
        )
        found.append(scenes.cycles(tmp_path, 64)[..., 0].mean())
    assert min(found[0], found[2]) > 2 * found[1]
    sun.data.energy = 0
    scenes.world((1, 1, 1))
    for view in (View(theta, 0, 9, 400, pixels=8), View(abs(theta - 70), 20, 9, 2, pixels=16)):
        cloth.frame(view)
        white, _, _, coverage = scenes.cycles(tmp_path, 64).mean(axis=(0, 1))
        assert 0.85 < white / coverage <= 1.02


@pytest.mark.parametrize("theta", [20, 160], ids=["front", "back"])
@pytest.mark.parametrize("flip", [1, -1], ids=["turned", "mirrored"])
@pytest.mark.slow
def test_distant_highlights_follow_the_yarns_under_any_mapping(flip, theta, tmp_path):
    cloth = swatch(weave="SATIN", openness=0.05, luster=1, translucency=0, roughness=0.4)
    surface = cloth.material.thick_surface
    surface.rotation, surface.tiling = 0.6, (surface.tiling[0] * flip, surface.tiling[1])
    with_nodes(cloth.material)
    sun, ours, theirs = scenes.light(use_shadow=False), [], []
    for phi in range(0, 360, 30):
        way = scenes.direction(55 if theta < 90 else 125, phi)
        sun.rotation_euler = way.to_track_quat("Z", "Y").to_euler()
        view = View(theta, 50, cloth.meta["thread_width"], 400, pixels=8)
        ours.append(cloth.drawn(view, "SHADED")[..., 0].mean())
        theirs.append(scenes.cycles(tmp_path, 64)[..., 0].mean())
    assert max(ours) > 2 * min(ours)
    # The two engines' highlights differ in shape, but no turn brings them closer.
    assert np.argmax([np.dot(np.roll(ours, it), theirs) for it in range(12)]) == 0
    assert np.corrcoef(ours, theirs)[0, 1] > 0.8


def test_a_sharp_shadow_of_a_slanted_wire_has_a_straight_outline(tmp_path):
    y, x = np.indices((48, 48))
    cloth = swatch(((x + 3 * y) % 48 < 24) * 1.0)
    with_nodes(cloth.material)
    cloth.frame(View(0, 0, 8, 1 / 8, (12, 4), 48))
    cloth.sheet.visible_camera = cloth.sheet.visible_diffuse = False
    scenes.sheet(scenes.matte((1, 1, 1)), size=100, location=(0, 0, -1))
    scenes.light(angle=0)
    heights = (1 - scenes.cycles(tmp_path, 16)[..., 0]).sum(axis=0) / 8
    assert np.ptp(heights + np.arange(48) / 8 / 3) < 0.15


@pytest.mark.slow(each_version=True)
def test_eevee_covers_and_lights_as_cycles_does_near_and_far(tmp_path):
    cloth = swatch(weave="PLAIN", openness=0.6, color=(0.8, 0.7, 0.5), luster=0.15, thread_size=100)
    with_nodes(cloth.material)
    cloth.frame(View(40, 20, cloth.meta["thread_width"], 1.5, pixels=96))
    for frame, tiling in ((1, 1), (2, 40)):
        cloth.material.thick_surface.tiling = (tiling, tiling)
        cloth.material.thick_surface.keyframe_insert("tiling", frame=frame)
    scenes.world((0.15, 0.15, 0.15))
    bpy.context.scene.world.probe_resolution = "128"
    scenes.light(theta=35, phi=120, use_shadow=False)
    jobs = [(engine, frame) for frame in (1, 2) for engine in ("CYCLES", EEVEE)]
    near, near_eevee, far, far_eevee = node_scenes.farm(tmp_path, *jobs)
    assert errors(near_eevee[..., 3], near[..., 3])[1] < 0.03
    assert near[..., 3].std() > 2 * far[..., 3].std()
    for found, truth in ((near_eevee, near), (far_eevee, far)):
        assert found.mean(axis=(0, 1)) == pytest.approx(truth.mean(axis=(0, 1)), rel=0.06)


def test_eevee_has_a_shader_of_its_own_only_while_the_threads_are_round():
    material = with_nodes(swatch(square_net(8, 5)).material)
    for profile, name in (("SQUARE", "Surface"), ("ROUND", "EEVEE Surface")):
        material.thick_surface.fabric.profile = profile
        tree = scenes.baked(material).node_tree
        for engine, wanted in (("CYCLES", "Surface"), ("EEVEE", name)):
            (link,) = tree.get_output_node(engine).inputs["Surface"].links
            assert link.from_socket.name == wanted
        assert link.from_node.outputs[0].name == "Surface"


def test_bump_map_correction_is_off_only_while_there_are_round_nodes():
    material = with_nodes(swatch(square_net(8, 5)).material)
    assert not material.cycles.use_bump_map_correction
    material.thick_surface.fabric.profile = "SQUARE"
    with_nodes(material)
    assert material.cycles.use_bump_map_correction
    material.thick_surface.fabric.profile = "ROUND"
    with_nodes(material)
    bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    assert material.cycles.use_bump_map_correction


@pytest.mark.parametrize("weave", ["TWILL", "IMAGE"])
def test_every_round_feature_at_once_fits_the_stack_of_cycles(weave, tmp_path):
    image = scenes.image(np.full((32, 32, 3), (0.5, 0.5, 1)))
    controls = ("sheen", "specular", "luster", "twist", "fibre", "uneven_width", "uneven_spacing")
    material = scenes.material(
        "FABRIC",
        weave=weave,
        profile="ROUND",
        thread_size=5,
        opacity_image=scenes.image(np.tile(square_net(8, 4), (8, 8))),
        color_image=image,
        normal_image=image,
        **dict.fromkeys(controls, 0.5),
    )
    material.thick_surface.finish.metallic = 0.3
    assert brightness_with_every_mapping(material, tmp_path) > 0.1


@pytest.mark.parametrize("in_shadow", [False, True])
@pytest.mark.slow
def test_a_magnified_soft_mask_shows_no_texel_steps_in_cycles(in_shadow, tmp_path):
    ramp = np.tile([0.0, 0.25, 0.5, 0.75, 1.0, 0.75, 0.5, 0.25], (8, 1))
    settings = {"opacity_image": scenes.image(ramp), "profile": "ROUND", "color": (0, 0, 0)}
    material = scenes.baked(scenes.material("FABRIC", **settings))
    scenes.sheet(material).visible_camera = not in_shadow
    if in_shadow:
        scenes.sheet(scenes.matte((1, 1, 1)), location=(0, 0, -0.1))
        scenes.light(angle=0.0)
    scenes.camera(width=1.0, pixels=(64, 64))
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    picture = scenes.cycles(tmp_path, 16)[8:-8, 8:-8]
    covered = (1 - picture[..., 0] if in_shadow else picture[..., 3]).mean(axis=0)
    assert np.ptp(covered) > 0.7
    # A step from one texel to the next would be 0.25, and the ramp rises by 0.03 a pixel.
    assert np.abs(np.diff(covered)).max() < 0.08
