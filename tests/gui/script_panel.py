"""Runs inside Blender: the gallery and the panel's own actions, by mouse and keyboard."""

import bpy
import numpy as np

from tests.support import panel, window


def material():
    return bpy.context.view_layer.objects.active.active_material


def icon():
    """The material's icon, once Blender has stopped rendering it."""
    editor = next(it for it in window.window().screen.areas if it.type == "PROPERTIES")
    editor.spaces.active.context = "MATERIAL"
    yield 3.0
    yield from window.until(lambda: not bpy.app.is_job_running("RENDER_PREVIEW"), 240)
    editor.spaces.active.context = "OBJECT"
    return np.array(material().preview.icon_pixels_float)


def find_button(name):
    """Where the sidebar shows a setting: the first place where Ctrl+Shift+C copies its path."""
    side = window.region("UI")
    x = side.x + int(0.7 * side.width)
    for y in range(side.y + side.height - 190, side.y + 300, -14):
        yield from window.press("C", (x, y), ctrl=True, shift=True)
        if bpy.context.window_manager.clipboard.endswith(name):
            return x, y
    raise LookupError(name)


def drag(start, pixels):
    x, y = start
    steps = [("MOUSEMOVE", "NOTHING", x + step) for step in range(0, pixels + 1, 4)]
    for kind, value, at in (
        ("LEFTMOUSE", "PRESS", x),
        *steps,
        ("LEFTMOUSE", "RELEASE", x + pixels),
    ):
        window.window().event_simulate(kind, value, x=at, y=y)
        yield 0.15


def baked_openness(wanted):
    def now():
        return window.module("materials.store").load(material(), "mask").meta["openness"]

    yield from window.until(lambda: abs(now() - wanted) < 0.01, 120)
    return now()


def script():
    window.install()
    results, scene = window.results, bpy.context.scene
    scene.thick_surfaces.quality = "DRAFT"
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    with window.in_viewport():
        bpy.ops.thick_surfaces.add_curtains()
    yield from window.open_sidebar()
    yield from window.at_rest()
    yield from panel.choose_first_preset(0.25)
    fabric, bounces = material().thick_surface.fabric, window.module("nodes.attach.bounces")
    results["chosen"] = {
        "shows": bpy.context.window_manager.thick_surfaces_fabric_preset,
        "millimetres": round(fabric.thread_millimetres, 3),
        "warning": bounces.warning(scene, bounces.last_needed()),
    }
    results["bounces"] = scene.cycles.transparent_max_bounces
    cloth = yield from icon()
    results["icon"] = cloth.reshape(-1, 4).mean(axis=0).round(3).tolist()
    yield from window.at_rest()

    yield from drag((yield from find_button("thread_millimetres")), 20)
    results["after a drag"] = fabric.thread_millimetres

    results["openness"] = []
    for fabric.openness in (0.3, 0.5):
        with window.in_viewport():
            bpy.ops.ed.undo_push(message="Openness")
        window.area().tag_redraw()
        results["openness"].append((yield from baked_openness(fabric.openness)))
    yield from window.press("Z", ctrl=True)
    results["openness"].append((yield from baked_openness(0.3)))

    with window.in_viewport():
        bpy.ops.thick_surfaces.relief_preset("INVOKE_DEFAULT", preset="PUDDLES")
    job = window.module("operators.bake").Job
    yield from window.until(lambda: job.current.share > 0)
    kinds = [material().thick_surface.kind]
    yield from window.press("ESC")
    yield from window.until(lambda: job.current is None)
    results["kind while baking, and after esc"] = [*kinds, material().thick_surface.kind]

    bpy.ops.thick_surfaces.remove_nodes()
    results["icon change"] = float(np.abs((yield from icon()) - cloth).mean())


window.play(script())
