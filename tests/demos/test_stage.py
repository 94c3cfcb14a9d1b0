"""A stage shows the user's object wherever it stands, and leaves it alone."""

import math

import bpy
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from tests.support import scenes

ops = bpy.ops.thick_surfaces


def staged(scene, obj):
    bpy.context.view_layer.objects.active = obj
    bpy.context.view_layer.update()
    before = obj.matrix_world.copy()
    assert ops.add_stage() == {"FINISHED"}
    bpy.context.view_layer.update()
    assert obj.matrix_world == before
    corners = [obj.matrix_world @ Vector(it) for it in obj.bound_box]
    return [world_to_camera_view(scene, scene.camera, it) for it in corners]


@pytest.mark.parametrize(("scale", "turn"), [(1, 0), (0.1, 2.0), (3, -1.0)])
@pytest.mark.first_case_quick
def test_hanging_cloth_gets_a_window_behind_it_and_fills_the_picture(scene, scale, turn):
    ops.add_curtains()
    cloth = bpy.context.object
    cloth.data.materials.append(scenes.material("FABRIC"))
    cloth.location, cloth.scale, cloth.rotation_euler.z = (5, 2, 1), (scale,) * 3, turn
    seen = staged(scene, cloth)
    assert all(0 < it.x < 1 and -0.05 < it.y < 1.05 for it in seen)
    assert max(it.x for it in seen) - min(it.x for it in seen) > 0.6
    mullion = world_to_camera_view(scene, scene.camera, bpy.data.objects["Mullion.001"].location)
    assert mullion.z > sum(it.z for it in seen) / 8


@pytest.mark.parametrize("layer", ["LEVEL", "WAVES"])
@pytest.mark.parametrize("size", [0.3, 2, 40])
def test_level_ground_fills_the_picture(scene, layer, size):
    ground = scenes.sheet(scenes.material("RELIEF", layer=layer), size, location=(3, -2, 1))
    own = scenes.world((1, 1, 1)).id_data
    staged(scene, ground)
    assert scene.world.node_tree == own
    camera = scene.camera
    for corner in camera.data.view_frame(scene=scene):
        ray = camera.matrix_world.to_3x3() @ corner
        assert ground.ray_cast(camera.location - ground.location, ray)[0]


def test_any_other_mesh_is_in_the_picture(scene):
    bpy.ops.mesh.primitive_cube_add(location=(9, 9, 9), rotation=(0, math.pi / 5, 0))
    assert all(0 < it.x < 1 and 0 < it.y < 1 for it in staged(scene, bpy.context.object))
