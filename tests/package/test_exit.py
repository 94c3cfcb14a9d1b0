"""Blender exits with all of its memory freed."""

import subprocess
import sys

import bpy
import pytest

from tests.support.paths import CHECKOUT

SESSION = """
import sys, types, bpy, thick_surfaces
from tests.support import scenes
from thick_surfaces.viewport import hooks, hiding

thick_surfaces.register()
if sys.argv[1] == "window":
    hooks.bpy = types.SimpleNamespace(app=types.SimpleNamespace(background=False))
material = scenes.pond((1, 1, 1))
hooks.bpy = bpy
scenes.sheet(material)
graph = bpy.context.evaluated_depsgraph_get()
hiding.change(graph.as_pointer(), {material.session_uid: True})
graph.update()
hiding.apply(graph)
print("hidden", hiding.MARK in material.evaluated_get(graph).node_tree.nodes, material.use_nodes)
"""


@pytest.mark.skipif(bpy.app.version >= (5, 0), reason="every material has nodes")
@pytest.mark.parametrize(("baked_in", "leaks"), [("window", False), ("background", True)])
def test_hiding_a_material_without_nodes_leaks_nothing_once_a_window_has_baked_it(baked_in, leaks):
    command = [sys.executable, "-c", SESSION, baked_in]
    done = subprocess.run(command, capture_output=True, text=True, cwd=CHECKOUT, timeout=120)
    assert "hidden True False" in done.stdout, done.stderr
    assert ("Not freed memory" in done.stdout + done.stderr) == leaks
