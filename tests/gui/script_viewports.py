"""Runs inside Blender: one scene of known colours, through every mode and edit.

Seen from above: a red veil over a blue one, with a green cube between them on the left; a yellow
pond; and a magenta face that belongs to the red veil's mesh. No check asks for a redraw.
"""

import os

import bmesh
import bpy
import numpy as np
from mathutils import Euler, Quaternion

from tests.support import scenes, window

OVER_CUBE, BOTH_VEILS, POND, OTHER_MATERIAL = POINTS = (
    (-1.25, 0.75, 0.1),
    (1, 0.5, 0.1),
    (3.5, 0.5, 0),
    (-3, 0.5, 0.2),
)
OURS = [(0.5, 0.5, 0), (0.5, 0, 0.25), (1, 1, 0), (1, 0, 1)]
# Blender's own drawing of the veils and the pond is cyan.
BLENDERS = [(0, 1, 1), (0, 1, 1), (0, 1, 1), (1, 0, 1)]
TOLERANCE = 0.04


def displayed(linear):
    linear = np.asarray(linear, float)
    return np.where(linear < 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def shows(name, linear=OURS, points=POINTS, expected=None, **where):
    """Wait for the screen to show these colours, and record how near it came."""
    expected = displayed(linear) if expected is None else expected

    def error():
        return float(np.abs(window.colors_at(points, **where) - expected).max())

    yield 0.2
    yield from window.until(lambda: error() < TOLERANCE, float(os.environ.get("PATIENCE", 90)))
    yield 0.3
    yield from window.until(lambda: error() < TOLERANCE, 5)
    window.results[name] = {"error": error(), "seen": window.colors_at(points, **where)}
    if error() >= TOLERANCE:
        window.screenshot(name)


def glowing(color, material=None):
    """A material that shows just this colour in every engine."""
    return scenes.matte(color, "ShaderNodeEmission", material)


def build():
    bpy.data.batch_remove(list(bpy.data.objects))
    scene = bpy.context.scene
    scene.view_settings.view_transform = "Standard"
    scene.thick_surfaces.view = "ALBEDO"
    scene.thick_surfaces.quality = "DRAFT"
    scene.eevee.taa_samples = scene.cycles.preview_samples = 1
    scenes.world((0, 0, 0))
    red, blue, yellow = (
        glowing((0, 1, 1), it)
        for it in (scenes.veil((1, 0, 0), 0.5), scenes.veil((0, 0, 1), 0.5), scenes.pond((1, 1, 0)))
    )
    red.name = "Red"
    points = [(x, y, 0.2) for x in (-4, -2, 2) for y in (-2, 2)]
    front = scenes.mesh(points, [(2, 4, 5, 3), (0, 2, 3, 1)], red, scenes.SQUARE * 2, "Front")
    front.data.materials.append(glowing((1, 0, 1)))
    front.data.polygons[1].material_index = 1
    scenes.sheet(blue, 4, location=(0, 0, -0.2), name="Back")
    scenes.sheet(yellow, 2, location=(3.5, 0, 0), name="Pond")
    with window.in_viewport():
        bpy.ops.mesh.primitive_cube_add(location=(-1, 0.5, 0), scale=(0.6, 0.6, 0.1))
        bpy.context.object.data.materials.append(glowing((0, 1, 0)))
        bpy.ops.object.select_all(action="DESELECT")
    camera = scenes.camera(width=12, distance=20)
    camera.data.type, scene.render.film_transparent = "PERSP", False
    camera.data.passepartout_alpha = 0
    gradients = bpy.context.preferences.themes[0].view_3d.space.gradients
    gradients.background_type, gradients.high_gradient = "SINGLE_COLOR", (0, 0, 0)
    look_down()


def look_down(index=0):
    space = window.space(index)
    space.shading.light = "FLAT"
    space.shading.show_object_outline = False
    space.overlay.show_floor = space.overlay.show_ortho_grid = space.overlay.show_cursor = False
    view = space.region_3d
    view.view_rotation, view.view_location = Euler((0.2, 0, 0)).to_quaternion(), (0, 0, 0)
    view.view_distance, view.view_perspective = 16, "PERSP"


def solid_views():
    space, scene = window.space(), bpy.context.scene
    yield from shows("solid")
    space.overlay.show_overlays = False
    yield from shows("solid, no overlays")
    space.overlay.show_overlays = True
    for name in ("ORTHO", "CAMERA", "PERSP"):
        space.region_3d.view_perspective = name
        yield from shows(name.lower())
    space.shading.show_xray, space.shading.xray_alpha = True, 0.5
    yield from shows("x-ray", [(0.25, 0, 0.125), (0.5, 0.5, 0)], [BOTH_VEILS, POND])
    space.shading.show_xray = False
    space.shading.type = "WIREFRAME"
    yield from shows("wireframe", [(0, 0, 0)], [BOTH_VEILS])
    space.shading.type = "SOLID"
    scene.thick_surfaces.transparency = "SORT"
    yield from shows("sorted")
    scene.thick_surfaces.transparency = "PEEL"
    scene.thick_surfaces.preview = False
    yield from shows("switched off", BLENDERS)
    scene.thick_surfaces.preview = True
    yield from shows("switched on")


def orbit():
    counters = (
        window.module("viewport.scene.meshes").counts,
        window.module("gpu_shaders.loader").counts,
    )
    settings = bpy.context.scene.thick_surfaces
    settings.view, window.space().shading.light = "SHADED", "STUDIO"
    yield from window.at_rest()
    before, first = [dict(it) for it in counters], window.screen()
    for _ in range(4):
        window.space().region_3d.view_rotation @= Quaternion((0.3, 0.5, 0.8), 0.2)
        yield 0.3
    yield from window.at_rest()
    moved = not np.array_equal(first, window.screen())
    window.results["orbit"] = [moved, before, [dict(it) for it in counters]]
    settings.view = "ALBEDO"
    look_down()
    yield from shows("after orbit")
    before = dict(counters[0])
    bpy.data.objects["Back"].location.y = 10
    yield from shows("moved", [(0.5, 0, 0)], [BOTH_VEILS])
    window.results["move"] = [before, dict(counters[0])]
    bpy.data.objects["Back"].location.y = 0


def layouts():
    with window.in_viewport():
        bpy.ops.screen.region_quadview()
    yield 0.5
    quarters = [it for it in window.area().regions if it.type == "WINDOW"]
    top = next(it for it in quarters if it.data.view_rotation.angle < 0.01)
    yield from shows("quad view", where=top)
    yield from shows("quad view, free quarter")
    with window.in_viewport():
        bpy.ops.screen.region_quadview()
    look_down()
    bpy.data.objects["Back"].select_set(True)
    with window.in_viewport():
        bpy.ops.view3d.localview(frame_selected=False)
    yield from shows("local view", [(0, 0, 0.5), (0, 0, 0.5), (0, 0, 0), (0, 0, 0)])
    with window.in_viewport():
        bpy.ops.view3d.localview(frame_selected=False)
    bpy.data.objects["Back"].select_set(False)
    yield from shows("left local view")
    bpy.data.objects["Front"].hide_set(True)
    yield from shows("hidden", [(0, 1, 0), (0, 0, 0.5), (1, 1, 0), (0, 0, 0)])
    bpy.data.objects["Front"].hide_set(False)
    collection = bpy.data.collections.new("Ponds")
    bpy.context.scene.collection.children.link(collection)
    collection.objects.link(bpy.data.objects["Pond"])
    bpy.context.scene.collection.objects.unlink(bpy.data.objects["Pond"])
    bpy.context.view_layer.layer_collection.children["Ponds"].exclude = True
    yield from shows("excluded", [(0, 0, 0)], [POND])
    bpy.context.view_layer.layer_collection.children["Ponds"].exclude = False
    yield from shows("included")


def second_window():
    with window.in_viewport():
        bpy.ops.wm.window_new()
    yield 2.0
    window.window(1).screen.areas[0].type = "VIEW_3D"
    yield 0.5
    look_down(1)
    yield from shows("second window", where=window.region(index=1), index=1)
    with bpy.context.temp_override(window=window.window(1)):
        bpy.ops.wm.window_close()
    yield from shows("second window closed")


def warm_up_eevee():
    """On Vulkan, Blender does not redraw after EEVEE first compiles, with or without add-ons."""

    def is_drawn():
        window.area().tag_redraw()
        return window.colors_at([OTHER_MATERIAL])[0][0] > 0.9

    shading = window.space().shading
    shading.type, shading.use_scene_world = "MATERIAL", True
    yield 2.0
    yield from window.until(is_drawn, 240)
    shading.type = "SOLID"
    yield from window.at_rest()


def engines():
    space, scene = window.space(), bpy.context.scene
    yield from warm_up_eevee()
    space.shading.type = "MATERIAL"
    yield from shows("material preview")
    space.overlay.show_overlays = False
    yield from shows("material preview, no overlays")
    space.overlay.show_overlays = True
    space.shading.type = "RENDERED"
    yield from shows("rendered, eevee")
    # The pond is yellow: Blender's own yellow must look the same under any view transform.
    twin = scenes.sheet(glowing((1, 1, 0)), 1, location=(3.5, -2.5, 0))
    scene.view_settings.view_transform, scene.view_settings.exposure = "AgX", -1.0
    yield from window.at_rest()
    theirs = np.array(window.colors_at([twin.location]))
    window.results["blender's yellow"] = theirs[0].tolist()
    yield from shows("view transform", points=[POND], expected=theirs)
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 0.0
    bpy.data.objects.remove(twin)
    scene.thick_surfaces.preview = False
    yield from shows("rendered, switched off", BLENDERS)
    scene.thick_surfaces.preview = True
    scene.render.engine = "CYCLES"
    scene.render.preview_pixel_size = "4"
    yield from shows("rendered, cycles")
    # With no light, the red veil's nodes are a black veil. Drawn by both, it would be red too.
    bpy.ops.thick_surfaces.build_nodes(material="Red")
    yield from shows("drawn by nodes", [(0, 0, 0.5)], [BOTH_VEILS])
    bpy.data.materials["Red"].thick_surface.use_nodes_in_viewport = False
    yield from shows("nodes switched off")
    bpy.ops.thick_surfaces.remove_nodes(material="Red")
    space.shading.type = "SOLID"
    yield from shows("back to solid")


def studio_lights():
    """A dry, matte relief beside a ball that Cycles or Workbench draws, in the built-in lights."""
    space, scene = window.space(), bpy.context.scene
    others = list(scene.objects)
    for obj in others:
        obj.hide_set(True)
    grey = (0.3, 0.3, 0.3)
    ours = scenes.pond(grey, layer="NONE", depth=1e-3, ground_specular=0.0)
    for x, material in ((-3, ours), (3, scenes.matte(grey))):
        with window.in_viewport():
            bpy.ops.mesh.primitive_uv_sphere_add(radius=2, location=(x, 0, 0))
        ball = bpy.context.view_layer.objects.active
        ball.data.shade_smooth()
        ball.data.materials.append(material)
        ball.select_set(False)
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "SHADED", "NORMAL"
    space.region_3d.view_rotation = Euler((1.2, 0, 0)).to_quaternion()
    space.region_3d.view_perspective = "ORTHO"
    shading = space.shading
    shading.light, shading.studiolight_rotate_z = "STUDIO", 1.0
    shading.use_scene_world_render, scene.cycles.preview_samples = False, 32
    spots = np.array([(1.2, -1, 0.6), (-1.2, -1, 0.6), (0, -0.5, 1.6), (0.3, -1.7, -0.4)])
    for shading.type in ("RENDERED", "SOLID"):
        yield from window.until(lambda: np.min(window.colors_at(np.add(spots, (3, 0, 0)))) > 0.05)
        yield 2.0
        yield from window.at_rest()
        window.results[f"lit like {shading.type}"] = [
            window.colors_at(np.add(spots, (x, 0, 0))) for x in (-3, 3)
        ]
    bpy.data.batch_remove(set(scene.objects) - set(others))
    for obj in others:
        obj.hide_set(False)
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "ALBEDO", "DRAFT"
    look_down()


def editing():
    def undo_step():
        with window.in_viewport():
            bpy.ops.ed.undo_push(message="Step")

    yield from window.press("LEFTMOUSE", window.pixel_of(BOTH_VEILS))
    yield from window.until(lambda: bpy.data.objects["Front"].select_get(), 20)
    window.results["clicked"] = [it.name for it in bpy.data.objects if it.select_get()]
    yield from window.press("TAB")
    yield from window.until(lambda: bpy.context.mode == "EDIT_MESH", 20)
    yield from window.press("A", alt=True)
    yield from shows("edit mode")
    mesh = bpy.data.objects["Front"].data
    for vertex in bmesh.from_edit_mesh(mesh).verts:
        vertex.co.x = min(vertex.co.x, 0.0)
    bmesh.update_edit_mesh(mesh)
    undo_step()
    edited = [OURS[0], (0, 0, 0.5), *OURS[2:]]
    yield from shows("edited", edited)
    yield from window.press("Z", ctrl=True)
    yield from shows("undo")
    yield from window.press("Z", ctrl=True, shift=True)
    yield from shows("redo", edited)
    yield from window.press("Z", ctrl=True)
    yield from window.press("TAB")
    yield from shows("left edit mode")
    yield from window.press("DEL")
    yield from shows("deleted", [(0, 1, 0), (0, 0, 0.5), (1, 1, 0), (0, 0, 0)])
    yield from window.press("Z", ctrl=True)
    yield from shows("undeleted")


def animation():
    scene, fabric = bpy.context.scene, bpy.data.materials["Red"].thick_surface.fabric
    back = bpy.data.objects["Back"]
    back.shape_key_add()
    key = back.shape_key_add()
    for point in key.data:
        point.co.y += 10
    for frame, color, value in ((3, (0, 1, 0), 1.0), (1, (1, 0, 0), 0.0)):
        fabric.color, key.value = color, value
        fabric.keyframe_insert("color", frame=frame)
        key.keyframe_insert("value", frame=frame)
    yield from shows("first frame")
    yield from window.press("RIGHT_ARROW")
    yield from window.press("RIGHT_ARROW")
    yield from shows("keyframes", [(0, 0.5, 0)], [BOTH_VEILS])
    scene.frame_set(1)
    yield from shows("rewound")


def broken_shader():
    source, loader = window.module("gpu_shaders.source"), window.module("gpu_shaders.loader")
    lines = source._lines("passes/relief.frag.glsl")
    lines.append("this is not GLSL")
    loader.clear()
    bpy.data.objects["Pond"].active_material.update_tag()
    yield from shows("broken shader", [*OURS[:2], BLENDERS[2], OURS[3]])
    window.results["messages"] = list(window.module("viewport.status").messages.values())
    lines.pop()
    loader.clear()
    bpy.data.objects["Pond"].active_material.update_tag()
    yield from shows("mended shader")


def files():
    first = window.window().scene
    window.window().scene = bpy.data.scenes.new("Empty")
    yield from shows("other scene", np.zeros((4, 3)))
    window.window().scene = first
    yield from shows("first scene")
    path = str(window.FOLDER / "saved.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True)
    yield 1.0
    look_down()
    yield from shows("other file", np.zeros((4, 3)))
    bpy.ops.wm.open_mainfile(filepath=path)
    yield from shows("reopened")
    bpy.ops.preferences.addon_disable(module=window.MODULE)
    yield from shows("disabled", BLENDERS)
    bpy.ops.wm.open_mainfile(filepath=path)
    yield from shows("opened without the add-on", BLENDERS)
    bpy.ops.preferences.addon_enable(module=window.MODULE)
    yield from shows("enabled")


def script():
    import gpu

    window.install()
    window.results["backend"] = gpu.platform.backend_type_get()
    build()
    parts = solid_views, orbit, layouts, editing, animation, broken_shader, engines
    for part in (*parts, studio_lights, files, second_window):
        yield from part()


window.play(script())
