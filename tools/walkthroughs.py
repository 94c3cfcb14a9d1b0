"""Runs inside Blender: follows the manual's two walk-throughs, and takes their screenshots."""

import math
from typing import Any

import bpy
from mathutils import Euler

from tests.support import window
from tests.support.window import Script


def look(target: tuple[float, ...], distance: float, tilt: float, turn: float) -> None:
    view = window.space().region_3d
    view.view_location, view.view_distance = target, distance
    view.view_rotation = Euler((math.radians(tilt), 0, math.radians(turn))).to_quaternion()


def shoot(name: str) -> Script:
    yield 1.0
    yield from window.at_rest()
    window.screenshot(name, window.area())


def new_material(kind: str) -> Any:
    with window.in_viewport():
        bpy.ops.thick_surfaces.new_material()
    settings = bpy.context.view_layer.objects.active.active_material.thick_surface
    settings.kind = kind
    return settings


def preset(operator: Any, name: str) -> Script:
    with window.in_viewport():
        operator("INVOKE_DEFAULT", preset=name)
    yield from window.until(lambda: window.module("operators.bake").Job.current is None)


def curtain() -> Script:
    bpy.data.objects["Cube"].scale = (0.4, 0.4, 0.4)
    bpy.data.objects["Cube"].location = (0.3, 1.0, 0.8)
    bpy.data.objects["Cube"].active_material.diffuse_color = (0.7, 0.1, 0.05, 1)
    with window.in_viewport():
        bpy.ops.mesh.primitive_grid_add(
            x_subdivisions=200, y_subdivisions=2, location=(0, 0, 1), rotation=(math.pi / 2, 0, 0)
        )
        bpy.ops.object.shade_smooth()
        wave = bpy.context.object.modifiers.new("Wave", "WAVE")
    wave.use_y, wave.height, wave.width, wave.narrowness = False, 0.15, 0.1, 15
    wave.time_offset = -10
    fabric = new_material("FABRIC").fabric
    yield from preset(bpy.ops.thick_surfaces.fabric_preset, "VOILE")
    look((0.35, 0, 1), 4.6, 83, 12)
    yield from shoot("curtain-voile")
    fabric.model = "FLAT"
    yield from shoot("curtain-flat")


def puddle() -> Script:
    bpy.data.batch_remove([it for it in bpy.data.objects if it.type == "MESH"])
    with window.in_viewport():
        bpy.ops.mesh.primitive_plane_add()
    new_material("RELIEF")
    yield from preset(bpy.ops.thick_surfaces.relief_preset, "PUDDLES")
    window.space().shading.type = "MATERIAL"
    look((-0.3, 0.1, -0.1), 3.1, 67, 200)
    yield 5.0
    yield from shoot("puddle")


def script() -> Script:
    window.install()
    bpy.context.scene.thick_surfaces.quality = "HIGH"
    yield from window.open_sidebar()
    yield from curtain()
    yield from puddle()


window.play(script())
