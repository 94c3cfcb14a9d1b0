"""A true outline that the artist has asked for opens no hole, and leaves the object usable."""

import bpy
import numpy as np
import pytest

from tests.support import assets, node_scenes, scenes
from tests.support.assets import ops, staged
from thick_surfaces.materials.relief import displacement, outline
from thick_surfaces.nodes.attach import limits

_DOME = [(0.4 * np.sin(a), 0.4 * np.cos(a)) for a in np.linspace(0.01, np.pi / 2, 12)]
_FILLET = [(0.5 - 0.1 * np.cos(a), -0.1 * np.sin(a)) for a in np.linspace(0.3, np.pi / 2, 5)]
BOSSES = {
    "dome": [*_DOME, (1.2, 0)],
    "filleted dome": [*_DOME, *_FILLET, (1.2, -0.1)],
    "drum": [(0.004, 0.3), (0.4, 0.3), (0.4, 0), (1.2, 0)],
    "dent": [(r, -z) for r, z in _DOME] + [(1.2, 0)],
}


@pytest.mark.first_case_quick
@pytest.mark.parametrize("theta", [0, 25, 180])
@pytest.mark.parametrize("boss", BOSSES)
def test_no_hole_opens_round_a_boss(boss, theta, tmp_path):
    own = assets.bumped(staged(theta, 1.4, 48), 0.08, 2)
    assets.turned_profile(own.sheet.data, BOSSES[boss])
    solid = assets.inside(scenes.cycles(tmp_path, 2))
    assets.with_outline(own)
    for picture in (scenes.render(), scenes.cycles(tmp_path, 4)):
        assert (picture[..., 3] < 0.5)[solid].mean() < 0.003


def test_a_boss_still_has_its_outline_from_the_side(tmp_path):
    own = assets.bumped(staged(90, 1.0, 64), 0.04, 6)
    assets.turned_profile(own.sheet.data, BOSSES["dome"])
    smooth = scenes.cycles(tmp_path, 2)[..., 3].sum()
    assets.with_outline(own)
    for picture in (scenes.render(), scenes.cycles(tmp_path, 2)):
        assert 0.85 * smooth < picture[..., 3].sum() < 0.985 * smooth


@pytest.mark.first_case_quick
@pytest.mark.parametrize(
    "look",
    [
        {"Base_Color": (0, 0, 0, 1), "Sheen_Weight": 1, "Sheen_Roughness": 0.6},
        {"Base_Color": (0.9, 0.6, 0.2, 1), "Metallic": 1, "Roughness": 0.3},
        {"Base_Color": (0, 0, 0, 1), "Emission_Color": (1, 0.5, 0.2, 1), "Emission_Strength": 1},
    ],
    ids=["velvet", "metal", "glow"],
)
def test_a_cushion_gets_no_black_patches(look, tmp_path):
    own = assets.bumped(staged(76, 0.6, 48), 0.04).set(**look)
    add = bpy.ops.mesh.primitive_uv_sphere_add
    cushion = assets.instead_of_the_sheet(own, add, True, segments=48, ring_count=48)
    for point in cushion.data.vertices:
        x, _, z = point.co
        point.co.z = np.sign(z) * 0.25 * abs(z) ** 0.3 + 0.03 * np.cos(9 * x) * abs(z)
    before = scenes.cycles(tmp_path, 32)
    assets.with_outline(own)
    after = scenes.cycles(tmp_path, 32)
    is_dark = (after[..., :3].sum(2) < 0.4 * before[..., :3].sum(2)) & (after[..., 3] > 0.9)
    assert is_dark[assets.inside(before)].mean() < 0.003


def test_glass_stays_clear_and_the_panel_says_why(tmp_path):
    own = assets.bumped(staged(55, 2.2), 0.002).set(Transmission_Weight=1, Roughness=0)
    assets.instead_of_the_sheet(own, bpy.ops.mesh.primitive_cube_add, size=1.3)
    before = scenes.cycles(tmp_path, 16)
    assets.with_outline(own)
    assert assets.apart(before, scenes.cycles(tmp_path, 16)) < 0.01
    assert "Light passes through" in outline.warning(own.material)
    assert not own.sheet.modifiers


@pytest.mark.parametrize("method", ["TRACED", "DISPLACED"])
def test_a_deleted_modifier_stays_deleted_until_update(method, tmp_path):
    own = assets.bumped(staged()).convert()
    own.surface.relief.use_curvature, own.surface.relief.cycles_method = method == "TRACED", method
    node_scenes.with_nodes(own.material)
    (name,) = own.sheet.modifiers.keys()
    own.sheet.modifiers.clear()
    own.surface.relief.depth *= 2
    bpy.context.view_layer.update()
    assets.reopened(tmp_path / "file.blend")
    scenes.cycles(tmp_path, 1)
    sheet = bpy.data.objects["Own"]
    assert not sheet.modifiers
    assert "Update" in (outline if method == "TRACED" else displacement).warning(
        sheet.active_material
    )
    ops.build_nodes(material="Own")
    assert sheet.modifiers.keys() == [name]


def test_the_modifier_moves_no_point_of_an_export(tmp_path):
    own = assets.bumped(staged())
    assets.instead_of_the_sheet(own, bpy.ops.mesh.primitive_cube_add, size=40)
    assets.with_outline(own)
    assert own.sheet.modifiers
    bpy.ops.wm.obj_export(filepath=str(path := tmp_path / "room.obj"))
    points = [line.split()[1:] for line in path.read_text().splitlines() if line.startswith("v ")]
    assert set(np.abs(np.array(points, float)).ravel()) == {20.0}


def test_two_materials_with_other_projections_share_the_attributes_of_one_mesh(tmp_path):
    own = assets.bumped(staged(70, 3.2, 64), 0.15, 2)
    cube = assets.instead_of_the_sheet(own, bpy.ops.mesh.primitive_cube_add)
    assets.with_outline(own)
    other = scenes.material("RELIEF", height_image=scenes.image(assets.hills()), depth=0.2)
    other.thick_surface.projection, other.thick_surface.relief.use_curvature = "BOX", True
    cube.data.materials.append(node_scenes.with_nodes(other))
    for face in cube.data.polygons:
        face.material_index = face.normal.z > 0.5
    bpy.context.view_layer.update()
    assert len(cube.modifiers) == 2
    assert len(limits.attributes(own.material) | limits.attributes(other)) <= 7
    shown, rendered = scenes.render(samples=4)[..., 3], scenes.cycles(tmp_path, 4)[..., 3]
    for modifier in cube.modifiers:
        modifier.show_render = False
    smooth = scenes.cycles(tmp_path, 4)[..., 3]
    assert np.abs(rendered - shown).sum() < 0.4 * np.abs(smooth - shown).sum()


def test_a_material_that_geometry_nodes_set_has_its_outline(tmp_path):
    own = assets.with_outline(assets.bumped(staged(80, 2.2), 0.02, 2))
    own.surface.relief.depth = 0.2
    own.sheet.location.x = 50
    bpy.ops.mesh.primitive_uv_sphere_add()
    bpy.context.object.data.shade_smooth()
    smooth = scenes.cycles(tmp_path, 2)[..., 3].mean()
    bpy.context.object.modifiers.new("Dress", "NODES").node_group = assets.dressing(own.material)
    bpy.context.view_layer.update()
    rendered = scenes.cycles(tmp_path, 2)[..., 3].mean()
    assert rendered < smooth - 0.04
    assert rendered == pytest.approx(scenes.render(samples=4)[..., 3].mean(), abs=0.02)
