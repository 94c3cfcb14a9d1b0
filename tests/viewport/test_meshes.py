"""Every kind of mesh that an artist's file holds is drawn where and as Blender has it."""

import math

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Matrix

from tests.support import scenes
from thick_surfaces.viewport import still
from thick_surfaces.viewport.scene import meshes

RED, BLUE = (1, 0, 0), (0, 0, 1)
QUARTERS = np.array([[(1, 0, 0), (0, 1, 0)], [(0, 0, 1), (1, 1, 0)]], float)


def covered():
    """The area drawn, in square units, of a 4 by 4 view from above."""
    scenes.camera(width=4, pixels=(80, 80))
    return scenes.render("ALBEDO")[..., 3].mean() * 16


def slats():
    """Slats across u: holes 6 wide at a pitch of 8, and 2 thick."""
    mask = np.tile(np.arange(8) >= 6, (8, 1))
    surface = scenes.material("FABRIC", opacity_image=scenes.image(mask), thickness=2.0)
    surface.thick_surface.tiling = (64, 64)
    return scenes.baked(surface)


def openness(theta, phi):
    scenes.camera(theta, phi, width=0.3, pixels=(48, 48))
    return 1 - scenes.render("ALBEDO")[..., 3].mean()


def through_slats(slope):
    return pytest.approx((6 - 2 * abs(slope)) / 8, abs=0.02)


def quartered():
    colors = scenes.image(QUARTERS.repeat(16, axis=0).repeat(16, axis=1))
    return scenes.veil((1, 1, 1), 0.5, color_image=colors)


def quarters_seen():
    scenes.camera(pixels=(32, 32))
    return scenes.render("ALBEDO")[8::16, 8::16, :3] * 2


def nodes_modifier(obj):
    tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    obj.modifiers.new("Nodes", "NODES").node_group = tree
    return tree, tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")


def test_modifiers_are_applied():
    scenes.sheet(scenes.veil(RED, 0.5), location=(-1, 0, 0)).modifiers.new("Row", "ARRAY").count = 3
    assert covered() == pytest.approx(1.5, abs=0.01)


def test_a_concave_ngon_is_covered_once():
    points = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
    scenes.mesh(points, [range(6)], scenes.veil(RED, 0.5), [p[:2] for p in points])
    assert covered() == pytest.approx(1.5, abs=0.01)


def test_edit_mode_shows_the_edit_in_progress():
    obj = bpy.context.view_layer.objects.active = scenes.sheet(scenes.veil(RED, 0.5))
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.co *= 2
    bmesh.update_edit_mesh(obj.data)
    assert covered() == pytest.approx(2.0, abs=0.01)


def test_a_curve_is_drawn_as_its_mesh():
    bpy.ops.curve.primitive_bezier_circle_add()
    curve = bpy.context.object.data
    curve.dimensions, curve.fill_mode = "2D", "FRONT"
    surface = scenes.veil(RED, 0.5)
    surface.thick_surface.projection = "PLANAR"
    curve.materials.append(surface)
    assert covered() == pytest.approx(math.pi / 2, abs=0.03)


def test_linked_collection_and_node_instances_share_one_batch(scene):
    source = scenes.sheet(scenes.veil(RED, 0.5), 0.5, location=(-1.5, 1.5, 0))
    scenes.link("Linked", source.data).location = (1.5, 1.5, 0)
    collection = bpy.data.collections.new("Set")
    collection.objects.link(source)
    empty = scenes.link("Empty", None)
    empty.instance_type, empty.instance_collection = "COLLECTION", collection
    empty.location = (0, -3, 0)
    tree, start, end = nodes_modifier(scenes.sheet())
    info = tree.nodes.new("GeometryNodeObjectInfo")
    info.inputs["Object"].default_value, info.inputs["As Instance"].default_value = source, True
    scatter = tree.nodes.new("GeometryNodeInstanceOnPoints")
    tree.links.new(start.outputs[0], scatter.inputs["Points"])
    tree.links.new(info.outputs["Geometry"], scatter.inputs["Instance"])
    tree.links.new(scatter.outputs[0], end.inputs[0])
    assert covered() == pytest.approx(7 * 0.125, abs=0.01)
    draws = still.Shot(scene).renderer.draws.layered
    assert [len(draw.matrices) for draw in draws] == [7]


def test_geometry_nodes_can_make_the_mesh_and_its_uvs():
    tree, _, end = nodes_modifier(scenes.sheet())
    grid, store = map(tree.nodes.new, ("GeometryNodeMeshGrid", "GeometryNodeStoreNamedAttribute"))
    store.data_type, store.domain = "FLOAT_VECTOR", "CORNER"
    store.inputs["Name"].default_value = "UVMap"
    paint = tree.nodes.new("GeometryNodeSetMaterial")
    paint.inputs["Material"].default_value = quartered()
    tree.links.new(grid.outputs["Mesh"], store.inputs["Geometry"])
    tree.links.new(grid.outputs["UV Map"], store.inputs["Value"])
    tree.links.new(store.outputs[0], paint.inputs["Geometry"])
    tree.links.new(paint.outputs[0], end.inputs[0])
    assert quarters_seen() == pytest.approx(QUARTERS, abs=0.02)


def test_an_objects_own_material_wins_over_its_meshs():
    first = scenes.sheet(scenes.veil(RED, 0.5), location=(-0.5, 0, 0))
    second = scenes.link("Second", first.data)
    second.location.x = 0.5
    second.material_slots[0].link = "OBJECT"
    second.material_slots[0].material = scenes.veil(BLUE, 0.5)
    scenes.camera(pixels=(4, 4))
    assert scenes.render("ALBEDO")[0, ::3, :3] * 2 == pytest.approx(np.array([RED, BLUE]), abs=0.02)


def test_hidden_excluded_and_empty_objects_are_not_drawn(scene):
    surface = scenes.veil(RED, 0.5)
    scenes.sheet(surface).hide_set(True)
    scenes.sheet(surface).hide_render = True
    scenes.sheet(surface).hide_viewport = True
    scenes.mesh([], [], surface)
    scenes.mesh([(0, 0, 0)], [], surface)
    collection = bpy.data.collections.new("Excluded")
    scene.collection.children.link(collection)
    collection.objects.link(bpy.data.objects.new("Inside", scenes.sheet(surface).data))
    bpy.context.view_layer.layer_collection.children["Excluded"].exclude = True
    assert covered() == pytest.approx(0.5, abs=0.01)


def test_shape_keys_and_cloth_move_the_points_and_keep_the_batches(scene):
    surface = scenes.veil(RED, 0.5)
    scenes.sheet(surface, location=(0, 1, 0)).modifiers.new("Cloth", "CLOTH")
    keyed = scenes.sheet(surface, location=(0, -1, 0))
    keyed.shape_key_add()
    key = keyed.shape_key_add()
    for point in key.data:
        point.co.x *= 3
    for frame, key.value in ((1, 0.0), (6, 1.0)):
        key.keyframe_insert("value", frame=frame)
    scene.frame_set(1)
    assert covered() == pytest.approx(1.0, abs=0.01)
    shot, batches = still.Shot(scene), meshes.counts["batches"]
    for frame in range(2, 7):
        scene.frame_set(frame)
        shot.update()
    assert shot.render()[..., 3].mean() * 16 == pytest.approx(2.0, abs=0.02)
    assert shot.renderer.draws.thick_bounds[:, 0, 2].min() < -0.05
    assert meshes.counts["batches"] == batches


def test_moving_an_object_uploads_no_mesh_data(scene):
    obj = scenes.sheet(scenes.veil(RED, 0.5))
    covered()
    shot, before = still.Shot(scene), dict(meshes.counts)
    obj.location.x = 2
    shot.update()
    assert shot.render()[..., 3].mean() * 16 == pytest.approx(0.25, abs=0.01)
    assert meshes.counts == before


def test_sort_reorders_only_after_the_view_has_really_turned(scene):
    scenes.sheet(scenes.veil(RED, 0.5))
    scene.thick_surfaces.transparency = "SORT"
    scenes.camera()
    shot, orders = still.Shot(scene), []
    for theta in (0, 0.5, 40):
        scenes.camera(theta)
        shot.render()
        orders.append(meshes.counts["orders"])
    assert np.diff(orders).tolist() == [0, 1]


@pytest.mark.parametrize("mirrored", [1, -1])
@pytest.mark.parametrize("degrees", [0, 35, 90])
def test_mirrored_and_rotated_uvs_turn_the_threads(mirrored, degrees):
    turn = np.array(Matrix.Rotation(math.radians(degrees), 2)) * (mirrored, 1)
    scenes.sheet(slats(), uvs=np.array(scenes.SQUARE) @ turn.T)
    for phi in (0, 60):
        slope = math.tan(math.radians(55)) * turn[0] @ scenes.direction(90, phi).xy
        assert openness(55, phi) == through_slats(slope)


def test_the_materials_own_rotation_turns_the_threads():
    surface = slats()
    surface.thick_surface.rotation = math.radians(90)
    scenes.sheet(surface)
    assert openness(45, 0) == through_slats(0)
    assert openness(45, 90) == through_slats(1)


@pytest.mark.parametrize("scale", [(-1, 1, 1), (2, 2, -0.1), (4, 1, 1), (-1, -4, 3)])
def test_object_scale_changes_the_reach_only_through_the_texels_shape(scale):
    scenes.sheet(slats()).scale = scale
    # A texel's thickness follows the square root of its area.
    assert openness(45, 0) == through_slats(math.sqrt(abs(scale[1] / scale[0])))


def test_custom_smooth_and_flat_normals_each_set_the_angle():
    points = [(x, y, z) for x, z in ((-0.5, 0), (0.5, 0), (0.5, -1)) for y in (-0.5, 0.5)]
    obj = scenes.mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)], slats(), scenes.SQUARE * 2)
    obj.data.shade_flat()
    assert openness(0, 0) == through_slats(0)
    obj.data.shade_smooth()
    assert openness(0, 0) == through_slats(math.tan(math.radians(22.5)))
    obj.data.normals_split_custom_set([scenes.direction(45, 0)] * 8)
    assert openness(0, 0) == through_slats(1)


def test_the_chosen_uv_map_and_the_offset_place_the_image():
    surface = quartered()
    obj = scenes.sheet(surface)
    obj.data.uv_layers.new(name="Flipped").uv.foreach_set("vector", [1, 0, 0, 0, 0, 1, 1, 1])
    assert quarters_seen() == pytest.approx(QUARTERS, abs=0.02)
    surface.thick_surface.uv_map = "Flipped"
    assert quarters_seen() == pytest.approx(QUARTERS[:, ::-1], abs=0.02)
    surface.thick_surface.offset = (0, 0.5)
    assert quarters_seen() == pytest.approx(QUARTERS[::-1, ::-1], abs=0.02)


@pytest.mark.parametrize("projection", ["PLANAR", "BOX"])
def test_flat_projections_use_the_objects_coordinates(projection):
    surface = quartered()
    surface.thick_surface.projection = projection
    scenes.sheet(surface, uvs=None)
    assert quarters_seen() == pytest.approx(QUARTERS[::-1, ::-1], abs=0.02)


@pytest.mark.parametrize("projection", ["CYLINDER", "SPHERE"])
def test_round_projections_go_once_around_with_no_smeared_seam(projection):
    halves = np.array([[RED, BLUE]], float).repeat(64, axis=1)
    surface = scenes.veil((1, 1, 1), 0.95, color_image=scenes.image(halves))
    surface.thick_surface.projection = projection
    bpy.ops.mesh.primitive_uv_sphere_add(segments=15, calc_uvs=False)
    bpy.context.object.data.materials.append(surface)
    scenes.camera(90, 180, width=1, pixels=(64, 64))
    picture = scenes.render("ALBEDO")[..., :3]
    assert np.abs(picture[:28] - BLUE).max() < 0.02
    assert np.abs(picture[36:] - RED).max() < 0.02


def test_a_mesh_without_the_uv_map_is_projected_and_named(scene):
    surface = quartered()
    scenes.sheet(surface, uvs=None, name="Bare")
    assert quarters_seen() == pytest.approx(QUARTERS[::-1, ::-1], abs=0.02)
    (message,) = still.Shot(scene).messages
    assert '"Bare" has no UV map' in message


def test_degenerate_faces_uvs_and_scales_give_no_nan():
    for surface in (slats(), scenes.pond(BLUE)):
        scenes.sheet(surface, uvs=[(0.3, 0.3)] * 4)
        scenes.sheet(surface, location=(0, 0, 0.2)).scale = (1, 1, 0)
        scenes.sheet(surface).scale = (0, 0, 0)
        scenes.mesh([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 2)], surface, scenes.SQUARE[:3])
    scenes.light()
    scenes.camera(40, 20, width=2)
    picture = scenes.render()
    assert np.isfinite(picture).all()
    assert picture[32, 32, 3] == pytest.approx(1)
