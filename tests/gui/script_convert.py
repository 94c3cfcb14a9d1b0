"""Runs inside Blender: a user's own materials, converted from the panel, edited and given back."""

import bpy

from tests.support import scenes, window
from tests.support.own_materials import Own, swirl


def surface(name):
    return bpy.data.materials[name].thick_surface


def has_nodes(name):
    return window.module("materials.node_state").has_nodes(bpy.data.materials[name])


def is_stale(name):
    return window.module("materials.baking_status").is_stale(bpy.data.materials[name])


def script():
    window.install()
    found = window.results
    bpy.data.batch_remove(list(bpy.data.objects))
    stone = Own("Stone", place=(0.55, 0, 0))
    stone.set(Base_Color=stone.image(swirl(1))).displace(stone.image(swirl(2)), 0.1)
    grille = Own("Grille", place=(-0.55, 0, 0))
    cells = grille.node("TexVoronoi", {0: grille.uv(), "Scale": 6, "Randomness": 0.0})
    cut = grille.math("GREATER_THAN", cells, 0.4)
    cut.node.name = "Cut"
    grille.set(Alpha=cut, Metallic=1.0, Base_Color=(0.9, 0.6, 0.3, 1), Coat_Weight=1.0)
    bpy.context.view_layer.objects.active = grille.sheet
    scenes.light(energy=3, theta=40, phi=100)
    bpy.context.scene.thick_surfaces.quality = "DRAFT"
    with window.in_viewport():
        bpy.ops.object.select_all(action="SELECT")
        window.space().region_3d.view_distance = 3
        bpy.ops.ed.undo_push(message="Made")
    yield from window.open_sidebar()
    window.screenshot("before")

    with window.in_viewport():
        bpy.ops.thick_surfaces.convert("INVOKE_DEFAULT", True, selected=True)
    found["converts both"] = yield from window.until(
        lambda: has_nodes("Stone") and has_nodes("Grille"), 240
    )
    found["leaves no scratch scene"] = len(bpy.data.scenes) == 1
    yield from window.at_rest()
    window.screenshot("converted")

    yield from window.press("Z", ctrl=True)
    found["is undone"] = yield from window.until(lambda: surface("Grille").kind == "NONE", 30)
    yield from window.press("Z", ctrl=True, shift=True)
    found["is redone"] = yield from window.until(lambda: has_nodes("Grille"), 30)
    found["is baked after that"] = not is_stale("Grille")

    bpy.data.materials["Grille"].node_tree.nodes["Cut"].inputs[1].default_value = 0.25
    found["an edit makes it stale"] = yield from window.until(lambda: is_stale("Grille"), 30)
    yield 1.0
    window.screenshot("stale")
    with window.in_viewport():
        bpy.ops.thick_surfaces.bake("INVOKE_DEFAULT", True)
    found["bakes again"] = yield from window.until(lambda: not is_stale("Grille"), 240)
    yield from window.at_rest()

    folder = window.FOLDER / "set"
    folder.mkdir()
    for name in ("COL_VAR1_1K", "COL_VAR2_1K", "DISP_1K"):
        scenes.image(swirl(len(name))).save_render(str(folder / f"Wall_{name}.png"))
    bpy.context.view_layer.objects.active = bpy.data.objects["Stone"]
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    with window.in_viewport():
        bpy.ops.thick_surfaces.load_texture_set("INVOKE_DEFAULT", directory=f"{folder}/")
    yield 2.0
    window.window().event_simulate("MOUSEMOVE", "NOTHING", x=600, y=400)
    yield 0.5
    window.window().event_simulate("RET", "PRESS", x=600, y=400)
    yield 2.0
    window.screenshot("variants")
    window.window().event_simulate("TWO", "PRESS")
    found["loads the variant chosen"] = yield from window.until(
        lambda: "VAR2" in surface("Stone").relief.color_image.name, 30
    )


window.play(script())
