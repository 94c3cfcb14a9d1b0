"""Runs inside Blender: render nodes as a user meets them, with the bounce warning, undo and F12."""

import bpy
import numpy as np

from tests.support import scenes, window


def material():
    return bpy.data.materials["Surface"]


def nodes():
    return window.module("materials.node_state").group_nodes(material())


def warning():
    bounces = window.module("nodes.attach.bounces")
    return bounces.warning(bpy.context.scene, bounces.last_needed())


def change(**settings):
    """As the panel does it: with an update, and an undo step."""
    for name, value in settings.items():
        setattr(material().thick_surface.fabric, name, value)
    material().update_tag()
    with window.in_viewport():
        bpy.ops.ed.undo_push(message="Change")


def script():
    window.install()
    found = window.results
    bpy.data.batch_remove(list(bpy.data.objects))
    bars = np.arange(8) < 2
    scenes.material("FABRIC", opacity_image=scenes.image(bars | bars[:, None]), thickness=2)
    bpy.context.view_layer.objects.active = scenes.sheet(material())
    material().thick_surface.tiling = (8, 8)
    scenes.camera(45, pixels=(48, 48), width=0.7)
    scene = bpy.context.scene
    scene.thick_surfaces.quality, scene.render.engine = "DRAFT", "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    change()
    yield from window.open_sidebar()

    with window.in_viewport():
        bpy.ops.thick_surfaces.build_nodes("INVOKE_DEFAULT", True)
    found["builds"] = len(nodes()) == 1
    yield from window.press("Z", ctrl=True)
    found["is undone"] = yield from window.until(lambda: not nodes(), 30)
    yield from window.press("Z", ctrl=True, shift=True)
    found["is redone"] = yield from window.until(nodes, 30)

    change(model="FLAT")
    found["follows a choice"] = yield from window.until(
        lambda: "Thread Thickness" not in nodes()[0].inputs
    )
    yield from window.press("Z", ctrl=True)
    found["follows its undo"] = yield from window.until(
        lambda: "Thread Thickness" in nodes()[0].inputs
    )
    change(thickness=3.0)
    yield 0.5

    bpy.context.preferences.view.render_display_type = "NONE"
    with window.in_viewport():
        bpy.ops.render.render("INVOKE_DEFAULT")
    yield 1.0
    yield from window.until(lambda: not bpy.app.is_job_running("RENDER"), 120)
    bpy.data.images["Render Result"].save_render(str(window.FOLDER / "f12.png"))
    # Holes of 6 by 6 texels at a pitch of 8, and a reach of 3.
    coverage = scenes.read(window.FOLDER / "f12.png")[..., 3]
    found["F12 shows the walls"] = bool(abs(1 - coverage.mean() - 3 * 6 / 64) < 0.04)

    found["one layer needs no warning"] = warning() is None
    for layer in range(1, 10):
        scenes.sheet(material(), location=(0, 0, -0.02 * layer))
    found["warns of ten layers"] = yield from window.until(warning)
    yield from window.at_rest()
    window.screenshot("warning")
    with window.in_viewport():
        bpy.ops.thick_surfaces.raise_bounces()
    found["the button cures it"] = warning() is None


window.play(script())
