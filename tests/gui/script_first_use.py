"""Runs inside Blender: a new user's path, from the zip to a curtain and a puddle."""

import bpy
import numpy as np
from mathutils import Euler

from tests.support import scenes, window

SLATS = np.tile(np.arange(16) >= 12, (16, 1))


def bake_as_the_button_does():
    with window.in_viewport():
        return bpy.ops.thick_surfaces.bake("INVOKE_DEFAULT", True)


def is_baking():
    return window.module("operators.bake").Job.current is not None


def is_baked():
    return len(bpy.context.view_layer.objects.active.active_material.thick_surface.bake.parts) > 0


def new_surface(obj, kind):
    bpy.context.view_layer.objects.active = obj
    with window.in_viewport():
        bpy.ops.thick_surfaces.new_material()
    obj.active_material.thick_surface.kind = kind
    return obj.active_material.thick_surface


def fabric():
    """One panel faces the viewer; the other is turned 60° away."""
    points = [(x, y, z) for x, z in ((-3, 0), (0, 0), (1.5, 2.598)) for y in (-1.5, 1.5)]
    cloth = scenes.mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)], uvs=scenes.SQUARE * 2)
    settings = new_surface(cloth, "FABRIC")
    settings.tiling = (300, 300)
    yield from window.open_sidebar()
    window.results["tab"] = window.region("UI").active_panel_category

    settings.fabric.opacity_image = scenes.image(np.tile(SLATS, (128, 128)))
    bake_as_the_button_does()
    job = window.module("operators.bake").Job.current
    yield from window.until(lambda: job.share > 0)
    yield from window.press("ESC")
    yield from window.until(lambda: not is_baking())
    window.results["cancelled"] = {"progress": job.share, "baked": is_baked()}

    settings.fabric.opacity_image = scenes.image(SLATS)
    with window.in_viewport():
        bpy.ops.ed.undo_push(message="Pick a mask")
    bake_as_the_button_does()
    yield from window.until(lambda: not is_baking())
    states = [is_baked()]
    for shift in (False, True):
        yield from window.press("Z", ctrl=True, shift=shift)
        yield from window.until(lambda: is_baked() != states[-1], 20)
        states.append(is_baked())
    window.results["bake, undo, redo"] = states

    settings = bpy.context.view_layer.objects.active.active_material.thick_surface
    settings.fabric.color = settings.fabric.wall_color = (1, 1, 1)
    for thickness in (2, 5):
        settings.fabric.thickness = thickness
        yield from window.at_rest()
        window.results[f"thickness {thickness}"] = window.colors_at([(-1.5, 1, 0), (0.75, 1, 1.3)])


def relief():
    """Level ground, red on the left and green on the right, seen from 45° on the right."""
    bpy.data.batch_remove(list(bpy.data.objects))
    settings = new_surface(scenes.sheet(size=6), "RELIEF").relief
    settings.height_image = scenes.image(np.eye(64) * 1e-3)
    settings.color_image = scenes.image(np.array([[(1, 0, 0), (0, 1, 0)]]).repeat(32, axis=1))
    settings.depth, settings.layer, settings.level, settings.ior = 1.0, "LEVEL", 0.0, 1.5
    bake_as_the_button_does()
    yield from window.until(lambda: not is_baking())
    window.space().region_3d.view_rotation = Euler((0, np.pi / 4, 0)).to_quaternion()
    # The colours' border shows at x = 1 when dry, and at tan(asin(sin 45° / 1.5)) = 0.53 when full.
    for settings.level in (0.0, 1.0):
        yield from window.at_rest()
        window.results[f"level {settings.level:.0f}"] = window.colors_at(
            [(x, 1, 0) for x in (0.4, 0.65, 0.9, 1.1)]
        )


def every_panel():
    """Draw each panel unfolded, for each demo: an error in one would print a traceback."""
    drawn = set()
    panels = [it for it in bpy.types.Panel.__subclasses__() if "THICK_SURFACES" in it.__name__]
    panels.sort(key=depth)
    for panel in reversed(panels):
        bpy.utils.unregister_class(panel)
    for panel in panels:
        panel.bl_options = getattr(panel, "bl_options", set()) - {"DEFAULT_CLOSED"}
        panel.bl_idname = f"{panel.__name__}_open"
        if hasattr(panel, "bl_parent_id"):
            panel.bl_parent_id += "_open"
        bpy.utils.register_class(panel)
        panel.append(lambda self, _context: drawn.add(type(self).__name__))
    bpy.context.scene.thick_surfaces.view = "SHADED"
    for preset in ("CURTAIN", "POOL"):
        bpy.data.batch_remove(list(bpy.data.objects))
        with window.in_viewport():
            bpy.ops.thick_surfaces.add_demo("INVOKE_DEFAULT", preset=preset)
        yield from window.at_rest()
        window.screenshot(preset.lower())
        messages = window.module("viewport.status").messages
        window.results[preset] = [len(window.module("viewport.hiding")._hidden), *messages.values()]
    window.results["panels not drawn"] = sorted({it.__name__ for it in panels} - drawn)


def depth(panel):
    parent = getattr(panel, "bl_parent_id", "")
    return 1 + depth(getattr(bpy.types, parent)) if parent else 0


def script():
    window.install()
    bpy.data.batch_remove(list(bpy.data.objects))
    settings, space = bpy.context.scene.thick_surfaces, window.space()
    settings.view = "ALBEDO"
    gradients = bpy.context.preferences.themes[0].view_3d.space.gradients
    gradients.background_type, gradients.high_gradient = "SINGLE_COLOR", (0, 0, 0)
    space.overlay.show_floor = space.overlay.show_ortho_grid = False
    view = space.region_3d
    view.view_rotation, view.view_location = (1, 0, 0, 0), (0, 0, 0)
    view.view_distance, view.view_perspective = 10, "ORTHO"
    yield from fabric()
    yield from relief()
    bpy.context.scene.thick_surfaces.quality = "DRAFT"  # The undo has freed `settings`.
    yield from every_panel()


window.play(script())
