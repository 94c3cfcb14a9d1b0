"""Fabric nodes in Cycles and EEVEE, against the tracer and the preview."""

import itertools
import math

import bpy
import numpy as np
import pytest

from tests.support import fabric_views, node_measures, scenes
from tests.support.node_scenes import (
    binary_mask,
    blurred,
    brightness_with_every_mapping,
    fabric,
    soft_mask,
    with_nodes,
)


@pytest.mark.slow(each_version=True)
def test_both_engines_match_the_tracer_with_no_add_on(tmp_path):
    masks = [(binary_mask(), 3), (soft_mask(), 5)]
    cycles, eevee = np.abs(node_measures.transmittance_errors(masks, tmp_path))
    assert cycles.max() <= 0.015
    assert eevee.max() <= 0.04


@pytest.mark.parametrize("mask", [binary_mask(), soft_mask()], ids=["binary", "soft"])
@pytest.mark.first_case_quick
def test_sun_shadow_follows_keyed_thickness_and_slant_with_no_add_on(mask, tmp_path):
    assert np.abs(node_measures.shadow_errors(mask, 6, tmp_path)).max() <= 0.01


LAYOUTS = {
    "mapping": {"tiling": (1.5, -2.0), "offset": (0.3, 0.1), "rotation": 0.6},
    "mirror": {"tiling": (2.5, 2.5), "extension": "MIRROR"},
    "clip": {"tiling": (1.6, 1.6), "offset": (-0.3, -0.2), "extension": "CLIP"},
    "second map": {"uv_map": "Mirrored"},
    "planar": {"projection": "PLANAR", "tiling": (2, 2)},
    "box": {"projection": "BOX", "tiling": (2, 2)},
    "cylinder": {"projection": "CYLINDER", "tiling": (8, 6)},
    "sphere": {"projection": "SPHERE", "tiling": (8, 8)},
    "length": {"fabric.thickness_unit": "LENGTH", "fabric.thickness": 0.1, "tiling": (2, 1)},
    "mask tiling": {"fabric.mask_tiling": (3, 1.5)},
    "walls": {"fabric.model": "WALLS", "tiling": (2, 2)},
    "flat": {"fabric.model": "FLAT", "tiling": (2, 2)},
    "pattern only": {"fabric.pattern_only": True},
    "weave": {"fabric.weave": "SLATS", "fabric.thread_size": 12.0},
}


@pytest.mark.slow(each_version=True)
def test_cycles_covers_what_the_preview_does_as_settings_change(scene, tmp_path):
    material = fabric(thickness=2.5)
    points = [(0.3, -0.7, 0.1), (1.2, -0.6, -0.2), (1.2, 0.6, 0.22), (0.3, 0.7, 0.59)]
    points[3] = np.add(points[0], points[2]) - points[1]
    sheet = scenes.mesh(points, [(0, 1, 2, 3)], material, scenes.SQUARE)
    sheet.data.uv_layers.new(name="Mirrored").uv.foreach_set(
        "vector", (2, 0, 0, 0.4, 0.3, 2, 2.3, 1.6)
    )
    # The preview projects at the vertices, and nodes at each point.
    fine = sheet.modifiers.new("Fine", "SUBSURF")
    fine.subdivision_type, fine.levels, fine.render_levels = "SIMPLE", 5, 5
    sheet.scale = (-1.4, 0.8, 1.0)
    scenes.camera(50, 160, width=1.3, pixels=(64, 64), target=(-1.05, 0, 0.15))
    with_nodes(material)

    errors = {}
    for name, settings in LAYOUTS.items():
        places = [(material.thick_surface, *key.split(".")) for key in settings]
        places = [(getattr(p[0], p[1]), p[2]) if len(p) == 3 else p for p in places]
        for (owner, key), value in zip(places, settings.values(), strict=True):
            setattr(owner, key, value)
        if name == "weave":
            scenes.baked(material)
        preview = scenes.render("ALBEDO", samples=4)[..., 3]
        assert preview.mean() > 0.04
        errors[name] = np.sqrt((blurred(scenes.cycles(tmp_path, 8)[..., 3] - preview) ** 2).mean())
        for owner, key in places:
            owner.property_unset(key)
        material.thick_surface.fabric.thickness = 2.5
    assert {name: error for name, error in errors.items() if error > 0.04} == {}


def test_threads_keep_their_colour_and_glow_when_lit_from_behind(tmp_path):
    # Green lies under the holes, and must not show.
    color = scenes.image(np.where(binary_mask()[..., None], (0.8, 0.2, 0.4), (0, 1, 0)))
    material = fabric(color_image=color, thickness=2, translucency=0.3, roundness=0)
    scenes.sheet(material)
    scenes.camera()
    sun = scenes.light()
    with_nodes(material)
    for turn, share in ((0, 0.7), (math.pi, 0.3)):
        sun.rotation_euler = (turn, 0, 0)
        picture = scenes.cycles(tmp_path, 4)
        seen = picture[..., :3].sum((0, 1)) / picture[..., 3].sum()
        np.testing.assert_allclose(seen, share * np.array([0.8, 0.2, 0.4]), atol=0.015)


@pytest.mark.parametrize("repeats", [1, 200], ids=["near", "far"])
@pytest.mark.parametrize("theta", [60, 120], ids=["front", "back"])
def test_walls_show_their_own_colour_and_never_that_of_the_holes(repeats, theta, tmp_path):
    color = scenes.image(np.where(binary_mask()[..., None], (1, 0, 1), (0, 1, 0)))
    material = fabric(color_image=color, color=(1, 1, 0.5), wall_color=(0, 1, 1), thickness=2)
    material.thick_surface.tiling = (repeats, repeats)
    scenes.sheet(material)
    scenes.camera(theta, 20, width=1.5)
    scenes.world((1, 1, 1))
    with_nodes(material)
    picture, preview = scenes.cycles(tmp_path, 32), scenes.render("ALBEDO", samples=8)
    assert picture[..., 1].sum() < 0.02 * picture[..., 2].sum()
    # Red is on the faces alone.
    assert np.abs(blurred(picture[..., 0] - preview[..., 0])).max() < 0.12


def test_deep_pleats_raise_a_warning_whose_fix_lets_the_light_through(scene, tmp_path, capfd):
    from thick_surfaces.nodes.attach import bounces

    mask = np.zeros((32, 32))
    mask[0] = 1
    material = fabric(mask, thickness=0.1)
    scenes.sheet(material)
    scenes.camera(width=0.8, pixels=(16, 16))
    scene.render.film_transparent = False
    scenes.world((1, 1, 1))
    with_nodes(material)
    assert "turn black" not in capfd.readouterr().out

    for layer in range(1, 12):
        scenes.sheet(material, location=(0, 0, -0.05 * layer))
    with_nodes(material)
    assert "turn black" in capfd.readouterr().out
    assert scenes.cycles(tmp_path, 4)[..., 0].mean() < 0.1
    assert bpy.ops.thick_surfaces.raise_bounces() == {"FINISHED"}
    assert scenes.cycles(tmp_path, 4)[..., 0].mean() > 0.9
    assert bounces.warning(scene, bounces.last_needed()) is None


@pytest.mark.parametrize("extension", ["MIRROR", "CLIP"])
def test_every_feature_at_once_fits_the_stack_of_cycles(extension, tmp_path):
    image = scenes.image(np.full((32, 32, 3), (0.5, 0.5, 1)))
    material = fabric(color_image=image, normal_image=image, sheen=0.5)
    assert brightness_with_every_mapping(material, tmp_path, extension) > 0.1


@pytest.mark.slow
def test_square_threads_are_as_bright_in_the_preview_as_in_cycles_under_suns(tmp_path):
    cloth = fabric_views.Swatch(weave="PLAIN", openness=0.6, color=(0.8, 0.8, 0.8))
    with_nodes(cloth.material)
    width, sun, found = cloth.meta["thread_width"], scenes.light(use_shadow=False), []
    for theta, footprint in itertools.product((0, 45, 70), (width / 3, 400)):
        cloth.frame(fabric_views.View(theta, 20, width, footprint, pixels=24))
        for place in ((20, 0), (55, 120), (75, 250), (105, 60), (125, 190), (160, 300)):
            sun.rotation_euler = scenes.direction(*place).to_track_quat("Z", "Y").to_euler()
            both = scenes.render("SHADED"), scenes.cycles(tmp_path, 4)
            found.append([it[..., 0].mean() / it[..., 3].mean() for it in both])
    preview, cycles = np.transpose(found)
    assert preview.sum() == pytest.approx(cycles.sum(), rel=0.03)
    assert np.abs(preview - cycles).mean() < 0.035
