"""Blender's jobs call handlers from their own threads, which must leave the file and GPU alone."""

import threading

import bpy
import pytest

from tests.support import scenes
from tests.support.viewport import Viewport
from thick_surfaces.host import events
from thick_surfaces.materials import node_state
from thick_surfaces.nodes.attach import group_node
from thick_surfaces.viewport.resources import bakes


def as_a_job(work):
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()


def evaluate():
    bpy.context.view_layer.update()


def call(name):
    for handler in getattr(bpy.app.handlers, name):
        handler(bpy.context.scene, None)


@pytest.mark.parametrize(
    "work",
    [evaluate, lambda: call("render_init"), lambda: call("save_pre")],
    ids=["update", "render", "save"],
)
def test_a_job_changes_no_nodes_and_the_main_thread_catches_up(work):
    material = scenes.pond((1, 1, 1))
    scenes.sheet(material)
    cube = scenes.sheet(name="Unrelated")
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    evaluate()
    group, trees = node_state.group_nodes(material)[0].node_tree, set(bpy.data.node_groups)

    material.thick_surface.relief.layer = "NONE"
    as_a_job(work)
    assert node_state.group_nodes(material)[0].node_tree == group
    assert set(bpy.data.node_groups) == trees
    assert group_node.problem(material)

    cube.location.x += 1
    evaluate()
    assert group_node.problem(material) is None


def test_a_job_frees_no_texture_and_the_next_redraw_shows_what_it_moved(monkeypatch):
    sheet = scenes.sheet(scenes.veil((1, 0, 0), 0.5))
    scenes.camera()
    viewport = Viewport(8, 8)
    assert viewport.pixels()[..., 3].min() > 0.4
    pruned = []
    monkeypatch.setattr(bakes, "prune", lambda: pruned.append(threading.current_thread()))

    sheet.location.x = 5
    sheet.active_material.update_tag()
    as_a_job(evaluate)
    assert pruned == []
    # There is no region to draw into, so the handler only catches up.
    monkeypatch.setattr("thick_surfaces.viewport.preview.draw", lambda context: None)
    events._draw()
    monkeypatch.undo()
    assert viewport.pixels()[..., 3].max() == 0
