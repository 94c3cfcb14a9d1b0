"""Threads and stones keep their size on every object."""

import itertools

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from tests.support import assets, drafts, node_scenes, scenes
from tests.support.own_materials import bars
from thick_surfaces.materials import mapping, real_size, sizes
from thick_surfaces.materials.fabric import choice
from thick_surfaces.materials.relief import choice as relief_choice

ops = bpy.ops.thick_surfaces


def cloth(**settings):
    material = drafts.sheet(**{"weave": "PLAIN", "profile": "ROUND", "openness": 0.6} | settings)
    material.thick_surface.use_real_size = True
    return node_scenes.with_nodes(material)


def counted(folder, target, width=0.1):
    """Waves across and up the picture, in the preview and in Cycles."""
    scenes.camera(width=width, pixels=(96, 96), target=target)
    pictures = scenes.render(), scenes.cycles(folder, 2)
    return np.ravel([drafts.repeats_across(it[..., 0]) for it in pictures])


def test_threads_have_one_count_whatever_the_shape_scale_uvs_and_tiling(tmp_path):
    material = cloth()
    material.thick_surface.tiling = (10, 3)
    long = scenes.mesh(
        [(6 * x, y, 0) for x, y in scenes.SQUARE], [range(4)], material, scenes.SQUARE
    )
    scaled = scenes.sheet(material, uvs=np.multiply(scenes.SQUARE, (0.2, 7))[:, ::-1])
    twin = scenes.link("Twin", scaled.data)
    long.location.y, scaled.location.y, twin.location.y = 3, 8, 14
    scaled.scale, twin.scale = (6, 1, 1), (0.5, 3, 1)
    for y in (0.5, 3.5, 8, 14):
        assert counted(tmp_path, (0.2, y, 0)) == pytest.approx([10] * 4, rel=0.02)


def test_an_appended_cloth_keeps_its_size_on_a_new_mesh_and_follows_an_unwrap(tmp_path):
    bpy.data.libraries.write(str(tmp_path / "cloth.blend"), {cloth()})
    bpy.ops.wm.read_homefile(use_empty=True)
    scenes.world((1, 1, 1))
    with bpy.data.libraries.load(str(tmp_path / "cloth.blend")) as (source, target):
        target.materials = source.materials
    panel = scenes.sheet(target.materials[0], 3.0)
    assert counted(tmp_path, (0, 0, 0)) == pytest.approx([10] * 4, rel=0.02)
    panel.data.uv_layers[0].uv.foreach_set("vector", np.multiply(scenes.SQUARE, (5, 0.5)).ravel())
    panel.data.update()
    assert counted(tmp_path, (0, 0, 0)) == pytest.approx([10] * 4, rel=0.02)


@pytest.mark.first_case_quick
@pytest.mark.parametrize("method", ["TRACED", "DISPLACED"])
def test_stones_have_one_size_on_a_long_panel(method, tmp_path):
    waves = 0.5 + 0.25 * np.cos(np.arange(16) * np.pi / 8)
    image = scenes.image(waves[:, None] * waves)
    material = scenes.material("RELIEF", height_image=image, color_image=image, depth=0.01)
    surface = material.thick_surface
    surface.relief.layer, surface.relief.cycles_method = "NONE", method
    surface.use_real_size, surface.repeat_centimetres = True, (10, 20)
    scenes.sheet(material).scale = 6, 1, 1
    scenes.world((1, 1, 1))
    node_scenes.with_nodes(material)
    assert counted(tmp_path, (0, 0, 0), 0.8) == pytest.approx([8, 4] * 2, rel=0.03)


@pytest.mark.slow(each_version=True)
@pytest.mark.parametrize("method", ["TRACED", "DISPLACED"])
@pytest.mark.parametrize("preset", ["POOL", "RAINY_STREET", "RAINDROPS"])
def test_a_relief_of_the_panel_renders_as_it_does_without_it(preset, method, tmp_path):
    """Its tiling is no constant, which takes more of Cycles's stack."""
    material = scenes.material("RELIEF", ground_resolution=64, drop_resolution=64)
    scenes.sheet(material, 3.0)
    relief_choice.choose(material, preset, from_panel=True)
    surface, pictures = material.thick_surface, []
    surface.relief.cycles_method = method
    scenes.world((0.5, 0.5, 0.5))
    scenes.light(theta=30)
    scenes.camera(30, width=0.5, pixels=(16, 16))
    assert surface.use_real_size
    for surface.use_real_size in (True, False):
        node_scenes.with_nodes(material)
        pictures.append(scenes.cycles(tmp_path, 16))
    assert pictures[0][..., :3].mean() > 0.02
    assert np.abs(np.subtract(*pictures)).mean() < 0.01


def test_instances_and_faces_of_geometry_nodes_have_it_too(tmp_path):
    material = cloth()
    source = bpy.data.collections.new("Source")
    source.objects.link(bpy.data.objects["Sheet"])
    copy = scenes.link("Copy", None)
    copy.instance_type, copy.instance_collection = "COLLECTION", source
    copy.location.y, copy.scale = 3, (2, 0.5, 1)
    assert counted(tmp_path, (0.5, 3.2, 0)) == pytest.approx([10] * 4, rel=0.02)

    group = bpy.data.node_groups.new("Larger", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = (
        "NodeGroupInput",
        "GeometryNodeTransform",
        "GeometryNodeSetMaterial",
        "NodeGroupOutput",
    )
    nodes = [group.nodes.new(it) for it in kinds]
    for first, second in itertools.pairwise(nodes):
        group.links.new(first.outputs[0], second.inputs[0])
    nodes[1].inputs["Scale"].default_value = 4, 2, 1
    nodes[2].inputs["Material"].default_value = material
    scenes.sheet(location=(0, 9, 0)).modifiers.new("Larger", "NODES").node_group = group
    assert counted(tmp_path, (0, 9, 0)) == pytest.approx([10] * 4, rel=0.02)


def test_converting_takes_the_mapping_of_the_nodes_all_the_same():
    own = assets.staged()
    own.surface.kind, own.surface.use_real_size = "FABRIC", True
    own.set(Alpha=own.image(bars(), own.uv(3))).convert()
    assert mapping.rows(own.material)[0][0] == pytest.approx(3)


def test_a_prints_repeat_leaves_the_threads_alone(tmp_path):
    material = cloth(color_image=scenes.image([[0.99, 1.0]]))
    material.thick_surface.repeat_centimetres = (7, 30)
    assert material.thick_surface.fabric.threads_per_cm == pytest.approx(1)
    assert counted(tmp_path, (0.5, 0.5, 0)) == pytest.approx([10] * 4, rel=0.02)


def test_the_switch_keeps_the_look_both_ways_and_leaves_nothing_on_the_object():
    material = scenes.material("FABRIC", color_image=scenes.image([[0.2, 1.0]]))
    sheet = scenes.sheet(material)
    sheet.scale, material.thick_surface.tiling = (3, 1, 1), (40, 30)
    bpy.context.view_layer.update()
    ops.fabric_preset(preset="INSECT_SCREEN", material=material.name)
    scenes.camera(width=0.04, pixels=(64, 64))
    material.thick_surface.fabric.uneven_spacing = 0
    before = scenes.render("ALBEDO")
    for is_on in (True, False):
        material.thick_surface.use_real_size = is_on
        assert np.abs(scenes.render("ALBEDO") - before).mean() < 0.03
        assert len(sheet.keys()) == 2 * is_on


def test_an_undo_does_not_lose_the_sizes():
    material = drafts.sheet()
    bpy.data.objects["Sheet"].data.transform(Matrix.Scale(3, 4))
    for message in ("Before", "Real Size", "After"):
        if message == "Real Size":
            material.thick_surface.use_real_size = True
        bpy.ops.ed.undo_push(message=message)
        bpy.context.view_layer.update()
    bpy.ops.ed.undo()
    bpy.context.view_layer.update()
    assert real_size.on_each_object(bpy.data.materials["Surface"]) == [pytest.approx((3, 3))]


def test_a_pose_leaves_the_pattern_on_the_cloth():
    material = cloth()
    sheet = bpy.data.objects["Sheet"]
    sheet.shape_key_add()
    key = sheet.shape_key_add()
    key.data[2].co.x, key.value = 4, 1
    ops.build_nodes(material=material.name)
    assert real_size.on_each_object(material) == [pytest.approx((1, 1))]


@pytest.mark.parametrize("from_panel", [True, False])
def test_only_the_panels_presets_turn_it_on(from_panel):
    material = scenes.material("FABRIC")
    scenes.sheet(material, 3.0)
    choice.choose(material, "VOILE", from_panel=from_panel)
    assert scenes.baked(material).thick_surface.use_real_size == from_panel
    assert material.thick_surface.fabric.thread_millimetres == pytest.approx(0.1)
    assert material.thick_surface.fabric.thickness_millimetres == pytest.approx(0.073, rel=1e-3)
    assert sizes.repeat(material) == pytest.approx((3, 3))


def test_setting_the_count_keeps_the_openness():
    fabric = drafts.sheet(openness=0.25).thick_surface.fabric
    fabric.threads_per_cm = 20
    assert (fabric.openness, fabric.thread_millimetres) == pytest.approx((0.25, 0.25))


def test_islands_get_one_scale_and_an_upright_grain_in_a_map_of_their_own():
    random, material = np.random.default_rng(0), scenes.material("FABRIC", weave="PLAIN")
    square = np.array([(x, y) for y in range(3) for x in range(3)], float)
    quads = np.array([(it, it + 1, it + 4, it + 3) for it in (0, 1, 3, 4)])
    points, uvs = [], []
    for turn in random.uniform(0, 6, 5):
        points += [(x * np.cos(turn), x * np.sin(turn), y) for x, y in square]
        uvs.append((square @ random.normal(size=(2, 2)))[quads])
    faces = np.vstack([quads + 9 * it for it in range(5)])
    garment = scenes.mesh(points, faces, material, np.vstack(uvs))
    garment.scale = (0.5,) * 3
    bpy.context.view_layer.update()
    ops.even_out_uvs(material=material.name)
    own, even = (np.array([it.vector for it in layer.uv]) for layer in garment.data.uv_layers)
    assert own == pytest.approx(np.reshape(uvs, (-1, 2)), abs=1e-6)
    assert garment.data.uv_layers.active_index == 0 and garment.data.uv_layers[0].active_render
    corners = even.reshape(-1, 4, 2)
    assert corners - corners[:, :1] == pytest.approx(
        np.tile(scenes.SQUARE, (20, 1, 1)) / 2, abs=1e-4
    )
    assert material.thick_surface.uv_map == "Even Grain" and material.thick_surface.use_real_size


def test_evening_out_refuses_a_mesh_with_no_uvs_and_changes_no_other():
    material = scenes.material("FABRIC", weave="PLAIN")
    first, _ = scenes.sheet(material, name="A"), scenes.sheet(material, uvs=None, name="B")
    with pytest.raises(RuntimeError, match='"B" has no UV map'):
        ops.even_out_uvs(material=material.name)
    assert len(first.data.uv_layers) == 1 and not material.thick_surface.use_real_size
