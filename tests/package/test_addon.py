"""The add-on comes and goes cleanly, and its settings are fit for a panel."""

import subprocess
import sys

import bpy
import pytest

import thick_surfaces
from tests.support import scenes
from thick_surfaces.viewport import hiding

# These say what to bake or where to look it up, or are kept by the add-on itself.
NOT_SETTINGS = {"rna_type", "name", "bake"}


def traces():
    hooks = (getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers))
    functions = [it for hook in hooks if isinstance(hook, list) for it in hook]
    return (
        [it.__name__ for it in functions if it.__module__.startswith("thick_surfaces")]
        + [name for name in dir(bpy.types) if name.startswith("THICK_SURFACES")]
        + [
            it.identifier
            for it in bpy.types.Material.bl_rna.properties
            if "thick_s" in it.identifier
        ]
        + [it.identifier for it in bpy.types.Scene.bl_rna.properties if "thick_s" in it.identifier]
    )


def settings_of(group):
    for prop in group.bl_rna.properties:
        if prop.identifier in NOT_SETTINGS:
            continue
        yield prop
        if isinstance(value := getattr(group, prop.identifier), bpy.types.PropertyGroup):
            yield from settings_of(value)


def test_disabling_leaves_nothing_and_enabling_again_loses_nothing():
    scenes.sheet(scenes.veil((1, 0, 0), 0.5))
    scenes.camera()
    picture, enabled = scenes.render("ALBEDO"), traces()
    assert enabled
    thick_surfaces.unregister()
    try:
        assert traces() == []
    finally:
        thick_surfaces.register()
    assert traces() == enabled
    assert (scenes.render() == picture).all()


LAZINESS = """
import builtins, sys, bpy

asked, real = set(), builtins.__import__

def spy(name, module=None, *rest, **more):
    if (module or {}).get("__name__", "").startswith("thick_surfaces"):
        asked.add(name.split(".")[0])
    return real(name, module, *rest, **more)

builtins.__import__ = spy
import thick_surfaces
thick_surfaces.register()
%s
print("loaded", sorted(asked & {"numpy", "gpu"}))
"""


@pytest.mark.parametrize(
    ("then", "loaded"), [("", []), ("import thick_surfaces.viewport.still", ["gpu", "numpy"])]
)
def test_enabling_imports_neither_numpy_nor_gpu(then, loaded):
    """`bpy` loads both itself, so this watches our own import statements."""
    command = [sys.executable, "-c", LAZINESS % then]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert f"loaded {loaded}" in done.stdout, done.stdout + done.stderr
    assert done.returncode == 0


def test_every_setting_has_a_tooltip_and_limits(scene):
    groups = (scenes.material("FABRIC").thick_surface, scene.thick_surfaces)
    operators = [getattr(bpy.ops.thick_surfaces, name) for name in dir(bpy.ops.thick_surfaces)]
    props = [prop for group in groups for prop in settings_of(group)]
    for operator in operators:
        assert operator.get_rna_type().description, operator
        props += [it for it in operator.get_rna_type().properties if it.identifier != "rna_type"]
    assert len(props) > 80
    for prop in props:
        assert prop.description, prop.identifier
        if prop.type in ("FLOAT", "INT"):
            assert -1e6 <= prop.soft_min < prop.soft_max <= 1e6, prop.identifier


@pytest.mark.parametrize("from_engines", [False, True])
def test_hiding_changes_only_the_evaluated_copy_and_is_undone(from_engines):
    surface = scenes.matte((1, 0, 0))
    scenes.sheet(surface)
    depsgraph = bpy.context.evaluated_depsgraph_get()

    def state(material):
        output = material.node_tree.get_output_node("CYCLES")
        return material.diffuse_color[3], output.inputs["Surface"].links[0].from_node.type

    hiding.change(depsgraph.as_pointer(), {surface.session_uid: from_engines})
    depsgraph.update()
    hiding.apply(depsgraph)
    shader = "BSDF_TRANSPARENT" if from_engines else "BSDF_DIFFUSE"
    assert state(surface.evaluated_get(depsgraph)) == (0.0, shader)
    assert state(surface) == (1.0, "BSDF_DIFFUSE")
    hiding.show_all()
    depsgraph.update()
    assert state(surface.evaluated_get(depsgraph)) == (1.0, "BSDF_DIFFUSE")


def test_a_material_without_nodes_can_be_hidden_from_the_engines():
    surface = bpy.data.materials.new("Bare")
    had_nodes = surface.node_tree is not None
    scenes.sheet(surface)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    hiding.change(depsgraph.as_pointer(), {surface.session_uid: True})
    depsgraph.update()
    hiding.apply(depsgraph)
    assert hiding.MARK in surface.evaluated_get(depsgraph).node_tree.nodes
    hiding.show_all()
    depsgraph.update()
    assert (surface.node_tree is not None) == had_nodes
