"""Runs inside Blender: what a bake sends to the GPU in slices draws as the stored maps do."""

import bpy
import numpy as np

from tests.support import scenes, window

POINTS = [(x, y, 0) for x in np.linspace(-2, 2, 6) for y in np.linspace(-2, 2, 6)]


def script():
    window.install()
    bpy.context.scene.thick_surfaces.quality = "DRAFT"
    bpy.data.batch_remove(list(bpy.data.objects))
    blocks = np.random.default_rng(0).random((16, 16, 3))
    colour = scenes.image(np.kron(blocks, np.ones((64, 64, 1))))
    for material in (
        scenes.material("RELIEF", ground="COBBLES", layer="LEVEL", depth=0.4),
        scenes.material("FABRIC", weave="PLAIN", color_image=colour),
    ):
        sheet = bpy.context.view_layer.objects.active = scenes.sheet(material, 6)
        with window.in_viewport():
            bpy.ops.thick_surfaces.bake("INVOKE_DEFAULT", True)
        yield from window.until(lambda: window.module("operators.bake").Job.current is None, 180)
        yield from window.at_rest()
        first = window.colors_at(POINTS)
        window.screenshot(material.thick_surface.kind)
        window.module("host.caches").clear()
        window.module("viewport.preview").reset()
        material.update_tag()
        window.module("host.windows").redraw()
        yield from window.at_rest()
        window.results[material.thick_surface.kind] = first, window.colors_at(POINTS)
        bpy.data.objects.remove(sheet)


window.play(script())
