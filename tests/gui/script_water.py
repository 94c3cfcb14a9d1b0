"""Runs inside Blender: a modelled basin under one plane of water, and a pane with drops."""

import math

import bpy

from tests.support import scenes, window


def ball(centre, radius, color):
    bpy.ops.mesh.primitive_uv_sphere_add(radius=radius, location=centre)
    bpy.context.object.data.shade_smooth()
    bpy.context.object.data.materials.append(scenes.matte(color))


def is_red(point):
    red, green, _ = window.colors_at([point])[0]
    return red > 1.5 * green


def script():
    window.install()
    found = window.results
    bpy.data.batch_remove(list(bpy.data.objects))
    with window.in_viewport():
        ball((0, 0, -1), 0.15, (1, 0, 0))
        ball((0.6, -0.5, 0), 0.25, (0.9, 0.7, 0.1))
    scenes.sheet(scenes.matte((0.7, 0.7, 0.7)), 3.0, location=(0, 0, -1.15))
    settings = {"use_ground": False, "layer": "WAVES", "depth": 1.15, "half_distance": 4.0}
    material = scenes.baked(scenes.material("RELIEF", wave_height=0.008, **settings))
    bpy.context.view_layer.objects.active = scenes.sheet(material, 3.0)
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    view, slant = window.space().region_3d, math.radians(50)
    view.view_rotation = (math.cos(slant / 2), math.sin(slant / 2), 0, 0)
    view.view_location, view.view_distance, view.view_perspective = (0.5, 0, -0.3), 3.5, "ORTHO"
    window.space().overlay.show_overlays = False
    yield from window.open_sidebar()
    yield from window.at_rest()
    window.screenshot("basin")
    entry = (0, -math.tan(math.asin(math.sin(slant) / 1.333)), 0)
    found["the ball is where Snell puts it"] = is_red(entry)
    found["and no longer where it was"] = not is_red((0, 0, -1))

    relief = material.thick_surface.relief
    relief.layer, relief.depth, relief.drop_count = "DROPS", 0.2, 60
    scenes.baked(material)
    yield from window.at_rest()
    window.screenshot("pane")
    found["a pane bends nothing"] = is_red((0, 0, -1)) and not is_red(entry)
    found["no complaint"] = not window.module("viewport.status").messages


window.play(script())
