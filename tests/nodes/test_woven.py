"""Cloth that is woven from a draft, in the preview and in renders."""

import bpy
import numpy as np
import pytest

from tests.support import drafts, node_scenes, scenes
from thick_surfaces.materials import store

ops = bpy.ops.thick_surfaces


@pytest.mark.first_case_quick
@pytest.mark.parametrize(("rising", "theta"), [(True, 0), (False, 0), (True, 180)])
def test_each_crossing_shows_the_colour_of_the_yarn_on_that_side(rising, theta, tmp_path):
    material = drafts.loaded(tmp_path, drafts.WIF.replace("=true", f"={rising}"))
    is_warp = np.tile(drafts.LIFTS, (3, 2))[:12] ^ (not rising) ^ (theta == 180)
    wanted = np.where(is_warp, np.tile(drafts.WARP_CHANNELS, 2), drafts.WEFT_CHANNEL)
    drafts.look(12, 72, theta)
    for picture in drafts.both(material, tmp_path, 4):
        crossings = node_scenes.blurred(picture[:, :: -1 if theta else 1, :3], 6)
        assert (crossings.argmax(axis=2) == wanted).all()
        assert picture[..., 3].min() > 0.99


def test_a_pattern_of_colour_and_weave_outlives_its_threads(tmp_path):
    """Ends are red and blue in turn, and the draft lifts one or the other in blocks."""
    picks, ends = np.indices((32, 32))
    material = drafts.sheet(draft="IMAGE", draft_image=scenes.image((ends + picks // 16) % 2))
    ops.set_thread_count(material=material.name, text="R=FF0000 B=0000FF R1 B1", threads="WARP")
    ops.set_thread_count(material=material.name, text="K=000000 K1", threads="WEFT")
    drafts.look(32, 8)
    for picture in drafts.both(material, tmp_path, 64):
        share = picture[..., 0].mean(axis=1) / picture[..., [0, 2]].sum(axis=2).mean(axis=1)
        assert share[[1, 2]].max() < 0.3 and share[[5, 6]].min() > 0.7


@pytest.mark.slow
def test_a_far_tartan_is_the_near_one_averaged(tmp_path):
    material = drafts.sheet()
    ops.set_thread_count(material=material.name, text="R/16 B8 W4 G/12")
    scenes.baked(material)
    drafts.look(48, 384)
    truth = node_scenes.blurred(scenes.render("ALBEDO"), 32)
    drafts.look(48, 12)
    assert np.abs(scenes.render("ALBEDO") - truth).mean() < 0.01
    shown = scenes.render("SHADED")
    assert np.abs(drafts.both(material, tmp_path, 128)[1] - shown).mean() < 0.02


@pytest.mark.first_case_quick
@pytest.mark.parametrize(("theta", "phi"), [(55, 30), (0, 3), (70, 0), (125, 90)])
def test_a_draft_passes_as_much_as_the_baked_weave_near_and_far(theta, phi, tmp_path):
    material = scenes.baked(drafts.sheet(4.0, weave="TWILL", profile="ROUND", openness=0.6))
    drafts.look(64, 8, theta, phi, (2, 2))
    truth = scenes.render()[..., 3].mean()
    material.thick_surface.fabric.weave = "DRAFT"
    for pixels in (8, 256):
        drafts.look(64 if pixels == 8 else 24, pixels, theta, phi, (2, 2))
        for picture in drafts.both(material, tmp_path, 64 if pixels == 8 else 1):
            assert picture[..., 3].mean() == pytest.approx(truth, abs=0.025)


def test_threads_have_their_own_widths_and_spacings(tmp_path):
    material = drafts.sheet(openness=0.6)
    warp = material.thick_surface.fabric.warp
    for color, width, spacing in (((1, 0, 0), 1, 1), ((0, 1, 0), 2, 3)):
        stripe = warp.add()
        stripe.color, stripe.count, stripe.width, stripe.spacing = color, 2, width, spacing
    # One repeat of four ends, between two picks. Their spacings are 0.5 and 1.5 cm.
    scenes.camera(width=0.04, pixels=(160, 2), target=(0.02, 0.01, 0))
    usual = 40 * (1 - 0.6**0.5) / 1.5
    for picture in drafts.both(material, tmp_path):
        for start, end, width, channel in ((0, 20, 1, 0), (20, 40, 1, 0), (40, 100, 2, 1)):
            cover = picture[0, start:end, 3]
            assert cover.sum() == pytest.approx(usual * width, rel=0.12)
            assert np.average(np.arange(end - start) + 0.5, weights=cover) == pytest.approx(
                (end - start) / 2, abs=0.6
            )
            assert picture[0, start:end, :3].sum(axis=0).argmax() == channel


def painted_half(material):
    """The sheet as two faces, of which the one at +X is painted white."""
    bpy.data.objects.remove(bpy.data.objects["Sheet"])
    points = np.array([(x, y, 0) for y in (0, 1) for x in (0, 0.5, 1)])
    faces = [(0, 1, 4, 3), (1, 2, 5, 4)]
    mesh = scenes.mesh(points, faces, material, points[np.ravel(faces), :2]).data
    paint = mesh.color_attributes.new("Hem", "FLOAT_COLOR", "CORNER")
    paint.data.foreach_set("color", np.repeat([0.0, 1.0], 16))
    material.thick_surface.fabric.density_attribute = "Hem"


def pictured_half(material):
    material.thick_surface.fabric.density_image = scenes.image([np.arange(64) >= 32])


@pytest.mark.first_case_quick
@pytest.mark.parametrize(
    ("paint", "own", "painted"), [(painted_half, 0.6, 0.0), (pictured_half, 0.0, 0.7)]
)
def test_density_gives_the_same_threads_another_openness(paint, own, painted, tmp_path):
    material = drafts.sheet(weave="PLAIN", profile="ROUND", openness=own, painted_openness=painted)
    paint(material)
    for threads, pixels, samples in ((4, 64, 16), (32, 8, 64)):
        for x, openness in ((0.24, own), (0.76, painted)):
            drafts.look(threads, pixels, middle=(x, 0.5))
            for picture in drafts.both(material, tmp_path, samples):
                assert 1 - picture[..., 3].mean() == pytest.approx(openness, abs=0.02)
                if threads == 4 and openness:
                    assert drafts.repeats_across(picture[..., 3]) == pytest.approx([4, 4], abs=0.2)


@pytest.mark.first_case_quick
@pytest.mark.parametrize(
    ("weave", "profile"), [("PLAIN", "ROUND"), ("PLAIN", "SQUARE"), ("KNIT", "ROUND")]
)
def test_any_weave_is_opaque_at_an_openness_of_0(weave, profile, tmp_path):
    material = drafts.sheet(weave=weave, profile=profile)
    for threads in (3, 90):
        drafts.look(threads, 24)
        for picture in drafts.both(material, tmp_path, 2):
            assert picture[..., 3].min() > 0.999
            assert picture[..., 0].mean() > 0.7


@pytest.mark.parametrize("lifts", [[[1]], [[0, 0, 0]], [[1], [0]]], ids=str)
def test_the_smallest_drafts_are_cloth_too(lifts):
    material = drafts.sheet(draft="IMAGE", draft_image=scenes.image(lifts), weft_color=(0, 0, 0))
    scenes.baked(material)
    for threads in (4, 64):
        drafts.look(threads, 32)
        assert scenes.render("ALBEDO")[..., 0].mean() == pytest.approx(np.mean(lifts), abs=0.08)


def test_a_large_draft_has_round_yarn_close_up():
    lifts = np.random.default_rng(0).random((640, 640)) < 0.5
    material = drafts.sheet(8.0, draft="IMAGE", draft_image=scenes.image(lifts), openness=0.6)
    scenes.baked(material)
    scenes.light(theta=60, use_shadow=False)
    scenes.world((0, 0, 0))
    end, pick = 600, next(it for it in range(500, 600) if lifts[it - 1 : it + 2, 600].all())
    width = 0.01 * (1 - 0.6**0.5)
    scenes.camera(width=width, pixels=(16, 1), target=((end + 0.5) / 100, (pick + 0.5) / 100, 0))
    across = (np.arange(16) - 7.5) / 8
    cylinder = np.maximum(across * np.sin(np.pi / 3) + np.sqrt(1 - across**2) / 2, 0)
    assert np.corrcoef(scenes.render()[0, :, 0], cylinder)[0, 1] > 0.97


def test_a_tartans_bake_does_not_grow_with_its_sett():
    material, sizes = drafts.sheet(), []
    for text in ("R/40 B20 G/41", "R/1600 B400 G/1601"):
        ops.set_thread_count(material=material.name, text=text)
        loom = store.load(scenes.baked(material), "loom")
        sizes.append((loom.size("paths"), loom.size("faces")))
    assert sizes == [((4, 8), (4, 4))] * 2


def test_plain_alpha_keeps_the_colours_and_loses_the_thickness(tmp_path):
    material = drafts.loaded(tmp_path, openness=0.6, model="FLAT")
    drafts.look(24, 6, 65, middle=(0.5, 0.5))
    for picture in drafts.both(material, tmp_path, 64):
        assert picture[..., 3].mean() == pytest.approx(0.4, abs=0.02)
        assert picture[..., 1].mean() < 0.4 * picture[..., 0].mean()


@pytest.mark.slow(each_version=True)
def test_eevee_weaves_the_same_cloth_at_its_real_size_with_no_add_on(tmp_path):
    material = drafts.loaded(tmp_path, size=4.0, openness=0.3, painted_openness=0.0)
    material.thick_surface.use_real_size = True
    pictured_half(material)
    bpy.data.objects["Sheet"].scale = 1.5, 1, 1
    scene = bpy.context.scene
    scene.world.probe_resolution = "128"
    for frame, threads in ((1, 6), (2, 90)):
        # Mesa 22 gets the derivatives of an object's properties wrong at the edges of triangles.
        drafts.look(threads, 36, middle=(3.5, 0.6))
        scene.camera.data.keyframe_insert("ortho_scale", frame=frame)
    node_scenes.with_nodes(material)
    jobs = [(engine, frame) for frame in (1, 2) for engine in (node_scenes.EEVEE, "CYCLES")]
    pictures = [node_scenes.blurred(it, 12) for it in node_scenes.farm(tmp_path, *jobs)]
    for found, truth in zip(pictures[::2], pictures[1::2], strict=True):
        assert np.abs(found - truth).mean() < 0.035
        assert truth.std(axis=(0, 1)).max() > 0.07
