"""Settings are filled from a Principled set-up, or from the names of a texture set."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.image_files import net, write_png
from thick_surfaces.materials.adopt import from_files, from_nodes, texture_set
from thick_surfaces.materials.errors import UserError


class Setup:
    """A material with Blender's default nodes, and a short way to add more."""

    def __init__(self, name="Theirs"):
        self.material = bpy.data.materials.new(name)
        if self.material.node_tree is None:
            self.material.use_nodes = True
        self.surface, self.tree = self.material.thick_surface, self.material.node_tree
        self.shader = self.tree.nodes["Principled BSDF"]
        self.output = self.tree.nodes["Material Output"]

    def add(self, kind, into, output=0, **settings):
        node = self.tree.nodes.new(kind if kind.startswith("Node") else f"ShaderNode{kind}")
        for name, value in settings.items():
            if name[0].isupper():
                node.inputs[name].default_value = value
            else:
                setattr(node, name, value)
        self.tree.links.new(node.outputs[output], into)
        return node

    def texture(self, into, name, output=0):
        return self.add("TexImage", into, output, image=scenes.image(net(), name))

    def use(self):
        assert bpy.ops.thick_surfaces.use_textures(material=self.material.name) == {"FINISHED"}


def test_colour_alpha_normal_and_uv_map_make_a_fabric():
    setup = Setup()
    setup.texture(setup.shader.inputs["Base Color"], "colour")
    mask = setup.texture(setup.add("NodeReroute", setup.shader.inputs["Alpha"]).inputs[0], "mask")
    mask.extension = "MIRROR"
    setup.add("UVMap", mask.inputs["Vector"], uv_map="Cloth")
    setup.texture(setup.add("NormalMap", setup.shader.inputs["Normal"]).inputs["Color"], "normal")
    links = len(setup.tree.links)
    setup.use()
    surface, fabric = setup.surface, setup.surface.fabric
    images = (fabric.color_image, fabric.opacity_image, fabric.normal_image)
    assert [image.name for image in images] == ["colour", "mask", "normal"]
    assert (surface.kind, surface.uv_map, surface.extension) == ("FABRIC", "Cloth", "MIRROR")
    assert (fabric.normal_format, len(setup.tree.links)) == ("OPENGL", links)
    scenes.baked(setup.material)


def test_displacement_makes_a_relief_as_deep_as_on_the_scaled_object():
    setup = Setup()
    scenes.sheet(setup.material).scale = (3, 3, 2)
    bpy.context.view_layer.update()
    node = setup.add("Displacement", setup.output.inputs["Displacement"], Scale=-0.2)
    setup.texture(node.inputs["Height"], "heights")
    setup.shader.inputs["Base Color"].default_value = (0.1, 0.2, 0.3, 1)
    setup.use()
    relief = setup.surface.relief
    assert (setup.surface.kind, relief.height_image.name) == ("RELIEF", "heights")
    assert relief.height_invert
    assert (relief.depth, *relief.color) == pytest.approx((0.4, 0.1, 0.2, 0.3))


def test_a_bump_node_gives_heights_when_nothing_displaces():
    setup = Setup()
    setup.texture(setup.add("Bump", setup.shader.inputs["Normal"]).inputs["Height"], "bump")
    setup.use()
    assert setup.surface.relief.height_image.name == "bump"


def test_an_inverted_channel_of_a_packed_image_is_followed():
    setup = Setup()
    invert = setup.add("Invert", setup.shader.inputs["Alpha"])
    setup.texture(setup.add("SeparateColor", invert.inputs["Color"], "Blue").inputs[0], "packed")
    setup.use()
    assert (setup.surface.fabric.mask_channel, setup.surface.fabric.mask_invert) == ("BLUE", True)


@pytest.mark.parametrize("clear_side", [1, 2])
def test_a_mix_with_a_transparent_shader_is_a_mask(clear_side):
    setup = Setup()
    mix = setup.add("MixShader", setup.output.inputs["Surface"])
    setup.add("BsdfTransparent", mix.inputs[clear_side])
    setup.tree.links.new(setup.shader.outputs[0], mix.inputs[3 - clear_side])
    setup.texture(mix.inputs[0], "leaves", "Alpha")
    setup.use()
    fabric = setup.surface.fabric
    assert (fabric.mask_channel, fabric.mask_invert) == ("ALPHA", clear_side == 2)


def test_images_are_followed_through_groups_and_muted_nodes():
    setup = Setup()
    inside = bpy.data.node_groups.new("Group", "ShaderNodeTree")
    for side in ("INPUT", "OUTPUT"):
        inside.interface.new_socket("Color", in_out=side, socket_type="NodeSocketColor")
    start, invert, end = map(
        inside.nodes.new, ("NodeGroupInput", "ShaderNodeInvert", "NodeGroupOutput")
    )
    inside.links.new(start.outputs[0], invert.inputs["Color"])
    inside.links.new(invert.outputs[0], end.inputs[0])
    setup.texture(setup.add("Group", setup.shader.inputs["Alpha"], node_tree=inside).inputs[0], "m")
    for invert.mute in (False, True):
        setup.use()
        assert setup.surface.fabric.opacity_image.name == "m"
        assert setup.surface.fabric.mask_invert != invert.mute


def test_a_flipped_green_channel_means_directx():
    setup = Setup()
    setup.surface.kind = "FABRIC"
    normal_map = setup.add("NormalMap", setup.shader.inputs["Normal"])
    combine = setup.add("CombineColor", normal_map.inputs["Color"])
    separate = setup.add("SeparateColor", combine.inputs[0])
    setup.tree.links.new(separate.outputs[2], combine.inputs[2])
    setup.tree.links.new(
        separate.outputs[1], setup.add("Invert", combine.inputs[1]).inputs["Color"]
    )
    setup.texture(separate.inputs[0], "normal")
    setup.use()
    assert setup.surface.fabric.normal_format == "DIRECTX"


@pytest.mark.parametrize(
    ("mode", "scale"), [("POINT", (3, 2, 1)), ("POINT", (-3, 2, 1)), ("TEXTURE", (0.5, 0.5, 1))]
)
def test_the_mapping_puts_uvs_where_cycles_does(tmp_path, mode, scale):
    setup = Setup()
    mask = setup.texture(setup.shader.inputs["Alpha"], "mask")
    mapping = setup.add("Mapping", mask.inputs["Vector"], vector_type=mode, Scale=scale)
    mapping.inputs["Location"].default_value = (0.3, -0.2, 0)
    mapping.inputs["Rotation"].default_value = (0, 0, 0.7)
    setup.add("TexCoord", mapping.inputs["Vector"], "UV")
    assert from_nodes.take(setup.material) == []

    # Cycles shows the mapped coordinates as a colour, lifted to stay positive.
    emission = setup.add("Emission", setup.output.inputs["Surface"])
    lift = setup.add("VectorMath", emission.inputs["Color"])
    lift.inputs[1].default_value = (5, 5, 5)
    setup.tree.links.new(mapping.outputs[0], lift.inputs[0])
    scenes.sheet(setup.material)
    scenes.camera(pixels=(16, 16))
    seen = scenes.cycles(tmp_path, samples=16)[..., :2] - 5
    centres = (np.arange(16) + 0.5) / 16
    u, v = np.meshgrid(centres * setup.surface.tiling[0], centres * setup.surface.tiling[1])
    ours = (u + 1j * v) * np.exp(1j * setup.surface.rotation) + complex(*setup.surface.offset)
    assert np.abs(ours - seen[..., 0] - 1j * seen[..., 1]).mean() < 0.02


def test_a_mask_that_repeats_more_than_the_colour_keeps_its_own_tiling():
    setup = Setup()
    for socket, scale in (("Base Color", (2, 2, 1)), ("Alpha", (20, 10, 1))):
        texture = setup.texture(setup.shader.inputs[socket], socket)
        setup.add("Mapping", texture.inputs["Vector"], Scale=scale)
    assert from_nodes.take(setup.material) == []
    assert (*setup.surface.tiling, *setup.surface.fabric.mask_tiling) == pytest.approx(
        (2, 2, 10, 5)
    )


def test_all_selected_objects_are_filled_and_one_without_textures_is_left_alone():
    setups = [Setup(name) for name in ("A", "B", "Bare", "Unselected")]
    for setup in setups:
        scenes.sheet(setup.material).select_set(setup.material.name != "Unselected")
        if setup.material.name != "Bare":
            setup.texture(setup.shader.inputs["Alpha"], "mask")
    assert bpy.ops.thick_surfaces.use_textures(selected=True) == {"FINISHED"}
    assert [setup.surface.kind for setup in setups] == ["FABRIC", "FABRIC", "NONE", "NONE"]
    with pytest.raises(RuntimeError, match='"Bare" has no Image Texture'):
        setups[2].use()


@pytest.mark.parametrize(
    "expected",
    [
        {"COLOR": "Fence_1K_Color.png", "OPACITY": "Fence_1K_Opacity.png",
         "HEIGHT": "Fence_1K_Displacement.png", "NORMAL": "Fence_1K_NormalGL.png",
         "": ["Fence_1K_NormalDX.png", "Fence_1K_Roughness.png", "Fence.png", "Fence_1K_Color.jpg",
              "Fence_1K_AmbientOcclusion.png", "Fence_Color.usdc"]},
        {"COLOR": "rock_diff_4k.jpg", "HEIGHT": "rock_disp_4k.png", "NORMAL": "rock_nor_gl_4k.exr",
         "": ["rock_nor_dx_4k.png", "rock_arm_4k.jpg", "rock_bump_4k.png"]},
        {"COLOR": "Mask_Cloth_Base_Color.tga", "OPACITY": "ColorfulNetAlpha.TIF",
         "": ["Mask_Cloth_roughness.png", "Normandy.png"]},
        {"COLOR": "Wall_COL_2K.jpg", "HEIGHT": "Wall_DISP16_2K.tif", "NORMAL": "Wall_NRM_2K.jpg",
         "": ["Wall_DISP_2K.jpg", "Wall_GLOSS_2K.jpg"]},
    ],
)  # fmt: skip
def test_files_are_matched_by_the_names_that_publishers_use(expected):
    wanted = {role: Path(name) for role, name in expected.items() if role}
    found = texture_set.match([*map(Path, expected[""]), *wanted.values()])
    shapes = ("COLOR", "OPACITY", "HEIGHT", "NORMAL")
    assert {role: it.path for role, it in found.items() if role in shapes} == wanted


def test_a_folder_with_a_depth_map_and_directx_normals_is_loaded_ready_to_bake(tmp_path):
    for name in ("rock_albedo", "rock_depth", "rock_Normal_DirectX", "rock_roughness"):
        write_png(tmp_path / f"{name}.png", net())
    material = bpy.data.materials.new("Rock")
    bpy.ops.thick_surfaces.load_texture_set(material="Rock", directory=str(tmp_path))
    relief = scenes.baked(material).thick_surface.relief
    assert (relief.height_image.name, relief.color_image.name) == (
        "rock_depth.png",
        "rock_albedo.png",
    )
    assert (relief.height_invert, relief.normal_format) == (True, "DIRECTX")
    assert material.thick_surface.finish.roughness_image.name == "rock_roughness.png"
    assert (relief.ground_roughness, relief.ground_specular) == (1, 0.5)


def test_a_set_with_a_broken_file_or_no_telling_name_changes_nothing(tmp_path):
    write_png(tmp_path / "net_color.png", net())
    write_png(tmp_path / "photo.png", net())
    (tmp_path / "net_opacity.png").write_bytes((tmp_path / "photo.png").read_bytes()[:50])
    material = bpy.data.materials.new("Net")
    for names, words in (
        (["net_color.png", "net_opacity.png"], "truncated"),
        (["net_color.png", "gone_opacity.png"], "There is no file"),
        (["photo.png"], "No file's name says"),
    ):
        with pytest.raises(RuntimeError, match=words):
            bpy.ops.thick_surfaces.load_texture_set(
                material="Net", directory=str(tmp_path), files=[{"name": name} for name in names]
            )
        assert (material.thick_surface.kind, len(bpy.data.images)) == ("NONE", 0)


def test_mixed_sets_are_not_settled_in_silence():
    with pytest.raises(UserError, match="could both be the color map"):
        texture_set.match(map(Path, ["lace_color.png", "net_color.png"]))


@pytest.mark.parametrize(
    ("prefix", "kind", "roles"),
    [
        ("Fabric_Lace", "FABRIC", 2),
        ("Fence", "FABRIC", 2),
        ("Bricks", "RELIEF", 3),
        ("godot", "RELIEF", 3),
    ],
)
def test_published_sets_are_sorted_into_their_roles(shared, prefix, kind, roles):
    material = bpy.data.materials.new("Published")
    assert from_files.take(material, list((shared / "textures").glob(f"{prefix}*"))) == []
    assert (material.thick_surface.kind, len(bpy.data.images)) == (kind, roles)
    assert material.thick_surface.relief.height_invert == (prefix == "godot")
