"""A new mask gets a thickness that suits it, and a mask in use keeps its own."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.own_materials import Own, bars, swirl
from thick_surfaces.bake import faces, masks, normal_maps, sheets
from thick_surfaces.bake.steps import finish

Y, X = np.indices((256, 256))


def disc(x, y, radius):
    return np.hypot(X - x, Y - y) < radius


@pytest.mark.parametrize(
    ("mask", "width"),
    [
        pytest.param(bars(16, 4, 256), 4, id="net"),
        pytest.param(bars(16, 4, 16), 4, id="one hole of a net"),
        pytest.param(Y % 32 < 12, 12, id="slats"),
        pytest.param(bars(8, 7, 256), 8, id="dense cloth, by its pitch"),
        pytest.param(bars(8, 2, 256) * disc(128, 128, 100), 2, id="doily"),
        pytest.param(disc(60, 60, 40) | disc(180, 150, 60), None, id="leaves"),
        pytest.param(
            disc(128, 128, 100) & ~disc(90, 90, 9) & ~disc(150, 150, 9), None, id="eaten leaf"
        ),
        pytest.param(disc(0, 60, 40) | disc(255, 70, 40) | disc(128, 200, 30), None, id="atlas"),
        pytest.param(~disc(20, 20, 10), None, id="plate"),
        pytest.param(0.4 + 0.5 * swirl(1, 256)[..., 0], None, id="stained glass"),
        pytest.param(np.maximum(0.15, bars(128, 2, 256)), 2, id="leaded pane"),
    ],
)
def test_threads_are_told_from_sheets(mask, width):
    mask = finish(masks.to_bytes(np.asarray(mask, np.float32)))
    facts = {**vars(finish(masks.measure(mask))), "size": mask.shape}
    is_sheet = finish(sheets.is_sheet(mask, facts))
    assert is_sheet == (width is None)
    thickness = sheets.first_thickness(facts, is_sheet)
    assert thickness == pytest.approx(width, rel=0.3) if width else thickness <= 1


PUNCHED = np.hypot(X % 16 - 7.5, Y % 16 - 7.5) > 6


@pytest.mark.parametrize(
    ("mask", "is_metal", "is_round"),
    [
        pytest.param(bars(16, 4, 256), True, True, id="wire"),
        pytest.param(((X + Y) % 32 < 6) | ((X - Y) % 32 < 6), True, True, id="slanted wire"),
        pytest.param(bars(4, 1, 256), False, True, id="fine net"),
        pytest.param(PUNCHED, False, True, id="eyelets"),
        pytest.param(PUNCHED, True, False, id="punched metal"),
        pytest.param((X % 32 < 6) | (Y % 8 < 5), True, False, id="slotted metal"),
        pytest.param((X + Y) % 32 < 12, False, False, id="slats"),
        pytest.param(np.where(X < 128, bars(4, 1, 256), bars(8, 4, 256)), False, False, id="hairs"),
    ],
)
def test_only_yarn_and_wire_are_round(mask, is_metal, is_round):
    mask = finish(masks.to_bytes(np.asarray(mask, np.float32)))
    assert finish(sheets.is_round(mask, vars(finish(masks.measure(mask))), is_metal)) == is_round


def test_a_card_from_an_atlas_is_half_a_millimetre_thick_and_shows_no_neighbour():
    own = Own(uvs=np.array(scenes.SQUARE) * 0.5)
    atlas = np.dstack([Y > 127, Y < 128, 0 * X, disc(64, 64, 40) | disc(64, 190, 61)])
    picture = own.image(atlas)
    fabric = own.set(Base_Color=picture, Alpha=picture.node.outputs[1]).convert().surface.fabric
    assert fabric.thickness / 128 == pytest.approx(0.0005)
    scenes.camera(75, 90, width=0.3, pixels=(64, 64))
    shown = scenes.render("ALBEDO", 2)
    assert shown[..., 1].max() > 0.9
    assert shown[..., 0].max() < 0.01


@pytest.mark.slow
def test_a_leaf_card_is_quite_clear_away_from_its_leaves():
    leaves = np.zeros((256, 256), bool)
    for x, y in np.random.default_rng(0).uniform(96, 160, (12, 2)):
        leaves |= disc(x, y, 9)
    own = Own()
    own.set(Alpha=own.image(leaves)).convert().surface.fabric.thickness = 1
    scenes.camera(60, 0, width=0.5, pixels=(32, 64))
    coverage = scenes.render("ALBEDO", 1)[..., 3]
    assert coverage.max() > 0.9
    assert max(coverage[:8].max(), coverage[-8:].max()) == 0


def test_painting_leaves_the_thickness_and_another_mask_measures_it_again():
    image = scenes.image(bars(16, 2))
    fabric = scenes.baked(scenes.material("FABRIC", opacity_image=image)).thick_surface.fabric
    first = fabric.thickness
    image.pixels[:] = np.repeat(bars(16, 8).ravel(), 4)
    scenes.baked(fabric.id_data)
    assert fabric.thickness == first
    fabric.opacity_image = scenes.image(bars(16, 8), "other")
    scenes.baked(fabric.id_data)
    assert fabric.thickness > 3 * first


@pytest.mark.parametrize("theta", [0, 50, 130])
@pytest.mark.slow
def test_doubled_faces_count_once_in_sight_and_in_shadow(theta, tmp_path):
    own = Own(uvs=np.array(scenes.SQUARE) * 20)
    own.set(Alpha=own.image(bars()), Base_Color=(0, 0, 0, 1), Specular_IOR_Level=0.0).convert()
    own.surface.fabric.thickness = 1
    scenes.sheet(scenes.matte((1, 1, 1)), size=0.3, location=(0.3, 0.3, -0.1))
    scenes.light(angle=0)

    def seen():
        scenes.camera(theta, 0, width=0.2, pixels=(16, 16), target=(-0.3, -0.3, 0))
        covered = [
            it[..., 3].mean() for it in (scenes.render(samples=2), scenes.cycles(tmp_path, 16))
        ]
        scenes.camera(width=0.2, pixels=(16, 16), target=(0.3, 0.3, -0.1), distance=0.09)
        return *covered, *(
            it[..., 0].mean() for it in (scenes.render(samples=2), scenes.cycles(tmp_path, 16))
        )

    single = seen()
    points = [it.co[:] for it in own.sheet.data.vertices]
    bpy.data.objects.remove(own.sheet)
    order = (0, 1, 2, 3, 3, 2, 1, 0)
    uvs = [np.array(scenes.SQUARE[it]) * 20 for it in order]
    scenes.mesh(points * 2, [order[:4], np.add(order[4:], 4)], own.material, uvs)
    own.material.use_backface_culling = True
    scenes.baked(own.material)
    assert seen() == pytest.approx(single, abs=0.03)


def test_only_a_reversed_twin_is_a_double():
    points = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0)], np.float32)
    triangles = np.array([(0, 1, 2), (0, 2, 3), (1, 4, 2), (3, 2, 1), (3, 1, 0), (1, 4, 2)])
    found = faces.doubled(points, triangles, np.array([0, 0, 1, 2, 2, 3]))
    assert found.tolist() == [False, False, False, True, True, False]


def test_heights_come_back_from_their_normals():
    y, x = np.indices((32, 48)) * np.reshape((2 / 32, 3 / 48), (2, 1, 1))
    kx, ky = 2 * np.pi * 2 / 3, 2 * np.pi / 2
    heights = 0.1 * np.sin(kx * x + ky * y)
    slope = 0.1 * np.cos(kx * x + ky * y)
    normals = np.dstack([-kx * slope, -ky * slope, np.ones_like(x)])
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    assert np.abs(normal_maps.heights(normals, np.diag([3.0, 2.0])) - heights).max() < 1e-5
