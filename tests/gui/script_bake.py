"""Runs inside Blender: the Bake operator as a user meets it, with Esc, undo and changed pixels."""

import bpy
import numpy as np

from tests.support import scenes, window


def material():
    return bpy.data.materials["Surface"]


def key():
    stored = window.module("materials.store").load(material(), "mask")
    return stored and stored.key


def job():
    return window.module("operators.bake").Job.current


def message():
    return window.module("panels.bake").state(material())[0]


def start():
    """Press Bake, and wait until it has got somewhere."""
    with window.in_viewport():
        bpy.ops.thick_surfaces.bake("INVOKE_DEFAULT", True)
    yield from window.until(lambda: job() is None or job().share > 0.1)
    return job() is not None


def push(name):
    with window.in_viewport():
        bpy.ops.ed.undo_push(message=name)


def script():
    window.install()
    found = window.results
    bpy.data.batch_remove(list(bpy.data.objects))
    mask = np.kron(np.random.default_rng(0).random((128, 128)) > 0.6, np.ones((8, 8)))
    sheet = scenes.sheet(scenes.material("FABRIC", opacity_image=scenes.image(mask)), 2)
    bpy.context.view_layer.objects.active = sheet
    bpy.context.scene.thick_surfaces.quality = "DRAFT"
    push("Set up")
    yield from window.open_sidebar()

    found["runs in slices"] = yield from start()
    window.screenshot("baking")
    yield from window.press("ESC")
    yield from window.until(lambda: job() is None)
    found["Esc leaves nothing"] = key() is None and not any(
        i.name[0] == "." for i in bpy.data.images
    )

    push("Something else")
    yield from start()
    yield from window.press("Z", ctrl=True)
    yield from window.until(lambda: job() is None)
    found["undo stops a running bake"] = key() is None

    yield from start()
    yield from window.until(lambda: job() is None, 180)
    baked = key()
    found["finishes"] = baked is not None
    yield from window.press("Z", ctrl=True)
    found["is undone"] = yield from window.until(lambda: key() is None, 30)
    yield from window.press("Z", ctrl=True, shift=True)
    found["is redone"] = yield from window.until(lambda: key() == baked, 30)

    image = material().thick_surface.fabric.opacity_image
    image.pixels.foreach_set(np.roll(np.float32(image.pixels), 32))
    found["notices paint"] = yield from window.until(lambda: "stale" in message(), 30)
    yield from window.at_rest()
    window.screenshot("stale")
    yield from start()
    yield from window.until(lambda: job() is None, 180)
    found["refreshes"] = key() not in (None, baked) and not message()


window.play(script())
