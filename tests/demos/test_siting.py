"""A demo can be seen in a scene that is not empty."""

import bpy
import pytest


@pytest.mark.parametrize(("height", "moves"), [(0.0, True), (500.0, False)])
@pytest.mark.slow
def test_a_demo_moves_only_to_get_clear_of_a_cube(scene, height, moves):
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, height))
    cube = bpy.context.object
    bpy.ops.thick_surfaces.add_demo(preset="CURTAIN")
    to_camera = scene.camera.matrix_world.inverted() @ cube.matrix_world
    assert cube.location[:] == (0, 0, height)
    assert (scene.objects["Rod"].location.x != 0) == moves
    if moves:
        assert min((to_camera @ vertex.co).z for vertex in cube.data.vertices) > 0
