"""What Displaced adds to a file, when it holds back, and how it is all taken back."""

import bpy
import numpy as np
import pytest

from tests.support import displaced_scenes as displaced
from tests.support import node_scenes, scenes
from tests.support.displaced_scenes import DEPTH, error
from tests.support.node_scenes import with_nodes
from thick_surfaces.materials.relief import displacement
from thick_surfaces.materials.relief.displacement import DICING, LAYER
from thick_surfaces.nodes.attach import dicing, group_node, layer_material

ops = bpy.ops.thick_surfaces
WET = {"layer": "WAVES", "level": 0.8, "rain": 0.5}


def names(obj):
    bpy.context.view_layer.update()
    return [modifier.name for modifier in obj.modifiers]


def state(obj):
    scene, material = bpy.context.scene, obj.active_material
    return (
        names(obj),
        (len(bpy.data.materials), len(bpy.data.node_groups), len(material.node_tree.nodes)),
        (material.displacement_method, getattr(scene.cycles, "feature_set", None)),
        (
            list(obj.cycles.keys()),
            sorted({*obj.keys()} - {"cycles"}),
            obj.data.attributes.keys(),
            scene.animation_data,
        ),
    )


def faces_for_export(engine):
    bpy.context.scene.render.engine = engine
    graph = bpy.context.evaluated_depsgraph_get()
    return sum(
        len(it.object.data.polygons) for it in graph.object_instances if it.object.type == "MESH"
    )


@pytest.mark.parametrize("undo", ["remove", "kind"])
def test_removing_the_nodes_takes_it_all_back(undo):
    material = scenes.material("RELIEF", height_image=displaced.images()[0], **WET)
    obj = scenes.sheet(scenes.baked(node_scenes.with_own_nodes(material)))
    scenes.camera()
    before = state(obj)
    material.thick_surface.relief.cycles_method = "DISPLACED"
    with_nodes(material)
    ops.add_aovs()
    assert names(obj) == [LAYER, DICING]
    if undo == "remove":
        ops.remove_nodes(material=material.name)
    else:
        material.thick_surface.kind = "NONE"
        bpy.context.view_layer.update()
        for handler in bpy.app.handlers.save_pre:
            handler("", None)
    assert state(obj) == before


def test_the_switch_adds_and_removes_the_modifiers_by_itself():
    obj = displaced.ours("TRACED", **WET)
    material, relief = obj.active_material, obj.active_material.thick_surface.relief
    assert names(obj) == []
    relief.cycles_method = "DISPLACED"
    assert names(obj) == [LAYER, DICING] and group_node.problem(material) is None
    relief.layer, relief.rain = "NONE", 0.0
    assert names(obj) == [DICING] and layer_material.of(material) is None
    relief.cycles_method = "TRACED"
    assert names(obj) == [] and material.displacement_method == "BUMP"


def test_an_object_gains_and_loses_the_modifiers_with_the_material():
    material = displaced.ours(**WET).active_material
    other = scenes.sheet(material)
    assert names(other) == [LAYER, DICING]
    other.modifiers.new("Array", "ARRAY")
    assert names(other) == ["Array", LAYER, DICING]
    other.data.materials[0] = scenes.matte((1, 1, 1))
    assert names(other) == ["Array"]


def test_the_artists_own_dicing_stays_last_and_is_the_only_one():
    material = displaced.ours(use_curvature=True, **WET).active_material
    other = displaced.dice(scenes.sheet(material))
    assert names(other) == ["Thick Surfaces Outline", LAYER, "Subdivision"]


@pytest.mark.parametrize("engine", ["CYCLES", node_scenes.EEVEE])
def test_viewports_and_exporters_get_no_more_faces(engine):
    displaced.ours(**WET)
    assert faces_for_export(engine) == 1


def test_a_render_by_another_engine_gets_no_more_faces(scene):
    displaced.ours(**WET)
    scenes.camera(pixels=(4, 4))
    counts = {}

    def count(_scene, graph):
        found = sum(it.is_instance for it in graph.object_instances)
        counts[scene.render.engine] = max(found, counts.get(scene.render.engine, 0))

    scene.cycles.samples = 1
    bpy.app.handlers.frame_change_post.append(count)
    try:
        for scene.render.engine in ("BLENDER_WORKBENCH", "CYCLES"):
            bpy.ops.render.render()
    finally:
        bpy.app.handlers.frame_change_post.remove(count)
    assert counts == {"BLENDER_WORKBENCH": 0, "CYCLES": 1}


def test_a_copy_of_the_material_gets_a_layer_of_its_own():
    first = displaced.ours(**WET).active_material
    second = first.copy()
    scenes.sheet(second)
    second.thick_surface.relief.level = 0.3
    bpy.context.view_layer.update()
    layers = [layer_material.of(it).node_tree.nodes["Layer"] for it in (first, second)]
    assert [it.inputs["Level"].default_value for it in layers] == pytest.approx([0.8, 0.3])


@pytest.mark.parametrize("link", [False, True])
@pytest.mark.first_case_quick
def test_a_material_from_a_library_renders_as_it_did_there(tmp_path, link):
    def picture():
        scenes.camera(30, pixels=(24, 24))
        scenes.world((1, 1, 1))
        return scenes.cycles(tmp_path, 4)

    displaced.ours(**WET)
    then = picture()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    displaced.new_file()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=link) as (_, loaded):
        loaded.materials = ["Surface"]
    assert not bpy.data.objects
    assert names(scenes.sheet(loaded.materials[0], displaced.SIZE)) == [LAYER, DICING]
    assert error(picture(), then) < 1e-3


def test_only_the_faces_of_the_material_get_water(tmp_path):
    material = displaced.ours(layer="LEVEL", level=1.0).active_material
    bpy.data.objects.remove(bpy.data.objects["Ground"])
    points = [(x, y, 0) for x in (-1, 0, 1) for y in (-1, 1)]
    obj = scenes.mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)], None, scenes.SQUARE * 2)
    for _ in range(2):
        obj.data.materials.append(scenes.matte((1, 1, 1)))
    obj.data.polygons[1].material_index = 1
    obj.material_slots[1].link = "OBJECT"
    obj.material_slots[1].material = material
    scenes.camera(width=1.8, pixels=(16, 4))
    ops.add_aovs()
    wet = displaced.with_pass("Thick Wetness", tmp_path)[..., 0]
    assert (wet[:, :7].max(), wet[:, 9:].min()) == (0, 1)


def with_shape_keys(obj):
    obj.shape_key_add()


def with_a_duplicate(obj):
    bpy.context.scene.collection.objects.link(obj.copy())


def with_a_cage(obj):
    obj.modifiers.new("Cage", "SUBSURF")


@pytest.mark.parametrize("costly", [None, with_shape_keys, with_a_duplicate, with_a_cage])
def test_a_clicked_preset_is_displaced_unless_a_modifier_costs_something(costly, capfd):
    material = scenes.material("RELIEF", ground_resolution=32)
    obj = scenes.sheet(material)
    if costly:
        costly(obj)
    before = names(obj)
    displaced.click("PUDDLES", material)
    assert material.thick_surface.relief.cycles_method == ("TRACED" if costly else "DISPLACED")
    assert (names(obj) == before) == bool(costly)
    assert ("Cycles traces this relief, since" in "".join(capfd.readouterr())) == bool(costly)


def test_a_scripts_preset_and_the_artists_choice_stay_traced():
    material = scenes.material("RELIEF", ground_resolution=32)
    scenes.sheet(material)
    relief = material.thick_surface.relief
    ops.relief_preset(preset="PUDDLES", material=material.name)
    assert relief.cycles_method == "TRACED"
    relief.cycles_method = "TRACED"
    assert displaced.click("POOL", material).thick_surface.relief.cycles_method == "TRACED"


def test_a_curve_is_named_as_what_cycles_cannot_dice():
    material = displaced.ours().active_material
    assert displacement.warning(material) is None
    scenes.link("Sign", bpy.data.curves.new("Sign", "FONT")).data.materials.append(material)
    assert '"Sign"' in displacement.warning(material)


@pytest.mark.parametrize("perspective", [False, True])
def test_dicing_coarsens_to_stay_within_its_limit(scene, monkeypatch, perspective):
    obj = displaced.ours()
    if perspective:
        displaced.eye((0, 0, 100), (0, 0, 0), (200, 200), lens=36 * 100 / displaced.SIZE)
    else:
        scenes.camera(width=displaced.SIZE, pixels=(200, 200))

    def size():
        with_nodes(obj.active_material)
        is_stable = bpy.app.version >= (5, 0)
        return obj.modifiers[DICING].adaptive_pixel_size if is_stable else obj.cycles.dicing_rate

    assert size() == 1
    monkeypatch.setattr(dicing, "MOST_TRIANGLES", 2 * 200 * 200 // 15)
    assert size() == pytest.approx(4)
    scene.cycles.dicing_rate = 2
    assert size() == pytest.approx(2)


class TestConvert:
    def pictures(self, directory, change=lambda obj: None, **settings):
        """Untouched, and converted."""
        obj = displaced.rival(**settings)
        obj.scale = (0.7, 0.7, 0.7)
        change(obj)
        displaced.eye(pixels=(48, 32))
        displaced.night()
        before, modifiers = scenes.cycles(directory, 4), names(obj)
        ops.convert(material="Own")
        assert names(obj) == modifiers
        return before, scenes.cycles(directory, 4)

    @pytest.mark.parametrize("space", ["WORLD", "OBJECT"])
    def test_a_displaced_material_renders_as_it_did(self, tmp_path, space):
        before, after = self.pictures(tmp_path, space=space, midlevel=0.4)
        relief = bpy.data.materials["Own"].thick_surface.relief
        assert (relief.cycles_method, relief.midlevel) == ("DISPLACED", pytest.approx(0.4))
        assert error(after, before) < 1e-3

    def test_its_nodes_stay_live_with_their_vertex_paint(self, tmp_path):
        def paint(obj):
            tree, colors = obj.active_material.node_tree, obj.data.color_attributes
            colors.new("Mud", "FLOAT_COLOR", "POINT").data.foreach_set("color", [0] * 4 + [1] * 12)
            mud = displaced.add(tree, "VertexColor", layer_name="Mud").outputs[0]
            scale = displaced.add(tree, "Math", {0: mud, 1: DEPTH}, operation="MULTIPLY")
            displaced.feed(tree.nodes["Displacement"].inputs["Scale"], scale.outputs[0])

        before, after = self.pictures(tmp_path, paint)
        assert error(after, before) < 1e-3

    def test_depth_and_midlevel_then_move_it_as_the_nodes_would(self, tmp_path):
        self.pictures(tmp_path, midlevel=0.4)
        material = bpy.data.materials["Own"]
        material.thick_surface.relief.depth, material.thick_surface.relief.midlevel = 0.2, 0.9
        ours = scenes.cycles(tmp_path, 4)
        ops.remove_nodes(material="Own")
        inputs = material.node_tree.nodes["Displacement"].inputs
        inputs["Scale"].default_value, inputs["Midlevel"].default_value = 0.2, 0.9
        assert error(ours, scenes.cycles(tmp_path, 4)) < 2e-3

    @pytest.mark.parametrize(("method", "is_diced"), [("BUMP", True), ("BOTH", False)])
    def test_any_other_is_traced_and_its_object_is_untouched(self, method, is_diced):
        obj = scenes.sheet(displaced.own_material(method=method))
        if is_diced:
            displaced.dice(obj)
        before = names(obj)
        ops.convert(material="Own")
        assert obj.active_material.thick_surface.relief.cycles_method == "TRACED"
        assert names(obj) == before

    def test_a_bump_that_is_switched_to_displaced_is_the_artists_own_displacement(self, tmp_path):
        def converted():
            material = scenes.sheet(
                displaced.own_material(method="BUMP"), displaced.SIZE
            ).active_material
            ops.convert(material="Own")
            material.thick_surface.relief.cycles_method = "DISPLACED"

        ours, rival = (displaced.street(it, tmp_path, 4) for it in (converted, displaced.rival))
        assert error(ours, rival) < 0.005

    @pytest.mark.parametrize("factor", [0.5, -0.5])
    def test_midlevel_is_read_through_the_nodes_before_the_height(self, factor):
        ramp = scenes.image(np.tile(np.linspace(0.2, 0.8, 16), (16, 1)))
        material = scenes.sheet(displaced.own_material((ramp, ramp), 0.5)).active_material
        tree = material.node_tree
        height = tree.nodes["Displacement"].inputs["Height"]
        inputs = {0: height.links[0].from_socket, 1: factor, 2: 0.6 - factor / 2}
        displaced.feed(
            height, displaced.add(tree, "Math", inputs, operation="MULTIPLY_ADD").outputs[0]
        )
        ops.convert(material="Own")
        # The heights run from 0.45 to 0.75, and 0.5 lies on the mesh.
        assert material.thick_surface.relief.midlevel == pytest.approx(1 / 6, abs=0.02)
