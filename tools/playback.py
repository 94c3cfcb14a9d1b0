"""Runs inside Blender for `bench_window`: a cached cloth simulation plays, as fast as it can."""

import bpy

from tests.support import scenes, window
from tools import benchkit

FRAMES, ROUNDS = 8, 3


def hang_a_cloth() -> None:
    """48 by 48 quads of Voile, held along one edge, that fill most of the default view."""
    with window.in_viewport():
        bpy.ops.mesh.primitive_grid_add(
            x_subdivisions=48, y_subdivisions=48, size=6, location=(2.5, -2, 0.5)
        )
        bpy.ops.object.shade_smooth()
    cloth = bpy.context.view_layer.objects.active
    cloth.rotation_euler = 1.1, 0, 0.9
    cloth.data.materials.append(material := scenes.material("FABRIC"))
    window.module("materials.fabric.presets").apply(material.thick_surface.fabric, "VOILE", 6.0)
    scenes.baked(material)
    cloth.vertex_groups.new(name="Rod").add(range(48 * 49, 49 * 49, 6), 1.0, "REPLACE")
    simulation = cloth.modifiers.new("Cloth", "CLOTH").settings
    simulation.vertex_group_mass, simulation.time_scale = "Rod", 10
    view = window.space().region_3d
    view.view_location, view.view_distance = cloth.location, 8
    scene = bpy.context.scene
    scene.frame_end, scene.render.fps = 20, 240
    for frame in range(1, scene.frame_end + 1):
        scene.frame_set(frame)


def played(preview: bool) -> window.Script:
    """The time of a frame."""
    bpy.context.scene.thick_surfaces.preview = preview
    marks: list[float] = []

    def mark(*_: object) -> None:
        marks.append(benchkit.clock())

    yield 0.5
    bpy.app.handlers.frame_change_post.append(mark)
    with window.in_viewport():
        bpy.ops.screen.animation_play()
    yield from window.until(lambda: len(marks) > FRAMES + 3, 240)
    with window.in_viewport():
        bpy.ops.screen.animation_cancel(restore_frame=False)
    bpy.app.handlers.frame_change_post.remove(mark)
    return (marks[FRAMES + 3] - marks[3]) / FRAMES


def script() -> window.Script:
    window.install()
    hang_a_cloth()
    for name, is_lit in (("Solid mode", False), ("under a lamp, with shadows", True)):
        bpy.context.scene.thick_surfaces.use_scene_lights = is_lit
        window.results[name] = rounds = []
        for _ in range(ROUNDS):
            off = yield from played(False)
            rounds.append(((yield from played(True)), off))
    yield from window.at_rest()
    window.screenshot("playback")
    assert not any(it.is_rough for it in window.module("viewport.preview")._canvases.values())


window.play(script())
