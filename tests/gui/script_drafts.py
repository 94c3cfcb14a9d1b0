"""Runs inside Blender: drops a WIF file on curtains, and opens its draft for painting."""

import bpy

from tests.support import panel, window
from tests.support.drafts import WIF


def script():
    window.install()
    results = window.results
    bpy.context.scene.thick_surfaces.quality = "DRAFT"
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    (window.FOLDER / "sample.wif").write_text(WIF)
    yield from window.open_sidebar()
    with window.in_viewport():
        bpy.ops.thick_surfaces.add_curtains(hem=0.1)
        dropped = {"directory": str(window.FOLDER), "files": [{"name": "sample.wif"}]}
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", **dropped)
    assert (yield from window.until(panel.is_ready, 120))
    surface = bpy.context.view_layer.objects.active.active_material.thick_surface
    results["dropped"] = [surface.fabric.weave, surface.use_real_size, len(surface.fabric.warp)]
    with window.in_viewport():
        bpy.ops.thick_surfaces.paint_draft("INVOKE_DEFAULT")
    yield 1.0
    editor = next(it for it in window.window().screen.areas if it.type == "IMAGE_EDITOR").spaces[0]
    results["editor"] = [editor.ui_mode, *editor.image.size]


window.play(script())
