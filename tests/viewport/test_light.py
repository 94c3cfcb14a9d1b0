"""The scene's lamps and world light the preview as they light Cycles."""

import math

import bpy
import numpy as np
import pytest

from tests.support import scenes
from thick_surfaces.viewport.passes import environment

WHITE, RED = (1, 1, 1), (1, 0, 0)

LAMPS = {
    "sun": {"kind": "SUN", "energy": 2.0, "color": (1, 0.5, 0.2)},
    "point": {"kind": "POINT", "energy": 100.0, "shadow_soft_size": 0.1},
    "spot": {"kind": "SPOT", "energy": 100.0, "spot_size": 0.7, "spot_blend": 0.6},
    "area": {"kind": "AREA", "energy": 30.0, "shape": "RECTANGLE", "size": 2.0, "size_y": 0.5},
    "disk": {"kind": "AREA", "energy": 30.0, "shape": "DISK", "size": 1.0},
    "narrow area": {"kind": "AREA", "energy": 10.0, "size": 0.2, "spread": 1.5},
    "warm": {"kind": "POINT", "energy": 50.0, "exposure": 1.0, "use_temperature": True},
    "unnormalised": {"kind": "POINT", "energy": 200.0, "normalize": False, "shadow_soft_size": 0.2},
}


def blocks(picture, size=4):
    rows, columns = (side // size for side in picture.shape[:2])
    return picture[..., :3].reshape(rows, size, columns, size, 3).mean(axis=(1, 3))


def smooth_sky():
    """An equirectangular image whose colour tells the direction."""
    return scenes.image(0.5 + 0.5 * environment.directions(128, 64))


def sky_world(image, projection="EQUIRECTANGULAR", turn=(0, 0, 0)):
    background = scenes.world(WHITE)
    background.inputs["Strength"].default_value = 1.5
    tree = background.id_data
    coordinates, mapping, texture = (
        tree.nodes.new(f"ShaderNode{name}") for name in ("TexCoord", "Mapping", "TexEnvironment")
    )
    texture.image, texture.projection = image, projection
    mapping.inputs["Rotation"].default_value = turn
    tree.links.new(coordinates.outputs["Generated"], mapping.inputs["Vector"])
    tree.links.new(mapping.outputs[0], texture.inputs["Vector"])
    tree.links.new(texture.outputs["Color"], background.inputs["Color"])


def wide_camera(theta, phi, pixels=32):
    lens = scenes.camera(theta, phi, distance=3, pixels=(pixels, pixels)).data
    lens.type, lens.lens, lens.clip_end = "PERSP", 24, 100
    bpy.context.scene.render.film_transparent = False


@pytest.mark.parametrize("name", LAMPS)
def test_lamps_are_as_strong_as_in_cycles(name, tmp_path):
    scenes.sheet(scenes.matte((0.8, 0.8, 0.8)), 4)
    scenes.light(theta=30, phi=40, distance=2.5, **LAMPS[name])
    scenes.camera(width=3, pixels=(32, 32))
    ours, theirs = blocks(scenes.render()), blocks(scenes.cycles(tmp_path))
    assert theirs.max() > 0.2
    assert np.abs(ours - theirs).max() < 0.03 * theirs.max()


@pytest.mark.parametrize("projection", ["EQUIRECTANGULAR", "MIRROR_BALL"])
@pytest.mark.first_case_quick
def test_a_turned_hdri_shows_and_lights_as_in_cycles(projection, tmp_path):
    sky_world(smooth_sky(), projection, turn=(0.2, 0, 1.0))
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    bpy.context.object.data.materials.append(scenes.matte((0.8, 0.8, 0.8)))
    wide_camera(70, 60)  # Away from +Y, where a mirror ball has its rim.
    ours, theirs = blocks(scenes.render(samples=8)), blocks(scenes.cycles(tmp_path, 64))
    assert np.abs(ours - theirs).mean() < 0.01
    assert np.abs(ours - theirs).max() < 0.05


def test_a_chosen_image_replaces_the_world(scene):
    image = smooth_sky()
    sky_world(image, turn=(0, 0, 0.7))
    wide_camera(80, 30)
    as_world = scenes.render()
    scenes.world(RED)
    assert np.abs(scenes.render() - (*RED, 1)).max() < 1e-3
    settings = scene.thick_surfaces
    settings.environment, settings.environment_image = "EQUIRECTANGULAR", image
    settings.environment_strength, settings.environment_rotation = 1.5, 0.7
    assert np.abs(scenes.render() - as_world).max() < 1e-3


def test_rough_reflections_spread_a_small_lamp_and_keep_its_light():
    rays = environment.directions(512, 256)
    sky_world(scenes.image(100.0 * (rays @ scenes.direction(45, 180) > math.cos(0.05))))
    surface = scenes.pond((0, 0, 0), ior=2.4)
    scenes.sheet(surface, 40)
    wide_camera(45, 0, pixels=64)
    pictures = []
    for surface.thick_surface.relief.roughness in (0.0, 0.15, 0.3):
        pictures.append(scenes.render()[..., 0])
    peaks, sums = np.max(pictures, axis=(1, 2)), np.sum(pictures, axis=(1, 2))
    assert peaks[0] > 1.3 * peaks[1] > 3 * peaks[2]
    assert sums == pytest.approx([sums[0]] * 3, rel=0.25)


def test_a_capture_shows_what_a_camera_there_would_see(scene):
    sky_world(smooth_sky())
    scenes.sheet(scenes.matte(RED), 2, location=(0.5, 1, -2))
    wide_camera(20, 50)
    scene.cursor.location = scene.camera.matrix_world.translation
    direct = blocks(scenes.render(samples=8))
    for _ in range(2):
        assert bpy.ops.thick_surfaces.capture_environment(size=96) == {"FINISHED"}
    bpy.data.objects.remove(bpy.data.objects["Sheet"])
    scenes.world((0, 0, 0))
    assert np.abs(blocks(scenes.render(samples=8)) - direct).mean() < 0.01
    assert [it.name for it in bpy.data.images if "Capture" in it.name] == ["Scene Capture"]


def shadow_share(receiver, casters):
    """The light on `receiver` with the casters over that without, seen from under them."""
    scenes.sheet(receiver, 2)
    scenes.camera(width=0.5, distance=0.4, pixels=(16, 16))
    shadowed = scenes.render()[..., :3].mean()
    for caster in casters:
        caster.visible_shadow = False
    lit = scenes.render()[..., :3].mean()
    assert lit > 0.01
    return shadowed / lit


@pytest.mark.parametrize("receiver", ["fabric", "relief"])
@pytest.mark.parametrize(("theta", "openness"), [(0, 0.75), (45, 0.5), (60, 0.317)])
@pytest.mark.first_case_quick
def test_fabric_shadows_by_its_transmittance_toward_the_sun(receiver, theta, openness):
    mask = scenes.image(np.tile(np.arange(8) >= 6, (8, 1)))
    slats = scenes.baked(scenes.material("FABRIC", opacity_image=mask, thickness=2.0))
    slats.thick_surface.tiling = (900, 900)
    caster = scenes.sheet(slats, 4, location=(0, 0, 0.5))
    scenes.light(theta=theta)
    below = scenes.veil(WHITE, 0.8) if receiver == "fabric" else scenes.pond(WHITE)
    assert shadow_share(below, [caster]) == pytest.approx(openness, abs=0.02)


@pytest.mark.parametrize("layers", [2, 5, 10])
@pytest.mark.parametrize(("kind", "distance"), [("SUN", 3), ("POINT", 9), ("POINT", 1.2)])
@pytest.mark.first_case_quick
def test_stacked_veils_multiply_their_shadows(layers, kind, distance):
    veil = scenes.veil(WHITE, 0.15)
    casters = [scenes.sheet(veil, 3, location=(0, 0, 0.5 + 0.05 * i)) for i in range(layers)]
    scenes.light(kind, 3 if kind == "SUN" else 40 * distance**2, 10, 30, distance)
    share = shadow_share(scenes.veil(WHITE, 0.8), casters)
    assert share == pytest.approx(0.85**layers, abs=0.02)


@pytest.mark.parametrize("phi", [0, 90, 180, 270])
def test_a_lamp_among_the_surfaces_casts_shadows_to_every_side(phi):
    scenes.sheet(scenes.veil(WHITE, 0.8), 8)
    scenes.light("POINT", 500, distance=0.6)
    spot = scenes.direction(90, phi + 10) * 3
    scenes.sheet(scenes.matte(RED), 0.4, location=spot / 2 + scenes.direction(0, 0) * 0.3)
    scenes.camera(width=2, target=spot, pixels=(20, 20))
    picture = scenes.render()[..., 1]
    assert picture[8:12, 8:12].max() < 1e-3
    assert min(picture[0].min(), picture[-1].min()) > 0.01


def test_an_object_hidden_from_the_camera_only_casts_its_shadow():
    scenes.sheet(scenes.veil(WHITE, 0.8), 2)
    scenes.sheet(scenes.matte(RED), 2, location=(-1, 0, 1)).visible_camera = False
    scenes.light()
    scenes.camera(pixels=(8, 8))
    picture = scenes.render()
    assert np.abs(picture[:, :3] - (0, 0, 0, 0.8)).max() < 0.005
    assert picture[:, 5:, :3].min() > 0.1


@pytest.mark.parametrize("theta", [0, 60, 85, 120])
def test_a_sheet_does_not_shadow_itself(scene, theta):
    scenes.sheet(scenes.veil(WHITE, 0.8), 2)
    scenes.light(theta=theta, phi=25)
    scenes.camera()
    shadowed = scenes.render()
    scene.thick_surfaces.use_shadows = False
    assert shadowed[..., 0].min() > 0.005
    assert np.abs(shadowed - scenes.render()).max() < 1e-4


@pytest.mark.parametrize("perspective", [False, True])
def test_flat_water_mirrors_what_is_above_it_and_nothing_below(scene, perspective):
    scenes.sheet(scenes.pond((0, 0, 0), ior=1.5, roughness=0.0, level=0.5, depth=0.4), 6)
    scenes.world(WHITE)
    above = scenes.sheet(scenes.matte(RED), 0.5, location=(-1, 0, 0.8))
    scenes.sheet(scenes.matte((0, 1, 0)), 20, location=(0, 0, -1))
    lens = scenes.camera(45, 0, width=1, target=(0, 0, -0.2), pixels=(32, 32)).data
    lens.type, lens.lens = "PERSP" if perspective else "ORTHO", 360
    without = scenes.render()[..., :3]
    scene.thick_surfaces.use_planar_reflection = True
    mirrored = scenes.render()[..., :3]
    assert mirrored[16, 16] == pytest.approx(without[16, 16] * RED, abs=0.002)
    assert mirrored[2, 2] == pytest.approx(without[2, 2], abs=0.002)
    rows, columns = np.nonzero(mirrored[..., 1] < without[..., 1] / 2)
    assert (rows.mean(), columns.mean()) == pytest.approx((15.5, 15.5), abs=0.6)
    above.active_material = scenes.veil((0, 0, 0), 0.5, sheen=0.0)
    assert scenes.render()[16, 16, :3] == pytest.approx(without[16, 16] / 2, abs=0.002)


@pytest.mark.parametrize(("kind", "energy"), [("SUN", 3), ("POINT", 500)])
def test_a_small_veil_shadows_a_ground_a_thousand_times_as_wide(scene, kind, energy):
    scenes.sheet(scenes.pond(WHITE, layer="NONE", depth=0.001), 1000)
    scenes.sheet(scenes.veil(WHITE, 0.6), 1, location=scenes.direction(50, 0) * 2)
    scenes.light(kind, energy, 50, 0, distance=3)
    scenes.camera(width=0.1, pixels=(8, 8))
    shadowed = scenes.render()[..., 0]
    scene.thick_surfaces.use_shadows = False
    assert np.abs(shadowed / scenes.render()[..., 0] - 0.4).max() < 0.02


def test_a_value_node_sets_the_worlds_strength(scene):
    background = scenes.world(WHITE)
    tree = scene.world.node_tree
    number = tree.nodes.new("ShaderNodeValue").outputs[0]
    number.default_value = 0.3
    tree.links.new(number, background.inputs["Strength"])
    scenes.camera(pixels=(4, 4))
    scene.render.film_transparent = False
    assert np.abs(scenes.render()[..., :3] - 0.3 * np.array(WHITE)).max() < 0.003
