"""Runs inside Blender: follows the manual's two walk-throughs, and takes their pictures.

Each then gets neighbours, and is pictured in Solid mode, in Material Preview and by F12.
"""

import os
from typing import Any

import bpy

from tests.support import panel, scenes, window, working_scenes
from tests.support.window import Script


def shoot(name: str) -> Script:
    yield 1.0
    yield from window.at_rest()
    window.screenshot(name, window.area())


def f12(name: str, percent: int) -> Script:
    bpy.context.scene.render.resolution_percentage = percent
    yield from window.press("F12")
    yield from window.until(lambda: bpy.app.is_job_running("RENDER"), 20)
    yield from window.until(lambda: not bpy.app.is_job_running("RENDER"), 900)
    bpy.data.images["Render Result"].save_render(str(window.FOLDER / f"{name}.png"))


def save_for_cycles(name: str, percent: int) -> None:
    """On a software driver, EEVEE would take an hour over enough samples for sheer cloth.

    Debian's Blender has no denoiser, so `tools/pictures.py` renders the file.
    """
    bpy.context.scene.render.resolution_percentage = percent
    bpy.ops.wm.save_as_mainfile(filepath=str(window.FOLDER / f"{name}.blend"), copy=True)


def walk(name: str, add_mesh: Any, column: float) -> Script:
    """From Blender's default file to the stage. Only the number of samples is lowered."""
    bpy.ops.wm.read_homefile()
    yield 1.0
    bpy.context.scene.eevee.taa_render_samples, bpy.context.scene.eevee.taa_samples = 8, 3
    bpy.context.preferences.view.render_display_type = "NONE"
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    with window.in_viewport():
        add_mesh()
    yield from window.open_sidebar()
    window.window().cursor_warp(1590, 5)  # The X server draws its pointer into the screen.
    yield from window.at_rest()
    yield from panel.choose_first_preset(column, f"{name}-gallery")
    with window.in_viewport():
        bpy.ops.thick_surfaces.add_stage("INVOKE_DEFAULT")
    view = window.space().region_3d
    view.view_camera_zoom, view.view_camera_offset = 19.0, (0.05, 0.0)
    yield from shoot(name)


def both_modes(name: str, surface: Any) -> Script:
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj == surface)
    bpy.context.view_layer.objects.active = surface
    yield from shoot(f"{name}-1")
    window.space().shading.type = "MATERIAL"
    yield 3.0
    yield from shoot(f"{name}-2")
    window.space().shading.type = "SOLID"


def curtain() -> Script:
    yield from walk("curtain", bpy.ops.thick_surfaces.add_curtains, 0.25)
    save_for_cycles("curtain-render", 45)
    cloth = bpy.context.view_layer.objects.active
    cloth.active_material.thick_surface.use_nodes_in_viewport = False
    with window.in_viewport():
        glass = scenes.sheet(working_scenes.pane(), 2.1, location=(0, 0.26, 1.5))
        glass.rotation_euler.x = 1.5708
        working_scenes.plant((-0.45, -1.0, 0.5), 1.1)
        working_scenes.glass_ball((0.8, -0.9, 1.25), 0.17)
    save_for_cycles("room-3", 34)
    yield from both_modes("room", cloth)


def puddle() -> Script:
    yield from walk("puddle", lambda: bpy.ops.mesh.primitive_plane_add(size=20), 0.65)
    yield from f12("puddle-render", 45)
    road = bpy.context.view_layer.objects.active
    with window.in_viewport():
        working_scenes.plant((0.5, -1.5, -0.03), 0.4)
    yield from both_modes("road", road)
    yield from f12("road-3", 34)


def script() -> Script:
    window.install()
    for part in (curtain, puddle):
        if part.__name__ in os.environ.get("PARTS", part.__name__):
            yield from part()


window.play(script())
