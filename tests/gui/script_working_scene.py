"""Runs inside Blender: the preview while its user selects, sculpts, paints and renders."""

import os

import bpy
import numpy as np
from mathutils import Euler

from tests.support import scenes, window, working_scenes

YELLOW, RED, CYAN = (1, 1, 0), (1, 0, 0), (0, 1, 1)


def glowing(color, material=None):
    return scenes.matte(color, "ShaderNodeEmission", material)


def start(material, size=6, cuts=1):
    """Only a sheet of this material, from above. Blender's own drawing of it is cyan."""
    with window.in_viewport():
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(list(bpy.data.objects))
        bpy.ops.mesh.primitive_grid_add(size=size, x_subdivisions=cuts, y_subdivisions=cuts)
    sheet = bpy.context.view_layer.objects.active
    sheet.data.materials.append(glowing(CYAN, material))
    space = window.space()
    space.shading.type, view = "SOLID", space.region_3d
    view.view_rotation, view.view_location = Euler((0.2, 0, 0)).to_quaternion(), (0, 0, 0)
    view.view_distance, view.view_perspective = 14, "PERSP"
    return sheet


def color_at(point):
    return window.colors_at([point])[0]


def shows(point, color, seconds=30):
    """Wait for a colour to show at a point, and return what does."""
    yield from window.until(lambda: np.allclose(color_at(point), color, atol=0.1), seconds)
    return color_at(point)


def share_unlike(point, color, radius):
    """Share of the pixels around a point that have another colour."""
    x, y = window.pixel_of(point)
    patch = window.screen()[y - radius : y + radius, x - radius : x + radius] / 255
    return float((np.abs(patch - color).max(axis=2) > 0.25).mean())


def drag(points, before_release):
    """A stroke through points of the world. Returns what `before_release` does."""
    (x, y), *rest = map(window.pixel_of, points)
    for kind, value in (("MOUSEMOVE", "NOTHING"), ("LEFTMOUSE", "PRESS")):
        window.window().event_simulate(kind, value, x=x, y=y)
        yield 0.3
    for x, y in rest:
        window.window().event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
        yield 0.2
    result = yield from before_release
    window.window().event_simulate("LEFTMOUSE", "RELEASE", x=x, y=y)
    yield 0.3
    return result


def rest():
    start(scenes.pond(YELLOW))
    settings, draws = bpy.context.scene.thick_surfaces, []
    settings.quality = "NORMAL"
    handle = bpy.types.SpaceView3D.draw_handler_add(
        lambda: draws.append(1), (), "WINDOW", "POST_VIEW"
    )
    with window.in_viewport():
        bpy.ops.screen.region_quadview()
    yield 1.0
    yield from window.at_rest()
    before = len(draws)
    yield 2.0
    window.results["draws until rest, and after"] = [before, len(draws) - before]
    bpy.types.SpaceView3D.draw_handler_remove(handle, "WINDOW")
    with window.in_viewport():
        bpy.ops.screen.region_quadview()
    settings.quality = "DRAFT"


def scripted():
    pond = scenes.pond(YELLOW)
    start(pond)
    yield from shows((1.5, 1.5, 0), YELLOW)
    yield from window.at_rest()
    pond.thick_surface.relief.color = RED
    window.results["set by a script"] = yield from shows((1.5, 1.5, 0), RED)


def overlays():
    """A selected yellow cube stands on the pond, which hides the floor's grid."""
    start(scenes.pond(YELLOW)).location.z = 0.5
    bpy.context.scene.cursor.location = (2, 2, 0.5)
    with window.in_viewport():
        bpy.ops.mesh.primitive_cube_add(size=1, location=(-2, 2, 1))
    bpy.context.view_layer.objects.active.data.materials.append(glowing(YELLOW))
    shading = window.space().shading
    shading.light, shading.show_object_outline = "FLAT", False
    for shading.type in ("SOLID", "MATERIAL"):
        yield 1.0
        yield from window.at_rest()
        window.results[f"overlays in {shading.type}"] = {
            "outline": share_unlike((-2, 1.5, 0.5), YELLOW, 6),
            "cursor": share_unlike((2, 2, 0.5), YELLOW, 16),
            "grid": share_unlike((0, -1.5, 0.5), YELLOW, 40),
        }
        window.screenshot(f"overlays {shading.type}", window.area())
    bpy.context.scene.cursor.location = (0, 0, 0)


def viewport_render():
    start(scenes.pond(YELLOW))
    render = bpy.context.scene.render
    render.resolution_x = render.resolution_y = 64
    render.film_transparent, render.use_lock_interface = True, False
    bpy.context.preferences.view.render_display_type = "NONE"
    bpy.context.scene.frame_end = 2
    yield from shows((1.5, 1.5, 0), YELLOW)
    yield from window.at_rest()
    is_running = window.module("viewport.viewport_render").is_running
    for name, key, flag in (("still", "F5", "write_still"), ("0001", "F6", "animation")):
        # On a key's release, as a menu starts it on the button's.
        keymap = bpy.context.window_manager.keyconfigs.user.keymaps["3D View"]
        setattr(keymap.keymap_items.new("render.opengl", key, "RELEASE").properties, flag, True)
        render.filepath = str(window.FOLDER / "viewport") + "/" + name * (name == "still")
        path = window.FOLDER / "viewport" / f"{name}.png"
        yield from window.press(key)
        while is_running():  # It goes on, and ends, only with an event.
            yield from window.press("F8")
        window.results[f"viewport render {name}"] = scenes.read(path)[36, 36].tolist()
        yield from window.at_rest()
    window.results["hidden again"] = len(window.module("viewport.hiding")._hidden)


def compiling():
    """Red cloth with no light is black by its nodes. It is never the background's blue."""
    veil = scenes.veil(RED, 0.98)
    start(veil).select_set(False)
    scenes.sheet(glowing((0, 0, 1)), 8, location=(0, 0, -1))
    window.space().shading.type = "MATERIAL"
    spot = (1.5, 1.5, 0)
    yield from shows((3.6, 0.5, -1), (0, 0, 1), 240)
    yield from window.at_rest()
    seen = [color_at(spot)]
    bpy.ops.thick_surfaces.build_nodes(material=veil.name)

    def is_black():
        seen.append(color_at(spot))
        return max(seen[-1]) < 0.3

    yield from window.until(is_black, 240)
    window.results["while compiling"] = sorted({tuple(np.round(it, 1)) for it in seen})


def sculpting():
    """A stroke raises the pond toward the viewer. It stays yellow, and its outline follows."""
    sheet = start(scenes.pond(YELLOW), cuts=24)
    window.space().overlay.show_overlays = False
    with window.in_viewport():
        bpy.ops.object.mode_set(mode="SCULPT")
    yield from shows((1, 1, 0), YELLOW)

    def holes():
        yield from window.at_rest()
        return share_unlike((0, 0, 0), YELLOW, 100)

    during = yield from drag([(x / 4, 0, 0) for x in (*range(-4, 5), *range(4, -5, -1))], holes())
    yield from window.press("F8")  # Takes the brush's circle away.
    raised = max(vertex.co.z for vertex in sheet.data.vertices)
    window.results["sculpted"] = {"raised": raised, "holes": [during, (yield from holes())]}
    window.space().overlay.show_overlays = True


def painting():
    """White on a black image: threads in a mask, and an island in heights under red water."""
    unbaked = window.module("materials.baking.strokes").unbaked
    for kind, role, settings, color in (
        ("FABRIC", "opacity_image", {"color": YELLOW}, YELLOW),
        ("RELIEF", "height_image", {"layer": "LEVEL", "level": 0.5}, (0, 0, 0)),
    ):
        image = bpy.data.images.new(kind, 64, 64)
        image.pixels[:8] = [1.0] * 8
        material = scenes.baked(scenes.material(kind, **settings, **{role: image}))
        start(material)
        scene, first = bpy.context.scene, material.thick_surface.bake.parts[0].key
        scene.thick_surfaces.view = "ALBEDO" if kind == "FABRIC" else "FRESNEL"
        with window.in_viewport():
            bpy.ops.object.mode_set(mode="TEXTURE_PAINT")
        paint = scene.tool_settings.image_paint
        paint.mode, paint.canvas = "IMAGE", image
        yield 1.0
        shared = (
            getattr(paint, "unified_paint_settings", None)
            or scene.tool_settings.unified_paint_settings
        )
        shared.color = paint.brush.color = (1, 1, 1)
        yield from window.at_rest()
        spot = (0, 1, 0)
        seen = {"before": color_at(spot), "expected": color}
        path = [(x / 4, 1, 0) for x in (*range(-3, 4), *range(3, -7, -1))]
        seen["during"] = yield from drag(path, shows(spot, color))
        yield from window.until(lambda: not unbaked)
        seen["baked again"] = material.thick_surface.bake.parts[0].key != first
        yield from window.at_rest()
        window.results[f"painted {kind}"] = seen | {"after": color_at(spot)}
    scene.thick_surfaces.view = "ALBEDO"


def neighbours():
    """Over the pond: a leaf card, a pane, and a box of thin fog."""
    start(scenes.pond(YELLOW)).select_set(False)
    scenes.sheet(working_scenes.leaf(), 2, location=(-1.5, 1.5, 0.5))
    scenes.sheet(working_scenes.pane(), 2, location=(1.5, 1.5, 0.5))
    with window.in_viewport():
        bpy.ops.mesh.primitive_cube_add(size=1, location=(1.5, -1.5, 1))
    fog = working_scenes.shader("VolumeAbsorption", "Volume", Density=0.01)
    bpy.context.view_layer.objects.active.data.materials.append(fog)
    window.space().shading.type = "MATERIAL"
    yield 2.0
    yield from window.at_rest()
    spots = {"leaf": (-1.5, 1.3), "beside it": (-2.3, 2.3), "pane": (1.5, 1.3), "fog": (1.7, -1.7)}
    window.results["neighbours"] = {name: color_at((*it, 0.5)) for name, it in spots.items()}
    window.screenshot("neighbours", window.area())


PARTS = (rest, scripted, viewport_render, sculpting, painting, overlays, compiling, neighbours)


def script():
    window.install()
    scene = bpy.context.scene
    scene.view_settings.view_transform, scene.eevee.taa_samples = "Standard", 1
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "ALBEDO", "DRAFT"
    scenes.world((0, 0, 0))
    window.space().shading.use_scene_world = True
    for part in PARTS:
        if part.__name__ in os.environ.get("PARTS", part.__name__):
            yield from part()


window.play(script())
