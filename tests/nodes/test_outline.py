"""True outlines in Cycles and EEVEE, and the modifier that they need."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from tests.support import node_scenes, outline_scenes, scenes
from thick_surfaces.materials.relief import outline
from thick_surfaces.nodes.attach import group_node
from thick_surfaces.viewport.scene import mesh_arrays, outlines


def staged(shape, **settings):
    material = outline_scenes.material(shape, **settings)
    outline_scenes.aim(shape)
    return material, outline_scenes.mesh(shape, material)


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


@pytest.mark.parametrize("shape", outline_scenes.TILING)
@pytest.mark.first_case_quick
def test_cycles_has_the_outline_and_the_landings_of_real_displacement(shape, tmp_path):
    material, _ = staged(shape)
    truth = outline_scenes.truth(shape)
    alpha, landings = outline_scenes.in_cycles(material, tmp_path)
    assert truth.still_wrong(alpha) <= (0.17 if shape == "torus" else 0.12)
    assert truth.within_two_texels(landings) >= 0.95


@pytest.mark.slow(each_version=True)
def test_both_engines_cut_a_mirrored_deforming_mesh_with_no_add_on(tmp_path):
    material, obj = staged("sphere", linear_steps=16, shadows="NONE")
    squash = Matrix.Diagonal((1.0, 0.8, 0.9, 1.0))
    obj.scale.x = -1.0
    obj.shape_key_add()
    key = obj.shape_key_add()
    for point in key.data:
        point.co = squash @ point.co
    for frame, key.value in ((2, 1.0), (1, 0.0)):
        key.keyframe_insert("value", frame=frame)
    node_scenes.with_nodes(material)
    truth = outline_scenes.truth("sphere", Matrix.Scale(-1, 4, (1, 0, 0)) @ squash)
    for picture in node_scenes.farm(tmp_path, ("CYCLES", 2), (node_scenes.EEVEE, 2)):
        assert truth.still_wrong(picture[..., 3]) <= 0.35


def test_shadows_follow_the_cut_outline(tmp_path):
    material, obj = staged("sphere", color=(0, 0, 0))
    obj.visible_camera = False
    scenes.sheet(scenes.matte((1, 1, 1)), 2.2, location=(0, 0, -2))
    scenes.light(angle=0.0)
    scenes.camera(0, width=2.2, pixels=(128, 128))
    node_scenes.with_nodes(material)
    shadow = scenes.cycles(tmp_path, 4)[..., 0] < 0.5
    assert outline_scenes.truth("sphere").still_wrong(shadow) <= 0.12


@pytest.mark.parametrize("thing", ["tile", "Suzanne", "rock", "cube", "capped cylinder"])
@pytest.mark.first_case_quick
def test_cycles_cuts_a_users_mesh_as_the_preview_does(thing, tmp_path):
    if thing == "tile":
        scenes.sheet(material := outline_scenes.material("wall", depth=0.3), 2.0)
    else:
        material = outline_scenes.on_a_users_mesh(thing)
    scenes.camera(60, -70, width=3.2, pixels=(96, 96))
    scenes.world((1, 1, 1))
    cut = scenes.render(samples=8)[..., 3]
    picture = scenes.cycles(tmp_path, 1)
    node_scenes.with_nodes(material)
    smooth, picture = picture[..., 3], scenes.cycles(tmp_path, 8)
    assert np.abs(picture[..., 3] - cut).sum() < 0.4 * np.abs(smooth - cut).sum()
    assert (picture[..., 0] < 0.05)[picture[..., 3] > 0.99].mean() < 0.005


@pytest.mark.parametrize("thing", ["Suzanne", "capped cylinder", "bevelled cube"])
def test_the_modifier_stores_what_the_preview_works_out(thing):
    node_scenes.with_nodes(outline_scenes.on_a_users_mesh(thing))
    mesh = evaluated(bpy.context.object)
    shape, points = mesh_arrays.topology(mesh, None), mesh_arrays.positions(mesh)
    wanted = outlines.measure(
        outlines.corners_of(shape, points),
        shape,
        (points, mesh_arrays.normals(mesh)),
        mesh_arrays.uvs(mesh, ""),
        np.arange(len(shape.triangles)),
    ).attributes
    wanted[outline.TURNS] = wanted["edge_folds"]
    for name in (*outline.DERIVATIVES, outline.TURNS):
        values, found = wanted[name][..., :3], np.empty((len(mesh.loops), 3), np.float32)
        mesh.attributes[outline.attribute(name)].data.foreach_get("vector", found.ravel())
        if name == outline.TURNS:
            found = np.floor(found) * outline.FOLD_STEP
        apart = np.abs(found[shape.triangles] - values) / max(np.abs(values).max(), 1.0)
        assert (apart > 2e-3).mean() < 0.01, name


def test_the_modifier_is_named_follows_the_material_and_goes_with_the_nodes():
    material, obj = staged("cylinder")
    before = obj.data.attributes.keys(), bpy.data.node_groups.keys()
    node_scenes.with_nodes(material)
    assert obj.modifiers.keys() == ["Thick Surfaces Outline"]
    assert not evaluated(obj).color_attributes

    other = outline_scenes.mesh("wall", None)
    bpy.context.view_layer.update()
    other.data.materials.append(material)
    bpy.context.view_layer.update()
    assert other.modifiers.keys() == ["Thick Surfaces Outline"]
    other.modifiers[0].show_render = False
    assert "wall" in outline.warning(material)
    other.data.materials.clear()
    bpy.context.view_layer.update()
    assert not other.modifiers and outline.warning(material) is None

    for material.thick_surface.relief.use_curvature in (False, True):
        bpy.context.view_layer.update()
        assert len(obj.modifiers) == material.thick_surface.relief.use_curvature
    with bpy.context.temp_override(object=obj):
        bpy.ops.object.modifier_apply(modifier="Thick Surfaces Outline")
    bpy.ops.thick_surfaces.remove_nodes(material=material.name)
    assert not obj.modifiers
    assert (sorted(obj.data.attributes.keys()), bpy.data.node_groups.keys()) == (
        sorted(before[0]),
        before[1],
    )


def test_with_no_modifier_the_relief_is_drawn_with_a_smooth_outline(tmp_path):
    material, obj = staged("sphere")
    scenes.world((1, 1, 1))
    smooth = scenes.cycles(tmp_path, 1)[..., 3]
    node_scenes.with_nodes(material)
    obj.modifiers[0].show_render = False
    picture = scenes.cycles(tmp_path, 1)
    assert (picture[..., 3] == smooth).all()
    assert picture[..., 0][smooth > 0].mean() > 0.6


@pytest.mark.parametrize("layer", ["WAVES", "DROPS"])
def test_every_feature_at_once_fits_the_stack_of_cycles(layer, tmp_path):
    material = outline_scenes.on_a_users_mesh("capped cylinder")
    surface, relief = material.thick_surface, material.thick_surface.relief
    surface.projection, surface.rotation, surface.finish.metallic = "BOX", 0.2, 0.1
    relief.layer, relief.show_submerged, relief.tint = layer, True, (1, 1, 1)
    relief.dispersion, relief.murk, relief.scatter, relief.wet_darkening = 0.02, 0.1, 0.1, 0.2
    scenes.light(theta=50)
    scenes.world((1, 1, 1))
    scenes.camera(60, width=1.0, pixels=(16, 16))
    node_scenes.with_nodes(material)
    assert scenes.cycles(tmp_path, 2)[..., :3].mean() > 0.3


def test_a_closed_mesh_with_split_points_gets_no_nodes_for_borders_until_it_is_opened():
    material, obj = staged("torus")
    node_scenes.with_nodes(material)
    assert outline.features(material) == [outline.CURVES]
    obj.data.vertices[0].co.z += 0.1
    bpy.context.view_layer.update()
    assert outline.EDGES in outline.features(material)
    assert group_node.problem(material) is None
