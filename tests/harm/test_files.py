"""A converted material lives through what a studio does with its files, and Bake mends it."""

import os
import shutil
import subprocess

import bpy
import numpy as np
import pytest

from tests.support import assets, node_scenes, scenes
from tests.support.assets import apart, hills, ops, staged
from tests.support.own_materials import Own, bars, swirl
from tests.support.paths import CHECKOUT
from thick_surfaces.materials import baking_status
from thick_surfaces.nodes.attach import group_node


def coated():
    """Only the own shader shows its coat, and only an evaluated picture holds its mask."""
    own = staged().set(Coat_Weight=1, Coat_Tint=(0.1, 0.1, 1, 1))
    mask = own.math("GREATER_THAN", own.image(bars()), 0.5)
    return own.set(Base_Color=own.image(swirl(1), own.uv(2)), Alpha=mask).convert()


def assert_is_whole(material, picture, folder):
    assert material.thick_surface.use_own_shader
    assert not baking_status.is_stale(material)
    assert apart(picture, scenes.cycles(folder, 4)) < 0.002
    assert group_node.problem(material) is None


def test_appending_twice_keeps_the_own_shader(tmp_path):
    coated()
    before, library = scenes.cycles(tmp_path, 4), assets.saved(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    staged()
    for _ in range(2):
        assets.brought_in(library, "Object", "Own")
    for name in ("Own", "Own.001"):
        bpy.data.objects[name].location.y = 50
    assert_is_whole(bpy.data.objects["Own.002"].active_material, before, tmp_path)


@pytest.mark.parametrize("how", ["remap", "rename"])
def test_images_are_not_known_by_their_names(how, tmp_path):
    own = coated()
    before = scenes.cycles(tmp_path, 4)
    for image in [it.image for it in own.tree.nodes if it.type == "TEX_IMAGE"]:
        if how == "remap":
            image.user_remap(image.copy())
        else:
            image.name = "Renamed"
    own.material.update_tag()
    bpy.context.view_layer.update()
    assert_is_whole(own.material, before, tmp_path)


@pytest.mark.slow
def test_two_files_unpack_into_one_folder(tmp_path):
    covers = {}
    for threshold in (0.6, 0.4):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        own = staged()
        own.set(Alpha=own.math("GREATER_THAN", own.image(hills()), threshold)).convert()
        path = assets.saved(tmp_path / f"{threshold}.blend")
        covers[path] = scenes.cycles(tmp_path, 4)
        bpy.ops.file.unpack_all(method="USE_LOCAL")
        for image in bpy.data.images:
            if image.name.startswith("image"):
                image.pack()
        assets.saved(path)
    for path, picture in covers.items():
        bpy.ops.wm.open_mainfile(filepath=str(path))
        assert apart(picture, scenes.cycles(tmp_path, 4)) < 0.002


@pytest.mark.parametrize("harm", ["lost", "cut short", "overwritten"])
def test_harmed_maps_are_stale_and_bake_mends_them(harm, tmp_path):
    staged(50).sheet.data.materials[0] = material = node_scenes.fabric(bars())
    node_scenes.with_nodes(material)
    before = scenes.cycles(tmp_path, 4)
    assets.saved(path := tmp_path / "shot" / "cloth.blend")
    for image in bpy.data.images:
        if image.name.startswith("."):
            image.unpack(method="WRITE_LOCAL")
    assets.saved(path)
    if harm == "lost":
        shutil.rmtree(path.parent / "textures")
    for file in path.parent.glob("textures/*"):
        content = file.read_bytes()
        file.write_bytes(content[:40] if harm == "cut short" else content[:-30] + bytes(30))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    material = bpy.data.materials["Surface"]
    assert baking_status.is_stale(material)
    scenes.baked(material)
    assert not baking_status.is_stale(material)
    assert apart(before, scenes.cycles(tmp_path, 4)) < 0.002


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="4.5 has one working space")
def test_another_working_space_is_stale_and_bake_mends_it(tmp_path):
    def rendered(switches_first):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        sheet = staged().sheet
        if switches_first:
            bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=True)
        colors = bpy.data.images.new("Red", 4, 4)
        colors.pixels.foreach_set(np.tile(np.float32([0.9, 0.2, 0.1, 1]), 16))
        colors.pack()
        sheet.data.materials[0] = material = node_scenes.fabric(bars(), color_image=colors)
        node_scenes.with_nodes(material)
        if not switches_first:
            bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=True)
            assert baking_status.is_stale(material)
            scenes.baked(material)
        return scenes.cycles(tmp_path, 4)

    assert apart(rendered(True), rendered(False)) < 0.002


def test_two_keyed_groups_stay_apart(tmp_path):
    own = staged()

    def keyed(number):
        group = bpy.data.node_groups.new("Control", "ShaderNodeTree")
        group.interface.new_socket("Out", in_out="OUTPUT", socket_type="NodeSocketFloat")
        value, end = map(group.nodes.new, ("ShaderNodeValue", "NodeGroupOutput"))
        group.links.new(value.outputs[0], end.inputs[0])
        value.outputs[0].default_value = number
        value.outputs[0].keyframe_insert("default_value", frame=1)
        return own.node("Group", node_tree=group)

    color = own.node("CombineColor", {0: keyed(0.9), 2: keyed(0.1)})
    own.set(Alpha=own.image(bars()), Base_Color=color)
    before = scenes.cycles(tmp_path, 8)
    own.convert()
    assert apart(before, scenes.cycles(tmp_path, 8), 8) < 0.02


def test_one_materials_fault_stops_no_other(monkeypatch):
    first, second = (Own(name) for name in ("First", "Second"))
    for own in (first, second):
        own.set(Alpha=own.image(bars()))
    real = group_node._group

    def failing(material, *arguments):
        if material == first.material:
            raise KeyError("a fault of ours")
        return real(material, *arguments)

    first.convert()
    monkeypatch.setattr(group_node, "_group", failing)
    assert ops.convert(selected=True) == {"FINISHED"}
    for own in (first, second):
        own.surface.extension = "MIRROR"
    bpy.context.view_layer.update()
    assert group_node.problem(first.material)
    assert group_node.problem(second.material) is None


def test_a_bake_keeps_the_artists_render_method():
    own = coated()
    own.material.surface_render_method = "BLENDED"
    own.surface.fabric.thickness = 3
    scenes.baked(own.material)
    bpy.context.view_layer.update()
    assert own.material.surface_render_method == "BLENDED"


def test_the_pool_preset_keeps_the_artists_ground():
    relief = assets.bumped(staged()).convert().surface.relief
    depth = relief.depth
    ops.relief_preset(preset="POOL", material="Own")
    assert (relief.ground, relief.ground_scale, relief.depth, relief.level) == (
        "IMAGE",
        1,
        depth,
        1,
    )


@pytest.mark.skipif(
    bpy.app.version < (5, 0) or "THICK_SURFACES_PYTHON_45" not in os.environ,
    reason="runs on Blender 5, with THICK_SURFACES_PYTHON_45 naming a Python that has 4.5",
)
@pytest.mark.parametrize("kind", ["fabric", "relief"])
def test_a_file_from_blender_5_follows_edits_in_4_5(kind, tmp_path):
    own = staged()
    (own.set(Alpha=own.image(bars())) if kind == "fabric" else assets.bumped(own)).convert()
    path = assets.saved(tmp_path / "new.blend")
    command = [os.environ["THICK_SURFACES_PYTHON_45"], "-m", "tests.support.assets", path]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=True)
    assert "Traceback" not in done.stderr
    red, green, _, _ = np.load(path.with_suffix(".npy")).mean(axis=(0, 1))
    assert red > 5 * green
