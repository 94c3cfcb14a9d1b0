"""The draw handler's own code, with no window. `tests/gui` has it in the real one."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.viewport import Viewport
from thick_surfaces.viewport import status
from thick_surfaces.viewport.scene import meshes

RED, BLUE = (1, 0, 0), (0, 0, 1)


@pytest.fixture
def viewport(scene):
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "ALBEDO", "DRAFT"
    scenes.camera()
    yield Viewport(16, 16)
    assert status.EVERYTHING not in status.messages


def test_a_scripts_change_to_any_setting_shows_on_the_next_redraw(viewport):
    surface = scenes.pond(RED)
    scenes.sheet(surface, 2)
    assert viewport.pixels()[8, 8] == pytest.approx((*RED, 1), abs=0.01)
    batches = meshes.counts["batches"]
    surface.thick_surface.relief.color = BLUE
    assert viewport.pixels()[8, 8] == pytest.approx((*BLUE, 1), abs=0.01)
    bpy.context.scene.thick_surfaces.view = "FRESNEL"
    assert viewport.pixels()[8, 8] == pytest.approx((0.02, 0, 0.98, 1), abs=0.003)
    assert meshes.counts["batches"] == batches


def test_an_ordinary_object_hides_fabric_but_is_left_to_blender(viewport):
    scenes.sheet(scenes.veil(RED, 0.5), 2)
    scenes.sheet(scenes.matte(BLUE), 2, location=(-1, 0, 1))
    picture = viewport.pixels()
    assert not picture[:, :8].any()
    assert np.abs(picture[:, 8:] - (0.5, 0, 0, 0.5)).max() < 0.01


def test_an_edit_of_the_mesh_or_its_uvs_shows(viewport):
    halves = scenes.image(np.array([[RED, BLUE]]).repeat(8, axis=1))
    mesh = scenes.sheet(scenes.veil((1, 1, 1), 0.5, color_image=halves)).data
    assert viewport.pixels()[8, 4] == pytest.approx((0.5, 0, 0, 0.5), abs=0.01)
    for corner in mesh.uv_layers[0].uv:
        corner.vector.x += 0.5
    mesh.update()
    assert viewport.pixels()[8, 4] == pytest.approx((0, 0, 0.5, 0.5), abs=0.01)
    for vertex in mesh.vertices:
        vertex.co.x += 0.5
    assert viewport.pixels()[8, 4, 3] == 0
    mesh.clear_geometry()
    assert not viewport.pixels().any()


def test_edges_are_smoothed_while_the_view_rests(scene, viewport):
    scenes.sheet(scenes.pond(RED), 2, location=(1 + 1 / 64, 0, 0))
    scene.thick_surfaces.quality = "HIGH"
    coverage = [viewport.pixels()[8, 8, 3] for _ in range(18)]
    assert coverage[0] == 1
    assert coverage[-1] == coverage[-2] == pytest.approx(0.75, abs=0.07)


@pytest.mark.parametrize("transform", ["Standard", "AgX", "Filmic", "Khronos PBR Neutral"])
def test_rendered_mode_follows_the_view_transform_and_exposure(
    scene, viewport, transform, tmp_path
):
    scenes.sheet(scenes.pond((0.6, 0.2, 0.05)), 2)
    scene.view_settings.view_transform, scene.view_settings.exposure = transform, 0.5
    scene.render.dither_intensity = 0
    bpy.ops.thick_surfaces.render_preview(filepath=str(tmp_path / "shown.png"))
    assert viewport.pixels()[8, 8, :3] == pytest.approx((0.6, 0.2, 0.05), abs=0.005)
    viewport.space.shading.type = "RENDERED"
    shown = 1.055 * viewport.pixels()[8, 8, :3] ** (1 / 2.4) - 0.055
    assert shown == pytest.approx(scenes.read(tmp_path / "shown.png")[8, 8, :3], abs=0.012)


def test_solid_mode_is_lit_by_the_studio_and_not_by_the_scene(scene, viewport):
    scenes.sheet(scenes.veil((1, 1, 1), 0.5), 2)
    scene.thick_surfaces.view = "SHADED"
    studio = viewport.pixels()[8, 8]
    scenes.light(color=RED)
    assert studio[:3].min() > 0.05
    assert viewport.pixels()[8, 8] == pytest.approx(studio)
    scene.thick_surfaces.use_scene_lights = True
    red, green, _, _ = viewport.pixels()[8, 8]
    assert red > 0.1
    assert green == 0


def test_nodes_take_over_in_material_preview_only_and_can_be_switched_back(scene, viewport):
    surface = scenes.veil(RED, 0.5)
    scenes.sheet(surface, 2)
    bpy.ops.thick_surfaces.build_nodes(material=surface.name)
    assert viewport.pixels()[8, 8, 3] == pytest.approx(0.5, abs=0.01)
    viewport.space.shading.type = "MATERIAL"
    assert not viewport.pixels().any()
    surface.thick_surface.use_nodes_in_viewport = False
    assert viewport.pixels()[8, 8, 3] == pytest.approx(0.5, abs=0.01)


def test_glass_hides_fabric_only_where_blender_shows_it_opaque(viewport):
    scenes.sheet(scenes.veil(RED, 0.5), 2)
    scenes.sheet(scenes.matte(BLUE, "ShaderNodeBsdfGlass"), 2, location=(0, 0, 1))
    assert not viewport.pixels().any()
    viewport.space.shading.type = "MATERIAL"
    assert viewport.pixels()[8, 8, 3] == pytest.approx(0.5, abs=0.01)
