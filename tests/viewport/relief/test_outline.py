"""True outlines in the preview, against the same meshes really displaced."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from tests.support import outline_scenes, relief_scenes, scenes
from tests.support.outline_scenes import enclosed
from thick_surfaces.bake import march


def staged(shape, **settings):
    material = outline_scenes.material(shape, **settings)
    outline_scenes.aim(shape)
    return material, outline_scenes.mesh(shape, material)


@pytest.mark.parametrize("shape", outline_scenes.TILING)
@pytest.mark.first_case_quick
def test_the_outline_and_the_landings_are_those_of_real_displacement(shape):
    material, _ = staged(shape)
    # In a smaller picture the torus's relief is under three pixels deep, and starts to fade.
    outline_scenes.aim(shape, 160)
    truth = outline_scenes.truth(shape)
    assert truth.still_wrong(scenes.render("ALBEDO")[..., 3]) <= (0.2 if shape == "torus" else 0.12)
    assert truth.within_two_texels(relief_scenes.landings(material)) >= 0.95
    material.thick_surface.relief.use_curvature = False
    assert truth.still_wrong(scenes.render("ALBEDO")[..., 3]) > 0.95


def test_the_linear_method_cuts_it_too():
    staged("sphere", search="LINEAR")
    assert outline_scenes.truth("sphere").still_wrong(scenes.render("ALBEDO")[..., 3]) <= 0.1


@pytest.mark.parametrize("how", ["scaled and mirrored", "instanced", "deformed"])
def test_it_holds_however_the_mesh_is_placed(how):
    _, obj = staged("sphere")
    matrix = Matrix.Rotation(0.5, 4, "X") @ Matrix.Diagonal((1.0, 0.8, 0.9, 1.0))
    if how == "deformed":
        obj.shape_key_add()
        key = obj.shape_key_add()
        for point in key.data:
            point.co = matrix @ point.co
        key.value = 0.0
        scenes.render("ALBEDO")
        key.value = 1.0
    elif how == "instanced":
        holder = scenes.link("Holder", None)
        holder.instance_type = "COLLECTION"
        holder.instance_collection = bpy.data.collections.new("Rocks")
        holder.instance_collection.objects.link(obj)
        bpy.context.scene.collection.objects.unlink(obj)
        holder.matrix_world = matrix
    else:
        obj.matrix_world = matrix = matrix @ Matrix.Scale(-1, 4, (1, 0, 0))
    truth = outline_scenes.truth("sphere", matrix)
    assert truth.still_wrong(scenes.render("ALBEDO")[..., 3]) <= 0.17


def test_a_layer_gives_the_outline_where_it_covers_the_ground():
    staged("sphere", layer="LEVEL", level=0.9, ground_scale=0.5)
    area = scenes.render("ALBEDO")[..., 3].mean() * outline_scenes.VIEWS["sphere"][2] ** 2
    # The mesh's facets lie 0.3% inside the sphere.
    assert np.sqrt(area / np.pi) == pytest.approx(0.997 - 0.1 * outline_scenes.DEPTH, abs=0.004)


@pytest.mark.parametrize("tiling", [1.0, 2.5])
def test_a_tiles_far_edge_shows_its_stones_whatever_the_tiling(tiling):
    material = outline_scenes.material("wall")
    material.thick_surface.tiling = (tiling, tiling)
    scenes.sheet(material)
    scenes.camera(60, 20, width=1.5, pixels=(96, 96))
    origins, rays = relief_scenes.camera_rays()
    field = march.Field(outline_scenes.stones(), outline_scenes.DEPTH, (1 / tiling,) * 2)
    smooth = (np.abs(origins[:, :2]) < 0.5).all(axis=1)
    covered = smooth.copy()
    landings = march.trace(field, origins[smooth] + (0.5, 0.5, 0), rays[smooth])[0]
    covered[smooth] = (np.abs(landings[:, :2] - 0.5) < 0.5).all(axis=1)
    truth = outline_scenes.Truth(smooth, covered, covered, landings)
    assert (smooth != covered).sum() > 50
    assert truth.still_wrong(scenes.render("ALBEDO")[..., 3]) <= 0.03


@pytest.mark.parametrize("thing", ["Suzanne", "rock", "bevelled cube", "cube", "capped cylinder"])
@pytest.mark.first_case_quick
def test_a_users_mesh_has_no_holes_and_a_cut_outline(thing):
    material = outline_scenes.on_a_users_mesh(thing)
    for theta, phi in ((80, -70), (60, 10), (110, 200)):
        scenes.camera(theta, phi, width=3.6, pixels=(128, 128))
        material.thick_surface.relief.use_curvature = False
        smooth = scenes.render("ALBEDO")[..., 3] > 0.5
        material.thick_surface.relief.use_curvature = True
        cut = scenes.render("ALBEDO")[..., 3] > 0.5
        assert (enclosed(cut) & smooth).sum() <= 4
        assert cut.sum() > 0.85 * smooth.sum()
        assert thing == "bevelled cube" or cut.sum() < 0.99 * smooth.sum()


def test_a_uv_seam_leaves_no_step_in_the_outline():
    material = outline_scenes.material("sphere")
    material.thick_surface.relief.ground_scale = 0.001
    outline_scenes.mesh("sphere", material)
    # The seam lies on the rim, and the ground is a sphere at the full depth.
    scenes.camera(90, 100, width=2.2, pixels=(128, 128))
    radii = np.hypot(*(np.indices((128, 128)) - 63.5)) * (2.2 / 128)
    wrong = (scenes.render("ALBEDO")[..., 3] > 0.5) != (radii < 1.0 - outline_scenes.DEPTH)
    assert np.abs(radii[wrong] - (1.0 - outline_scenes.DEPTH)).max(initial=0.0) < 0.025


def test_a_box_projection_has_no_seam():
    ramp = np.tile(np.linspace(0.0, 1.0, 64), (64, 1))
    material = outline_scenes.material("sphere", color_image=scenes.image(ramp), depth=0.001)
    surface = material.thick_surface
    surface.projection, surface.tiling, surface.offset = "BOX", (0.45, 0.45), (0.5, 0.5)
    outline_scenes.mesh("sphere", material)
    scenes.camera(90, -45, width=0.6, pixels=(64, 64))

    def greatest_step():
        return np.abs(np.diff(scenes.render("ALBEDO")[..., 0], axis=0)).max()

    assert greatest_step() < 0.08
    surface.relief.use_curvature = False
    assert greatest_step() > 0.5


def test_shadows_follow_the_cut_outline():
    material, _ = staged("sphere")
    scenes.sheet(scenes.matte((1, 1, 1)), 2.2, location=(0, 0, -2))
    scenes.light(angle=0.0)
    scenes.camera(0, width=2.2, pixels=(128, 128))
    truth = outline_scenes.truth("sphere")
    # From between the sphere and the floor.
    bpy.context.scene.camera.location.z = -1.5
    assert truth.still_wrong(scenes.render(samples=4)[..., 0] < 0.4) <= 0.1
    material.thick_surface.relief.use_curvature = False
    assert truth.still_wrong(scenes.render(samples=4)[..., 0] < 0.4) > 0.8


def test_what_stands_in_the_cut_shows():
    staged("sphere", ground_scale=0.001, color=(0, 1, 0))
    scenes.sheet(scenes.matte((1, 0, 0)), 3.0)
    scenes.camera(0, width=2.2, pixels=(64, 64))
    radii = np.hypot(*(np.indices((64, 64)) - 31.5)) * (2.2 / 64)
    is_sheet = scenes.render("ALBEDO")[..., 0] > 0.5
    assert is_sheet[radii > 0.88].all() and not is_sheet[radii < 0.82].any()


def test_presets_turn_it_on_but_conversion_does_not_and_a_mesh_with_no_uvs_gets_a_box():
    material = scenes.material("RELIEF", ground_resolution=32)
    assert not material.thick_surface.relief.use_curvature
    scenes.sheet(material, uvs=None)
    bpy.ops.thick_surfaces.relief_preset(preset="GLASS", material=material.name)
    assert material.thick_surface.relief.use_curvature
    assert material.thick_surface.projection == "BOX"
    own = scenes.matte((1, 0, 0))
    scenes.sheet(own)
    bpy.ops.thick_surfaces.convert(material=own.name, kind="RELIEF")
    assert not own.thick_surface.relief.use_curvature
