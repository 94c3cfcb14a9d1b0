"""Runs inside Blender: the GPU test, the preferences, and a Cycles bake on its own thread."""

import threading

import bpy

from tests.support import scenes, window


def bake_an_unrelated_cube():
    """Returns the threads that evaluated the scene, and those that looked after our nodes."""
    evaluating, refreshing = set(), set()
    watch = window.module("nodes.attach.watch")
    refresh = watch._refresh
    watch._refresh = lambda materials: (refreshing.add(threading.get_ident()), refresh(materials))
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: evaluating.add(threading.get_ident()))

    cube, scene = bpy.data.objects["Cube"], bpy.context.scene
    nodes = cube.active_material.node_tree.nodes
    target = nodes.active = nodes.new("ShaderNodeTexImage")
    target.image = bpy.data.images.new("Target", 8, 8)
    scene.render.engine, scene.cycles.samples = "CYCLES", 1
    with window.in_viewport():
        bpy.ops.object.bake("INVOKE_DEFAULT", type="EMIT")
    yield from window.until(lambda: not bpy.app.is_job_running("OBJECT_BAKE"))
    return evaluating, refreshing


def script():
    window.install()
    found, context = window.results, bpy.context
    # So few that even these small maps and pictures are drawn in tiles.
    window.module("viewport.resources.watchdog").MOST_ROUNDS = 1 << 15
    with window.in_viewport():
        bpy.ops.thick_surfaces.self_test("INVOKE_DEFAULT")
    print(context.window_manager.clipboard)
    found["the report is copied"] = "11 of 11 passed" in context.window_manager.clipboard

    context.scene.thick_surfaces.preview = False
    scenes.sheet(scenes.pond((1, 1, 1), linear_steps=2), location=(3, 0, 0))
    bpy.ops.thick_surfaces.build_nodes(material="Surface")
    evaluating, refreshing = yield from bake_an_unrelated_cube()
    found["the bake has a thread"] = bool(evaluating - {threading.get_ident()})
    found["which leaves the nodes alone"] = refreshing <= {threading.get_ident()}

    context.preferences.addons[window.MODULE].preferences.gpu_memory = 512
    found["the budget is read"] = window.module("host.preferences").gpu_memory() == 512
    window.area().type, context.preferences.active_section = "PREFERENCES", "ADDONS"
    context.window_manager.addon_search = "Thick"
    yield 0.5
    bpy.ops.preferences.addon_expand(module=window.MODULE)
    for area in window.window().screen.areas:
        area.tag_redraw()
    yield 2.0
    window.screenshot("preferences")


window.play(script())
