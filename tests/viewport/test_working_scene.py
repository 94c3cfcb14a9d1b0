"""The preview among other viewports, overlays, reliefs and engines. `tests/gui` has the window."""

import math

import bpy
import gpu
import numpy as np
import pytest

from tests.support import scenes
from tests.support.viewport import Viewport
from thick_surfaces.materials import baking_status
from thick_surfaces.materials.baking import strokes
from thick_surfaces.operators import auto_bake
from thick_surfaces.viewport import hiding, preview, renderer, status
from thick_surfaces.viewport.resources import textures

WHITE, RED = (1, 1, 1), (1, 0, 0)


@pytest.fixture
def viewport(scene):
    scene.thick_surfaces.view, scene.thick_surfaces.quality = "ALBEDO", "DRAFT"
    scenes.camera()
    yield Viewport(16, 16)
    assert status.EVERYTHING not in status.messages


def dry(**settings):
    return scenes.pond(WHITE, layer="NONE", shadows="NONE", occlusion=0.0, **settings)


def settle(viewport):
    """What the timer does after a redraw. A made-up region is in no window, so hide by hand."""
    viewport.pixels()
    graph = bpy.context.view_layer.depsgraph.as_pointer()
    hiding.change(graph, preview._scenes[graph].drawn())
    bpy.context.view_layer.update()
    return hiding.from_engines(graph)


def test_two_views_with_their_own_studio_lights_come_to_rest(scene, viewport, monkeypatch):
    scenes.sheet(dry(), 2)
    scene.thick_surfaces.quality = "NORMAL"
    scenes.camera(theta=40)
    views, draws, draw = (viewport, Viewport(16, 16)), [], renderer.Renderer.draw
    monkeypatch.setattr(renderer.Renderer, "draw", lambda *a, **k: draws.append(1) or draw(*a, **k))
    for view in views * 8:
        with view.bound():
            view.redraw()
    # Each has a rough picture, and then its samples.
    assert len(draws) == 2 * (1 + renderer.QUALITIES["NORMAL"].viewport_samples)


def test_overlays_stay_on_top_in_object_mode(viewport):
    scenes.sheet(scenes.pond(RED), 0.6, location=(0.2, 0.2, 0))
    viewport.space.overlay.show_overlays = True
    viewport.look()
    with viewport.bound():
        target = viewport._targets.get("color")
        gpu.state.active_framebuffer_get().clear(color=(0, 1, 0, 1))
        viewport.redraw()
    assert textures.read(target)[11, 11] == pytest.approx((0, 1, 0, 1), abs=0.01)
    assert viewport.pixels()[11, 11] == pytest.approx((*RED, 1), abs=0.01)


@pytest.mark.parametrize("same_material", [False, True])
def test_a_relief_shadows_another_with_its_outline(same_material):
    ground = dry()
    scenes.sheet(ground, 4)
    scenes.sheet(ground if same_material else dry(), 1, location=(1.5, 0, 1.5))
    scenes.world((0, 0, 0))
    scenes.light(theta=45)
    scenes.camera(width=1.6, pixels=(32, 32))
    row = scenes.render()[16, :, 0]
    # The ground lies 0.075 under its mesh, so the shadow falls from x = -0.575 to 0.425.
    assert row[5:24] == pytest.approx(0, abs=0.01)
    assert np.append(row[:4], row[25:]) == pytest.approx(math.sqrt(0.5), abs=0.02)


@pytest.mark.parametrize("theta", [20, 84])
def test_a_relief_in_the_shadow_map_does_not_shadow_itself(scene, theta):
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.5)
    bpy.context.object.data.shade_smooth()
    bpy.context.object.data.materials.append(dry(depth=0.03))
    scenes.light(theta=theta)
    scenes.camera(pixels=(32, 32))
    cast = scenes.render()
    scene.thick_surfaces.use_shadows = False
    assert cast[..., 0].max() > 0.5
    assert np.abs(cast - scenes.render()).mean() < 0.003


@pytest.mark.parametrize("has_tree", [False, True])
def test_a_material_with_use_nodes_off_is_hidden_from_the_engines(viewport, has_tree):
    surface = scenes.veil(RED, 0.5)
    if has_tree and bpy.app.version < (5, 0):
        surface.use_nodes = True
        surface.use_nodes = False
    scenes.sheet(surface, 2)
    viewport.space.shading.type = "MATERIAL"
    assert settle(viewport) == {surface.session_uid}
    copy = surface.evaluated_get(bpy.context.evaluated_depsgraph_get())
    (link,) = copy.node_tree.get_output_node("EEVEE").inputs["Surface"].links
    assert link.from_node.type == "BSDF_TRANSPARENT"
    if bpy.app.version < (5, 0):
        assert (copy.use_nodes, surface.use_nodes) == (True, False)


def test_the_preview_draws_on_until_new_nodes_are_no_longer_hidden(viewport):
    surface = scenes.veil(RED, 0.5)
    scenes.sheet(surface, 2)
    viewport.space.shading.type = "MATERIAL"
    assert settle(viewport)
    bpy.ops.thick_surfaces.build_nodes(material=surface.name)
    assert viewport.pixels()[8, 8, 3] == pytest.approx(0.5, abs=0.01)
    assert not settle(viewport)
    assert not viewport.pixels().any()


def test_switching_the_preview_off_gives_the_material_back_with_no_redraw(scene, viewport):
    surface = scenes.veil(RED, 0.5)
    scenes.sheet(surface, 2)
    settle(viewport)
    assert surface.evaluated_get(bpy.context.evaluated_depsgraph_get()).diffuse_color[3] == 0
    scene.thick_surfaces.preview = False
    assert surface.evaluated_get(bpy.context.evaluated_depsgraph_get()).diffuse_color[3] == 1


def test_a_sculpted_mesh_is_read_before_blender_evaluates_it(viewport):
    sheet = bpy.context.view_layer.objects.active = scenes.sheet(scenes.pond(RED), 2)
    bpy.ops.object.mode_set(mode="SCULPT")
    assert viewport.pixels()[8, 4, 3] == 1
    # As a brush does: move the points, and ask only for new shading.
    points = sheet.data.attributes["position"].data
    points.foreach_set("vector", [c for it in points for c in (it.vector.x + 1, *it.vector.yz)])
    sheet.color[0] = 0.5
    assert viewport.pixels()[8, [4, 12], 3] == pytest.approx((0, 1))
    bpy.ops.sculpt.dynamic_topology_toggle()
    assert not viewport.pixels().any()


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("kind", ["RELIEF", "FABRIC"])
@pytest.mark.first_case_quick
def test_a_stroke_shows_at_once_as_its_bake_will_show_it(scene, viewport, kind, invert):
    image = bpy.data.images.new("Canvas", 32, 32)
    pixels = np.ones((32, 32, 4), np.float32)
    pixels[:, 4:, :3] = 0.1
    image.pixels.foreach_set(pixels.ravel())
    settings = {"opacity_image": image, "mask_invert": invert}
    settings["profile"] = "ROUND" if invert else "SQUARE"
    if kind == "RELIEF":
        settings = {"height_image": image, "height_invert": invert, "layer": "LEVEL", "level": 0.55}
        scene.thick_surfaces.view = "FRESNEL"
    surface = scenes.baked(scenes.material(kind, **settings))
    scenes.sheet(surface)
    before = viewport.pixels()
    pixels[8:24, 16:28, :3] = 0.6
    image.pixels.foreach_set(pixels.ravel())
    assert strokes.notice({image})
    draft = viewport.pixels()
    while auto_bake.tick() is not None:
        pass
    assert not strokes.unbaked
    assert not baking_status.is_stale(surface)
    exact = viewport.pixels()
    assert np.abs(exact - before)[8, 11].max() > 0.4
    assert not preview._messages()
    assert draft[[1, 8], 11] == pytest.approx(exact[[1, 8], 11], abs=0.01)
