"""A converted material looks as it did head-on, and as real geometry does at a slant."""

import bpy
import numpy as np
import pytest

from tests.support import node_scenes, own_materials, scenes
from tests.support.image_files import png_image, tiled
from tests.support.node_scenes import EEVEE
from tests.support.own_materials import Own, bars, changes_of_look, swirl

RED_TO_BLUE = [(0.9, 0.1, 0.1, 1)] * 2 + [(0.1, 0.2, 0.9, 0.5)] * 2


def gltf_style(own):
    """A factor and vertex colours over the image, a cut-off, packed ORM and emission."""
    own.paint(RED_TO_BLUE)
    color = own.image(np.dstack([swirl(1), swirl(2)[..., 0]]))
    tinted = own.mix(
        1.0,
        own.mix(1.0, color, (0.9, 0.7, 0.5, 1), "MULTIPLY"),
        own.node("VertexColor"),
        "MULTIPLY",
    )
    packed = own.node("SeparateColor", {0: own.image(swirl(3))}).node.outputs
    own.set(Base_Color=tinted, Roughness=packed[1], Metallic=own.math("MULTIPLY", packed[2], 0.8))
    own.set(Alpha=own.math("SUBTRACT", 1, own.math("LESS_THAN", color.node.outputs[1], 0.45)))
    own.set(Emission_Color=own.image(swirl(4)), Emission_Strength=0.3)


def weave_inside_an_outline(own):
    """Three layouts on two UV maps, and an alpha that fades with the vertex colours."""
    own.second_uvs(np.array(scenes.SQUARE)[:, ::-1] * 1.5)
    own.paint(RED_TO_BLUE)
    outline = own.image(np.tri(32), own.uv(name="Second"), extension="MIRROR")
    alpha = own.math("MULTIPLY", own.image(bars(), own.uv(3, 0.4)), outline)
    own.set(Alpha=own.math("MULTIPLY", alpha, own.node("VertexColor", out=1)))
    own.set(
        Base_Color=own.mix(
            1.0, own.image(swirl(5)), own.image(swirl(6), own.uv(name="Second")), "MULTIPLY"
        )
    )


def mixed_shaders_in_a_group(own):
    group = bpy.data.node_groups.new("Cloth", "ShaderNodeTree")
    group.interface.new_socket("Holes", socket_type="NodeSocketFloat")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    outer, own.tree = own.tree, group
    start, end = map(group.nodes.new, ("NodeGroupInput", "NodeGroupOutput"))
    matte = own.node("BsdfDiffuse", {0: own.image(swirl(7))})
    threads = own.node("MixShader", {0: 0.3, 1: matte, 2: own.node("BsdfTranslucent")})
    own.feed(
        end,
        {
            0: own.node(
                "MixShader", {0: start.outputs[0], 1: threads, 2: own.node("BsdfTransparent")}
            )
        },
    )
    own.tree = outer
    holes = own.image(bars()[..., None] * (0.2, 1.0, 0.6))
    own.feed(own.output, {0: own.node("Group", {0: holes}, node_tree=group)})


def generated_coordinates_and_no_uvs(own):
    own.sheet.data.uv_layers.remove(own.sheet.data.uv_layers[0])
    own.set(Alpha=own.node("TexBrick", {"Scale": 3, "Mortar Size": 0.08}, 1))
    own.set(Base_Color=own.node("TexNoise", {"Scale": 2}, 1))


def pattern_past_the_unit_square(own):
    own.sheet.data.uv_layers[0].uv.foreach_set("vector", (np.array(scenes.SQUARE) * 3 - 1).ravel())
    own.set(Alpha=own.math("GREATER_THAN", own.node("TexNoise", {0: own.uv(), "Scale": 1}), 0.5))


def sheared(own):
    shear = own.node("Mapping", {0: own.uv(), 2: (0, 0, 1), 3: (1, 3, 1)}, vector_type="TEXTURE")
    own.set(Alpha=own.image(np.tri(32), shear))


def extended(own):
    own.set(Alpha=own.image(np.tri(64, k=20) * bars(size=64), own.uv(2.5), extension="EXTEND"))


def even_alpha(own):
    own.set(Alpha=0.6, Base_Color=(0.8, 0.3, 0.2, 1))


def shallow_bump(own):
    bump = own.node("Bump", {"Height": own.image(swirl(8)), "Distance": 0.03})
    own.set(Base_Color=own.image(swirl(9)), Normal=bump, Metallic=0.5, Roughness=0.4)


def only_a_normal_map(own):
    lean = (swirl(10) - 0.5) * (0.3, 0.3, 0) + (0.5, 0.5, 1)
    own.set(Normal=own.node("NormalMap", {"Color": own.image(lean, own.uv(1, 0.7))}))
    own.set(Emission_Color=(0.2, 0.1, 0, 1), Emission_Strength=1)


def past(changes, *bounds):
    return {name: it for name, it in changes.items() if (np.array(it) > bounds).any()}


@pytest.mark.slow(each_version=True)
def test_materials_keep_their_look_head_on(tmp_path):
    def soft_srgb_mask(own):
        own.set(Alpha=own.image(png_image(tmp_path / "soft.png", swirl(11)[..., 0])))

    def udim(own):
        own.sheet.data.uv_layers[0].uv.foreach_set("vector", (np.array(scenes.SQUARE) * 2).ravel())
        masks = {1001: bars(), 1002: bars(8, 6, 16), 1011: bars(16, 2), 1012: bars(4, 1)}
        colors = {number: swirl(number) for number in (1001, 1002, 1011, 1012, 1013)}
        own.set(Alpha=own.image(tiled(tmp_path, "mask", masks)))
        own.set(Base_Color=own.image(tiled(tmp_path, "color", colors, data=False)))

    makers = (
        *(gltf_style, weave_inside_an_outline, mixed_shaders_in_a_group, soft_srgb_mask, udim),
        *(generated_coordinates_and_no_uvs, pattern_past_the_unit_square, sheared, extended),
        *(even_alpha, shallow_bump, only_a_normal_map),
    )
    changes = changes_of_look({it.__name__: it for it in makers}, tmp_path)
    assert past(changes, 0.04, 0.02) == {}


@pytest.mark.slow
def test_random_graphs_keep_their_look_head_on(tmp_path):
    changes = changes_of_look(
        {str(it): own_materials.random_material(it) for it in range(8)}, tmp_path
    )
    assert past(changes, 0.04, 0.02) == {}


@pytest.mark.slow(each_version=True)
def test_eevee_shades_by_the_own_shader_too(tmp_path):
    makers = {it.__name__: it for it in (gltf_style, shallow_bump)}
    changes = changes_of_look(makers, tmp_path, [EEVEE])
    assert past(changes, 0.05, 0.05) == {}


@pytest.mark.parametrize("width", [0.3, 0.7], ids=["near", "far"])
@pytest.mark.slow
def test_a_metal_grille_looks_as_extruded_metal_does(width, tmp_path):
    truth, rendered, preview = own_materials.grille_pictures(tmp_path, width)
    assert truth.std() > 0.08
    assert np.abs(rendered - truth).mean() <= 0.025
    assert np.abs(preview - truth).mean() <= 0.035


@pytest.mark.parametrize("coordinates", ["UV", "Object", "Generated"])
@pytest.mark.parametrize("theta", [55, 125], ids=["front", "back"])
@pytest.mark.first_case_quick
def test_the_own_shader_is_read_where_the_ray_lands_under_water(coordinates, theta, tmp_path):
    own = Own(uvs=((1, 0), (0, 0), (0, 1), (1, 1)))
    own.sheet.scale = (1.3, 0.9, 1.0)
    spot = {"UV": (0.5, 0.5, 0), "Object": (0, 0, 0), "Generated": (0.5, 0.5, 0.5)}[coordinates]
    flat = own.node(
        "VectorMath", {0: own.node("TexCoord", out=coordinates), 1: spot}, operation="SUBTRACT"
    )
    flat = own.node("VectorMath", {0: flat, 1: (1, 1, 0)}, operation="MULTIPLY")
    near = own.math("LESS_THAN", own.node("VectorMath", {0: flat}, 1, operation="LENGTH"), 0.05)
    own.set(Base_Color=(0, 0, 0, 1), Emission_Color=(1, 1, 1, 1), Emission_Strength=near)
    relief = own.convert(kind="RELIEF").surface.relief
    relief.depth, relief.layer, relief.level = 0.2, "LEVEL", 1.0
    relief.tint, relief.half_distance = (0, 1, 1), 0.25
    scenes.camera(theta, 0, pixels=(48, 48))
    inside = np.arcsin(np.sin(np.radians(55)) / 1.333)
    # The spot lies deeper along the view than the refracted ray's entry would have it.
    shift = 0.2 * np.tan(inside) * np.cos(np.radians(theta)) * 48
    for picture in (scenes.cycles(tmp_path, 4), scenes.render(samples=4)):
        red, green = picture[..., 0], picture[..., 1]
        centre = np.average(np.arange(48) - 23.5, weights=green.sum(axis=0))
        assert centre == pytest.approx(shift, abs=0.5)
        assert red.sum() / green.sum() == pytest.approx(
            2 ** (-0.2 / np.cos(inside) / 0.25), rel=0.02
        )
    assert own.surface.use_own_shader


def test_the_panels_finish_renders_as_it_previews(tmp_path):
    for index, kind in enumerate(("FABRIC", "RELIEF")):
        own = Own(kind, place=(index, 0, 0))
        own.paint(RED_TO_BLUE)
        own.second_uvs(np.array(scenes.SQUARE) * 0.5)
        own.surface.kind, finish = kind, own.surface.finish
        own.surface.fabric.opacity_image, own.surface.fabric.roundness = scenes.image(bars()), 0
        own.surface.relief.height_image, own.surface.relief.depth = scenes.image(swirl(1)), 0.02
        finish.metallic_image = finish.roughness_image = scenes.image(swirl(2))
        finish.metallic_channel, finish.roughness_channel = "BLUE", "GREEN"
        finish.emission_image, finish.emission_color = scenes.image(swirl(3)), (0.3, 0.2, 0.1)
        finish.tint_image, finish.second_uv_map = scenes.image(swirl(4)), "Second"
        finish.use_vertex_colors = True
        assert (finish.metallic, finish.emission_strength) == (1, 1)
        node_scenes.with_nodes(own.material)
    own_materials.light_the_row(2)
    rendered, preview = map(
        own_materials.quarters, (scenes.cycles(tmp_path, 32), scenes.render(samples=4))
    )
    assert np.ptp(preview[..., 0] / preview[..., 3], axis=1).min() > 0.1
    assert np.abs(rendered - preview).max() < 0.02


def test_save_image_draws_ordinary_meshes_with_their_textures(tmp_path):
    def bricks(own):
        own.set(
            Base_Color=own.node("TexBrick", {0: own.uv(), "Color1": (0.8, 0.1, 0.1, 1), "Scale": 1})
        )
        own.set(Alpha=own.image(np.tri(32, k=8)), Metallic=1.0)

    for index, make in enumerate((bricks, shallow_bump, only_a_normal_map)):
        make(Own(place=(index, 0, 0)))
    own_materials.light_the_row(3)
    images = len(bpy.data.images)
    preview = own_materials.quarters(scenes.render(samples=4))
    assert len(bpy.data.images) == images
    assert np.abs(own_materials.quarters(scenes.cycles(tmp_path, 32)) - preview).max() < 0.035


@pytest.mark.slow
def test_what_a_map_has_in_the_holes_does_not_show_from_afar():
    own = Own(uvs=np.array(scenes.SQUARE) * 16)
    glow = own.image(np.dstack([bars(), 1 - bars(), 0 * bars()]))
    own.set(Alpha=own.image(bars()), Emission_Color=glow, Emission_Strength=1.0)
    own.set(Base_Color=(0, 0, 0, 1), Specular_IOR_Level=0.0).convert()
    scenes.camera(pixels=(8, 8))
    red, green, _, covered = scenes.render(samples=1).mean((0, 1))
    assert (red, green) == pytest.approx((covered, 0), abs=0.01)
