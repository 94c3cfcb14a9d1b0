"""One material is right on every object that wears it."""

import bpy
import numpy as np
import pytest
from mathutils import Euler

from tests.support import assets, node_scenes, scenes
from tests.support.assets import apart, hills, ops, staged
from tests.support.own_materials import bars, swirl
from thick_surfaces.materials import store, wearers
from thick_surfaces.materials.adopt import from_nodes, left_alone


def colored_by_height(own):
    height = own.image(hills())
    own.set(Base_Color=own.mix(height, (0.6, 0.05, 0.02, 1), (0.05, 0.5, 0.7, 1)))
    return height


@pytest.mark.first_case_quick
@pytest.mark.parametrize("scale", [(4, 4, 4), (1, 1, 3), (-2, 2, 2)])
def test_depth_follows_each_objects_scale(scale, tmp_path):
    own = staged(55, 0.5 * abs(scale[0]))
    assets.really_displaced(own, colored_by_height(own), 0.06)
    bpy.context.scene.collection.objects.link(seen := own.sheet.copy())
    own.sheet.location.y, own.sheet.scale, seen.scale = 50, (0.3,) * 3, scale
    seen.select_set(False)
    before = scenes.cycles(tmp_path, 16)
    relief = own.convert().surface.relief
    assert apart(before, scenes.cycles(tmp_path, 16), 2) < 0.002
    relief.cycles_method = "TRACED"
    seen.modifiers.clear()

    def traced():
        return np.dstack([scenes.render(), scenes.cycles(tmp_path, 4)])

    scaled = traced()
    relief.use_object_scale = False
    assert apart(scaled, traced(), 1) > 0.03
    relief.depth = 0.06 * scale[2]
    assert apart(scaled, traced(), 1) < 0.002


def test_scattered_copies_of_many_scales_each_have_their_depth():
    own = staged(55, 0.5)
    own.displace(colored_by_height(own), 0.06).convert()
    alone = scenes.render()
    for index in range(24):
        bpy.context.scene.collection.objects.link(copy := own.sheet.copy())
        copy.location.y, copy.scale = 50, (0.2 + index // 2 * 0.01,) * 3
        copy.rotation_euler = Euler((0, 0, index // 2))
    assert apart(alone, scenes.render(), 1) < 0.01


def test_position_has_the_heights_in_it(tmp_path):
    own = staged()
    assets.really_displaced(own, own.image(hills()), 0.05, midlevel=0)
    altitude = own.node("SeparateXYZ", {0: own.node("NewGeometry", out="Position")}, 2)
    share = own.math("MULTIPLY", altitude, 20)
    own.set(Base_Color=own.mix(share, (0.05, 0.4, 0.05, 1), (0.9, 0.9, 0.9, 1)))
    before = scenes.cycles(tmp_path, 16)
    own.convert()
    assert apart(before, scenes.render(samples=4)) < 0.03
    own.surface.relief.cycles_method = "TRACED"
    own.sheet.modifiers["Dense"].subdivision_type = "SIMPLE"
    node_scenes.with_nodes(own.material)
    assert apart(before, scenes.cycles(tmp_path, 16)) < 0.03


@pytest.mark.slow
def test_a_pattern_that_differs_by_mesh_is_left_alone_while_it_does(tmp_path):
    own = staged()
    place = own.node("TexCoord", out="Object")
    own.set(Alpha=own.node("TexBrick", {0: place, "Scale": 2, "Mortar Size": 0.06}, 1)).convert()
    assert not left_alone.applies(own.material)
    own.sheet.location.y = 50
    other = scenes.sheet(own.material, 3.0, name="Wider")
    converted = scenes.cycles(tmp_path, 8)
    assert "differs from one of its objects" in from_nodes.notices(own.material)[0]
    assert apart(converted, scenes.cycles(tmp_path, 8)) == 0
    ops.remove_nodes(material="Own")
    assert apart(converted, scenes.cycles(tmp_path, 8)) < 1e-4
    bpy.data.objects.remove(other)
    assert not left_alone.applies(own.material)


@pytest.mark.slow
def test_painted_mud_on_a_long_road_stays_small_and_sharp(tmp_path):
    own = staged(0, 3.0)
    for point in own.sheet.data.vertices:
        point.co.xy = 6 * point.co.x, 40 * point.co.y
    own.sheet.data.uv_layers[0].uv.foreach_set(
        "vector", np.ravel(scenes.SQUARE * np.array([3, 20]))
    )
    own.paint([(0, 0, 0, 1), (1, 1, 1, 1), (1, 1, 1, 1), (0, 0, 0, 1)])
    mud = own.node("VertexColor", layer_name="Paint")
    own.set(Base_Color=own.mix(mud, own.image(swirl(1, 512)), own.image(swirl(2, 512))))
    own.displace(own.mix(mud, own.image(hills(512)), own.image(swirl(3, 512))), 0.02)
    before = scenes.cycles(tmp_path, 8)
    own.convert()
    assert apart(before, scenes.cycles(tmp_path, 8), 2) < 0.02
    assert store.size_in_file(own.material) < 30e6
    columns, rows = own.surface.relief.height_image.size
    assert (6 / columns) / (40 / rows) == pytest.approx(1, rel=0.1)


@pytest.mark.first_case_quick
@pytest.mark.parametrize("view", [(0, 0), (90, 0), (90, 90), (90, 180), (90, 270), (180, 0)])
def test_box_projected_images_do_not_turn(view, tmp_path):
    own = staged()
    assets.instead_of_the_sheet(own, bpy.ops.mesh.primitive_cube_add, size=1)
    scenes.camera(*view, width=0.9, pixels=(32, 32))
    place = own.node("TexCoord", out="Object")
    color, height = (own.image(it, place, projection="BOX") for it in (swirl(4), hills()))
    own.set(Base_Color=color, Normal=own.node("Bump", {"Height": height, "Distance": 0.003}))
    before = scenes.cycles(tmp_path, 16)
    assert own.convert().surface.projection == "IMAGE_BOX"
    assert not left_alone.applies(own.material)
    assert apart(before, scenes.cycles(tmp_path, 16)) < 0.01
    assert apart(before, scenes.render(samples=4)) < 0.03


@pytest.mark.parametrize("by_input", [False, True])
def test_a_material_that_only_geometry_nodes_set_is_converted(by_input, tmp_path):
    own = staged()
    own.set(Alpha=own.image(bars()))
    own.sheet.data.materials.clear()
    modifier = own.sheet.modifiers.new("Dress", "NODES")
    modifier.node_group = group = assets.dressing(None if by_input else own.material)
    if by_input:
        name = group.interface.new_socket("Material", socket_type="NodeSocketMaterial").identifier
        nodes = group.nodes
        group.links.new(nodes["Group Input"].outputs[1], nodes["Set Material"].inputs["Material"])
        if hasattr(modifier, "properties"):
            getattr(modifier.properties.inputs, name).value = own.material
        else:
            modifier[name] = own.material
        own.sheet.update_tag()
    before = scenes.cycles(tmp_path, 8)
    assert wearers.of(own.material) == [own.sheet]
    ops.convert(selected=True)
    assert own.surface.kind == "FABRIC"
    for picture in (scenes.render(samples=4), scenes.cycles(tmp_path, 8)):
        assert picture[..., 3].mean() == pytest.approx(before[..., 3].mean(), abs=0.03)


@pytest.mark.parametrize("way", ["fabric", "traced", "displaced", "own shader"])
def test_a_mesh_with_no_uvs_renders_as_it_is_previewed(way, tmp_path):
    own = staged(20, 0.8)
    if way == "own shader":
        own.set(
            Alpha=own.image(np.roll(bars(), -1, (0, 1))), Base_Color=own.image(swirl(1))
        ).convert()
    else:
        colors = scenes.image(swirl(1))
        material = node_scenes.fabric(bars(), color_image=colors)
        if way != "fabric":
            heights = {"height_image": scenes.image(hills()), "depth": 0.02}
            material = scenes.material(
                "RELIEF", **heights, color_image=colors, cycles_method=way.upper()
            )
        own.sheet.data.materials[0] = material
        node_scenes.with_nodes(material)
    own.sheet.data.uv_layers.remove(own.sheet.data.uv_layers[0])
    own.sheet.data.update()
    assert apart(scenes.render(samples=4), scenes.cycles(tmp_path, 16)) < 0.035
