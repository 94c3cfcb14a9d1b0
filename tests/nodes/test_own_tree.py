"""The artist's node tree stays theirs: editable, exportable, and whole after Remove."""

import json

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, scenes
from tests.support.image_files import png_image
from tests.support.own_materials import Own, bars, swirl
from tests.support.paths import FORMATS
from thick_surfaces.materials import baking_status, node_state
from thick_surfaces.materials.adopt import record
from thick_surfaces.materials.graphs import properties
from thick_surfaces.nodes.attach import group_node
from thick_surfaces.panels import bake as panel
from thick_surfaces.viewport import hiding


def state(material):
    """All that the artist could see of it."""

    def value(socket):
        found = getattr(socket, "default_value", None)
        return found[:] if hasattr(found, "__len__") else found

    tree = material.node_tree
    nodes = {
        it.name: (
            it.location[:],
            it.mute,
            sorted(it.keys()),
            repr(properties.read(it)),
            [*map(value, it.inputs)],
        )
        for it in tree.nodes
    }
    links = {(it.from_socket.path_from_id(), it.to_socket.path_from_id()) for it in tree.links}
    return nodes, links, material.surface_render_method, tree.animation_data is None


def cloth(name="Own"):
    own = Own(name)
    return own.set(Alpha=own.image(bars()), Base_Color=(0.8, 0.1, 0.1, 1))


def thread_color(picture):
    return picture[..., :3].sum((0, 1)) / picture[..., 3].sum()


def test_remove_gives_the_tree_back_after_edits_undo_and_reopening(tmp_path):
    def edit(own):
        own.set(
            Alpha=own.ramp(own.image(bars(4, 1), own.uv(2)), (0.2, (0, 0, 0)), (0.6, (1, 1, 1)))
        )
        own.output.location.y += 50
        bpy.context.view_layer.update()

    owns = [cloth(name) for name in ("Converted", "Twin")]
    shared = owns[0].shader.inputs["Alpha"].links[0].from_node.image
    for own in owns:
        own.output.target = "CYCLES"
    edit(owns[0].convert())
    edit(owns[1])
    for own in owns:
        for node in (it for it in own.tree.nodes if it.type == "TEX_IMAGE"):
            node.image = shared
    scenes.baked(owns[0].material)
    bpy.ops.ed.undo_push(message="Edited")
    owns[0].tree.nodes.remove(owns[0].shader)
    bpy.ops.ed.undo_push(message="Spoiled")
    bpy.ops.ed.undo()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    converted, twin = bpy.data.materials["Converted"], bpy.data.materials["Twin"]
    assert group_node.problem(converted) is None
    assert state(converted) != state(twin)
    bpy.ops.thick_surfaces.remove_nodes(material="Converted")
    assert state(converted) == state(twin)
    assert not bpy.data.node_groups


def test_edits_reach_the_render_and_the_preview(scene, tmp_path):
    own = cloth().set(Specular_IOR_Level=0.0).convert()
    scenes.camera(pixels=(16, 16))
    scenes.world((1, 1, 1))
    (node,) = node_state.group_nodes(own.material)
    group = node.node_tree
    own.set(Base_Color=(0.1, 0.7, 0.1, 1))
    for picture in (scenes.render(samples=2), scenes.cycles(tmp_path, 8)):
        assert thread_color(picture) == pytest.approx((0.1, 0.7, 0.1), abs=0.02)
    assert node.node_tree == group
    assert not baking_status.is_stale(own.material)

    # Keys, which must also play with no add-on.
    for frame, red in ((1, 0.1), (9, 0.9)):
        own.shader.inputs["Base Color"].default_value[0] = red
        own.shader.inputs["Base Color"].keyframe_insert("default_value", index=0, frame=frame)
    scene.frame_set(1)
    (picture,) = node_scenes.farm(tmp_path, ("CYCLES", 9))
    assert thread_color(picture) == pytest.approx((0.9, 0.7, 0.1), abs=0.02)
    assert any("animated" in it for it in record.notices(own.material))


@pytest.mark.slow(each_version=True)
def test_editing_the_masks_graph_or_its_image_makes_the_bake_stale():
    own = Own()
    ramp = own.image(np.tile(np.linspace(0, 1, 32), (32, 1)))
    cut = own.math("GREATER_THAN", ramp, 0.25)
    own.set(Alpha=cut).convert()
    scenes.camera(pixels=(16, 16))
    images = len(bpy.data.images)

    def catches_up(covered):
        bpy.context.view_layer.update()
        assert baking_status.is_stale(own.material)
        scenes.baked(own.material)
        assert not baking_status.is_stale(own.material)
        assert scenes.render("ALBEDO", 2)[..., 3].mean() == pytest.approx(covered, abs=0.02)
        assert len(bpy.data.images) <= images + 2

    cut.node.inputs[1].default_value = 0.75
    assert "nodes have changed" in panel.state(own.material)[0]
    catches_up(0.25)
    pixels = np.array(ramp.node.image.pixels[:]) ** 0.5
    ramp.node.image.pixels[:] = pixels
    catches_up(1 - 0.75**2)


def test_a_graph_that_cannot_bake_leaves_the_last_one_in_place():
    own = Own()
    cut = own.math("GREATER_THAN", own.image(bars()), 0.5)
    own.set(Alpha=cut).convert()
    before = own.surface.fabric.opacity_image, set(bpy.data.images)
    cut.node.inputs[1].default_value = 2
    with pytest.raises(RuntimeError, match="no threads"):
        scenes.baked(own.material)
    assert (own.surface.fabric.opacity_image, set(bpy.data.images)) == before
    assert (len(bpy.data.scenes), len(bpy.data.objects), len(bpy.data.materials)) == (1, 1, 1)


def test_a_script_that_sets_the_colour_gets_that_colour(tmp_path):
    own = cloth()
    bpy.ops.thick_surfaces.use_textures(material=own.material.name)
    own.surface.fabric.color, own.surface.fabric.specular = (0.1, 0.1, 0.9), 0
    node_scenes.with_nodes(own.material)
    scenes.camera(pixels=(16, 16))
    scenes.world((1, 1, 1))
    assert thread_color(scenes.cycles(tmp_path, 8)) == pytest.approx((0.1, 0.1, 0.9), abs=0.02)
    own.surface.use_own_shader = True
    assert thread_color(scenes.cycles(tmp_path, 8))[0] > 0.7
    assert own.surface.fabric.color[0] == pytest.approx(0.8)


def test_tiling_moves_the_own_textures_with_the_mask(tmp_path):
    own = Own()
    picture = own.image(np.dstack([swirl(1), bars()]), own.uv(2))
    own.set(Base_Color=picture, Alpha=picture.node.outputs[1]).convert()
    own.surface.tiling, own.surface.rotation, own.surface.offset = (1, 0.5), 0.5, (0.3, 0)
    scenes.camera(pixels=(32, 32))
    scenes.world((1, 1, 1))
    difference = node_scenes.blurred(scenes.cycles(tmp_path, 16) - scenes.render(samples=4), 8)
    assert np.abs(difference).max() < 0.04


def test_what_is_left_out_is_named(capfd):
    own = cloth().set(Coat_Weight=1.0)
    own.set(Roughness=own.node("LayerWeight", out=1))
    own.feed(own.output, {"Displacement": own.node("VectorDisplacement", {0: own.image(swirl(1))})})
    own.sheet.modifiers.new("Solidify", "SOLIDIFY")
    own.convert()
    printed = capfd.readouterr().out
    for words in ("leaves out coat", "roughness changes with the view", "vector displacement"):
        assert words in printed
        assert any(words in it for it in record.notices(own.material))
    assert "two layers" in printed


def test_a_selection_is_converted_and_what_cannot_be_is_left_alone(capfd):
    owns = [cloth(), Own("Bare"), Own("Stone")]
    owns[2].displace(
        owns[2].math("MULTIPLY", owns[2].node("TexGradient", {0: owns[2].uv()}), 0.5), 0.2
    )
    # As importers leave it: linked, but with no holes.
    owns[2].set(Alpha=owns[2].image(swirl(1), out=1))
    before = state(owns[1].material)
    assert bpy.ops.thick_surfaces.convert(selected=True) == {"FINISHED"}
    assert [it.surface.kind for it in owns] == ["FABRIC", "NONE", "RELIEF"]
    assert [node_state.has_nodes(it.material) for it in owns] == [True, False, True]
    assert owns[2].surface.relief.depth == pytest.approx(0.1, rel=0.01)
    assert '"Bare" has no' in capfd.readouterr().out
    assert state(owns[1].material) == before


def test_a_relief_preset_pours_water_over_the_own_shader():
    own = Own()
    own.displace(own.image(swirl(1)), 0.05).convert()
    bpy.ops.thick_surfaces.relief_preset(preset="PUDDLES", material=own.material.name)
    bpy.context.view_layer.update()
    assert (own.surface.use_own_shader, own.surface.relief.layer) == (True, "LEVEL")
    assert group_node.problem(own.material) is None


def exported(folder):
    """What each of Blender's exporters writes of the materials."""
    bpy.ops.export_scene.gltf(filepath=str(folder / "a.gltf"), export_format="GLTF_SEPARATE")
    bpy.ops.wm.obj_export(filepath=str(folder / "a.obj"), path_mode="STRIP")
    bpy.ops.wm.usd_export(filepath=str(folder / "a.usda"))
    bpy.ops.export_scene.fbx(filepath=str(folder / "a.fbx"), path_mode="STRIP")
    from io_scene_fbx import parse_fbx

    def fbx(element):
        values = [it for it in element.props if not isinstance(it, int) or abs(it) < 1000]
        return element.id, values, [*map(fbx, element.elems)]

    objects = next(
        it for it in parse_fbx.parse(str(folder / "a.fbx"))[0].elems if it.id == b"Objects"
    )
    gltf = json.loads((folder / "a.gltf").read_text())
    return {
        "glTF": [gltf[key] for key in ("materials", "textures", "images")],
        "OBJ": (folder / "a.mtl").read_text(),
        # Its prims come in any order.
        "USD": sorted((folder / "a.usda").read_text().splitlines()),
        "FBX": [fbx(it) for it in objects.elems if it.id in (b"Material", b"Texture")],
    }


def test_exports_are_what_they_were_with_the_preview_on_or_off(tmp_path):
    fence, stone, curtain = Own("Fence"), Own("Stone"), Own("Curtain")
    picture = fence.image(
        png_image(tmp_path / "fence.png", np.dstack([swirl(1), bars()])), fence.uv(3)
    )
    fence.set(Base_Color=picture, Alpha=picture.node.outputs[1], Metallic=1.0)
    stone.displace(stone.image(png_image(tmp_path / "stone.png", swirl(2))), 0.05)
    holes = {0: curtain.image(picture.node.image, out=1), 1: curtain.node("BsdfTransparent")}
    curtain.feed(
        curtain.output, {0: curtain.node("MixShader", {**holes, 2: curtain.node("BsdfDiffuse")})}
    )
    curtain.tree.nodes.remove(curtain.shader)
    before = exported(tmp_path)
    assert "map_d" in before["OBJ"]
    bpy.ops.thick_surfaces.convert(selected=True)
    # A click on one of our outputs makes it the active one.
    fence.tree.get_output_node("CYCLES").is_active_output = True
    depsgraph = bpy.context.evaluated_depsgraph_get()
    after = exported(tmp_path)
    for name in before:
        assert after[name] == before[name], name
    try:
        hiding.change(depsgraph.as_pointer(), {it.session_uid: True for it in bpy.data.materials})
        depsgraph.update()
        hiding.apply(depsgraph)
        assert fence.material.evaluated_get(depsgraph).diffuse_color[3] == 0
        after = exported(tmp_path)
    finally:
        hiding.show_all()
    for name in before:
        assert after[name] == before[name], name


@pytest.mark.slow(each_version=True)
def test_nodes_of_the_first_release_render_as_they_did_and_can_be_updated(tmp_path):
    file = FORMATS / "nodes_1.0.0.blend"
    (then,) = node_scenes.farm(tmp_path, ("CYCLES", 1), file=file)
    assert then[..., 0].mean() > 0.05
    bpy.ops.wm.open_mainfile(filepath=str(file))
    for material in bpy.data.materials:
        material.update_tag()
    assert np.abs(scenes.cycles(tmp_path, 32) - then).max() < 1e-4
    for material in bpy.data.materials:
        assert group_node.problem(material) is None
        node_scenes.with_nodes(material)
        own = material.node_tree.nodes["Material Output"].inputs["Surface"].links[0].from_node
        assert own.type == "BSDF_PRINCIPLED"
    assert np.abs(node_scenes.blurred(scenes.cycles(tmp_path, 32) - then, 8)).max() < 0.02
    bpy.ops.wm.open_mainfile(filepath=str(file))
    for material in bpy.data.materials:
        bpy.ops.thick_surfaces.remove_nodes(material=material.name)
        assert [it.from_node.name for it in material.node_tree.links] == ["Principled BSDF"]
