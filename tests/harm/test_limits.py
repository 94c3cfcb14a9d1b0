"""The heaviest variants stay within limits that a software driver does not enforce."""

import bpy
import numpy as np
import pytest

from tests.support import assets, drafts, every_setting, node_scenes, scenes
from tests.support.assets import ops, staged
from tests.support.image_files import noise
from tests.support.own_materials import bars
from tests.support.random_walk import textured
from thick_surfaces.gpu_shaders import loader
from thick_surfaces.host import caches
from thick_surfaces.materials.finish import maps
from thick_surfaces.nodes.attach import limits
from thick_surfaces.viewport.resources import budget, mip_atlas

MOST_SAMPLERS, MOST_ROWS, MOST_BLOCK_BYTES = 16, 16384, 16384


def with_every_map(material):
    finish = material.thick_surface.finish
    finish.metallic, finish.emission_strength, finish.use_vertex_colors = 0.5, 0.1, True
    for prop in finish.bl_rna.properties:
        if prop.identifier.endswith("_image"):
            setattr(finish, prop.identifier, scenes.image(noise(4, 4)))
    return material


@pytest.fixture
def declared(monkeypatch):
    """The samplers' names and the blocks of each material's shader. A blank one is drawn."""
    found, real = [], loader.shader

    def note(fragment, *, vertex=loader.SCREEN, textures=None, blocks=None, **others):
        found.append((sorted(textures or ()), list((blocks or {}).values())))
        if len(fragment) > 1:
            fragment = ["passes/constant.frag.glsl"]
        return real(fragment, vertex=vertex, textures=textures, blocks=blocks, **others)

    monkeypatch.setattr(loader, "shader", note)
    yield found
    caches.clear()


@pytest.mark.parametrize("has_ground", [True, False])
@pytest.mark.parametrize("layer", ["DROPS", "WAVES"])
def test_no_preview_shader_declares_too_many_samplers(layer, has_ground, declared):
    pictures = {name: scenes.image(noise(8, 8, 3)) for name in ("color_image", "normal_image")}
    settings = {"show_submerged": True, "use_ground": has_ground, "rain": 1.0, "drop_count": 4}
    material = scenes.baked(
        with_every_map(every_setting.relief(layer=layer, **settings, **pictures))
    )
    sunk = material.copy()
    sunk.thick_surface.relief.layer, sunk.thick_surface.relief.use_ground = "DROPS", True
    scenes.sheet(scenes.baked(sunk), 0.5, location=(0, 0, -0.11))
    scenes.sheet(textured("Sunk", np.eye(4), "Base Color"), 0.5, location=(0.3, 0, -0.1))
    scenes.sheet(scenes.baked(with_every_map(node_scenes.fabric())), 0.5, location=(0, 0, 0.3))
    scene = bpy.context.scene.thick_surfaces
    scene.environment, scene.environment_image = "EQUIRECTANGULAR", scenes.image(noise(4, 8, 3))
    scenes.render()
    most = max((names for names, _ in declared), key=len)
    assert 12 < len(most) <= MOST_SAMPLERS, most
    assert max(it.size for _, blocks in declared for it in blocks) <= MOST_BLOCK_BYTES


@pytest.mark.parametrize("is_draft", [True, False])
def test_no_woven_cloth_declares_too_many_samplers_over_or_under_water(is_draft, declared):
    pictures = {name: scenes.image(noise(8, 8, 3)) for name in ("color_image", "normal_image")}
    yarn = {"weave": "PLAIN", "profile": "ROUND", "slubs": 0.5, "moire": 1.0}
    cloth = with_every_map(scenes.material("FABRIC", **yarn, **pictures))
    every_setting.relief(show_submerged=True)
    for z in (-0.1, 0.3):
        scenes.sheet(drafts.dress(cloth) if is_draft else scenes.baked(cloth), location=(0, 0, z))
    scenes.render()
    most = max((names for names, _ in declared if "fabric_streaks" in names), key=len)
    assert 12 < len(most) <= MOST_SAMPLERS, most


@pytest.mark.first_case_quick
@pytest.mark.parametrize("is_own", [False, True])
def test_the_heaviest_draft_fits_cycles_and_eevee(is_own, tmp_path):
    own = staged().set(Alpha=0.7).convert()
    fabric = own.surface.fabric
    own.surface.use_own_shader, own.surface.use_real_size = is_own, True
    for name in ("luster", "twist", "fibre", "slubs", "heather", "uneven_width", "uneven_spacing"):
        setattr(fabric, name, 0.5)
    fabric.density_attribute, fabric.threads_per_cm = "Hem", 0.3
    drafts.dress(own.material if is_own else with_every_map(own.material))
    assert own.surface.fabric.weave == "DRAFT"
    bpy.data.objects.remove(own.sheet)
    assert node_scenes.brightness_with_every_mapping(own.material, tmp_path) > 0.05
    assert_is_within_limits(own.material)


def test_the_largest_finish_maps_fit_in_one_texture():
    def rows(side):
        places = (mip_atlas.place(side, side, it) for it in range(mip_atlas.top_level((side,)) + 1))
        return max(y + height for _, y, _, height in places) + 1

    material = with_every_map(node_scenes.fabric())
    roles = {"color", "normal", *(it.role for it in maps.of(material))}
    assert len(roles) == 8
    for some in (roles, roles - {"normal"}):
        assert sum(rows(budget.largest_finish_map(it, len(some))) for it in some) <= MOST_ROWS


def assert_is_within_limits(material):
    assert 0 < limits.closures(material) <= limits.MOST_CLOSURES
    assert 0 < len(limits.attributes(material)) <= limits.MOST_ATTRIBUTES
    assert 0 < limits.uniform_bytes(material) <= limits.MOST_UNIFORM_BYTES
    assert limits.warning(material) is None


@pytest.mark.first_case_quick
@pytest.mark.parametrize("preset", ["RAINY_STREET", "POOL", "RAINDROPS", "DIAMOND"])
def test_the_heaviest_reliefs_fit_cycles_and_eevee(preset):
    own = assets.bumped(staged())
    mesh = assets.instead_of_the_sheet(own, bpy.ops.mesh.primitive_cylinder_add).data
    mesh.uv_layers.new(name="Detail")
    mesh.color_attributes.new("Dirt", "FLOAT_COLOR", "POINT")
    detail = own.image(noise(4, 4), own.uv(name="Detail"))
    color = own.mix(own.node("TexNoise"), detail, own.node("VertexColor", layer_name="Dirt"))
    normal = own.node("NormalMap", {"Color": own.image(np.full((4, 4, 3), (0.5, 0.5, 1)))})
    own.set(Base_Color=color, Coat_Normal=normal).convert()
    ops.relief_preset(preset=preset, material="Own")
    relief = own.surface.relief
    relief.use_curvature, relief.linear_steps, relief.show_submerged = True, 96, True
    for method in ("TRACED", "DISPLACED"):
        relief.cycles_method = method
        assert_is_within_limits(node_scenes.with_nodes(own.material))
    assert len(limits.attributes(own.material)) >= 12
    assert 0 < limits.searches(own.material) <= 7


@pytest.mark.parametrize("profile", ["ROUND", "SQUARE"])
@pytest.mark.parametrize("is_own", [True, False])
def test_the_heaviest_fabrics_fit_cycles_and_eevee(profile, is_own):
    own = staged()
    glow = own.node("Emission")
    added = own.node("AddShader", {0: own.shader.outputs[0], 1: glow})
    own.set(Alpha=own.image(bars())).feed(own.output, {"Surface": added})
    own.convert().surface.fabric.profile = profile
    if not is_own:
        own.surface.use_own_shader, own.surface.fabric.sheen = False, 0.5
        with_every_map(own.material)
    assert_is_within_limits(node_scenes.with_nodes(own.material))


@pytest.mark.slow
def test_the_panel_tells_of_the_artists_own_excess():
    own = staged()
    shader = own.set(Alpha=own.image(bars())).shader.outputs[0]
    alpha = own.shader.inputs["Alpha"].links[0].from_socket
    for roughness in (0.2, 0.9):
        other = own.node("BsdfPrincipled", {"Alpha": alpha, "Roughness": roughness})
        shader = own.node("MixShader", {0: 0.5, 1: shader, 2: other})
    own.feed(own.output, {"Surface": shader})
    own.convert()
    assert "closures" in limits.warning(own.material)

    color = (1, 1, 1, 1)
    for index in range(15):
        color = own.mix(0.5, color, own.node("Attribute", attribute_name=f"Paint {index}"))
    own.set(Coat_Tint=color)
    bpy.context.view_layer.update()
    assert "attributes" in limits.warning(own.material)
