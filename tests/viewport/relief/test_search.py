"""Where the GPU's rays land, against the CPU march and closed forms."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from tests.support import relief_scenes as relief
from tests.support import scenes
from thick_surfaces.bake import march, waves
from thick_surfaces.materials import baking
from thick_surfaces.materials.relief import optics

PIXELS = (48, 48)


@pytest.mark.parametrize("layer", ["NONE", "LEVEL"])
@pytest.mark.parametrize(("theta", "phi"), [(0, 0), (45, 200), (75, 30), (75, 270)])
def test_rays_land_within_a_texel_of_the_march_among_spikes(layer, theta, phi):
    material = relief.relief(relief.spiky(), depth=0.1, layer=layer, level=0.5)
    relief.floor(material)
    scenes.camera(theta, phi, width=0.6, pixels=PIXELS)
    assert relief.share_within_a_texel(material) >= 0.99


@pytest.mark.parametrize("extension", ["REPEAT", "MIRROR"])
@pytest.mark.parametrize("shape", [(75, 131), (1, 9)])
def test_odd_sizes_are_exact_across_their_seams(extension, shape):
    material = relief.relief(relief.spiky(*shape), depth=0.15)
    material.thick_surface.extension = extension
    relief.floor(material)
    scenes.camera(65, 130, width=0.4, pixels=PIXELS)
    assert relief.share_within_a_texel(material) >= 0.99


def test_linear_search_skips_spikes_until_it_has_enough_steps():
    material = relief.relief(relief.spiky(), depth=0.1, search="LINEAR", linear_steps=8)
    relief.floor(material)
    scenes.camera(70, 30, width=0.1, pixels=PIXELS)
    assert relief.share_within_a_texel(material) < 0.9
    material.thick_surface.relief.linear_steps = 512
    assert relief.share_within_a_texel(material) >= 0.98


@pytest.mark.parametrize(("search", "shift"), [("OFFSET", 0.15), ("LINEAR", 0.15), ("NORMAL", 0)])
def test_cheap_modes_shift_level_ground_by_its_depth(search, shift):
    material = relief.relief([[0.25]], depth=0.2, search=search)
    relief.floor(material)
    scenes.camera(45, 0, width=0.2, pixels=(8, 8), target=(0.5, 0.5, 0))
    entries = relief.camera_rays()[0][:, :2]
    assert np.allclose(entries - relief.landings(material), (shift, 0), atol=1e-3)


@pytest.mark.parametrize(
    ("tiling", "rotation", "scale"),
    [((1, 1), 0.0, (1, 1, 1)), ((5, 0.5), 0.7, (1, 1, 1)), ((-2, 3), 0.0, (3, -0.5, 7))],
)
def test_refraction_shift_is_in_world_units_under_any_uv_and_object_scale(tiling, rotation, scale):
    material = relief.relief([[0.0]], depth=0.3, layer="LEVEL", level=0.8, ior=1.5)
    material.thick_surface.tiling, material.thick_surface.rotation = tiling, rotation
    relief.floor(material).scale = scale
    scenes.camera(60, 40, width=0.02, pixels=(16, 16))
    entries = relief.camera_rays(-0.06)[0][:, :2]
    shift = 0.24 * math.tan(math.asin(math.sin(math.radians(60)) / 1.5))
    world = entries - shift * np.array(scenes.direction(90, 40)[:2])
    truth = (world / scale[:2] * tiling) @ np.array(Matrix.Rotation(rotation, 2)).T
    assert relief.texels_apart(relief.landings(material), truth, (1000, 1000)).max() < 1


@pytest.mark.parametrize("theta", [20, 75])
def test_waves_refract_as_the_march_says_at_the_current_frame(scene, theta):
    material = relief.relief(
        relief.spiky(64, 64) * 0.6, depth=0.2, layer="WAVES", level=0.5, wave_count=2
    )
    settings = material.thick_surface.relief
    scene.frame_set(17)
    rise = waves.surface(optics.sinusoids(settings), 17 / settings.wave_loop, 256)
    relief.floor(material)
    scenes.camera(theta, 100, width=0.15, pixels=(32, 32))
    layer = 0.5 + rise * settings.wave_height / settings.depth
    assert relief.share_within_a_texel(material, layer) >= 0.99


def test_an_image_layer_of_another_size_refracts_as_the_march_says():
    u, v = np.meshgrid((np.arange(90) + 0.5) / 90, (np.arange(50) + 0.5) / 50)
    layer = 0.55 + 0.2 * np.sin(math.tau * u) * np.cos(math.tau * v)
    material = relief.relief(
        relief.spiky(), depth=0.1, layer="IMAGE", layer_image=scenes.image(layer), ior=1.5
    )
    relief.floor(material)
    scenes.camera(55, 10, width=0.7, pixels=PIXELS)
    assert relief.share_within_a_texel(material, layer) >= 0.99


def test_drops_stand_above_the_mesh_and_refract_as_the_march_says():
    material = relief.relief(np.ones((128, 128)), layer="DROPS", drop_size=0.2, drop_count=60)
    relief.floor(material)
    scenes.camera(25, 10, width=0.8, pixels=PIXELS)
    assert scenes.render("FRESNEL")[..., 2].mean() > 0.1
    assert relief.share_within_a_texel(material, relief.heights_of(material, "layer")) >= 0.99


def test_relief_follows_a_curved_mesh():
    """On a cylinder seen head-on, parallax grows with the angle from the middle."""
    material = relief.relief([[0.0]], depth=0.02)
    angle = np.linspace(-1.3, 1.3, 131)
    points = [(math.sin(a), y, math.cos(a) - 1) for a in angle for y in (-1, 1)]
    faces = [(k, k + 2, k + 3, k + 1) for k in range(0, len(points) - 2, 2)]
    uvs = [(angle[k // 2], points[k][1]) for face in faces for k in face]
    scenes.mesh(points, faces, material, uvs).data.shade_smooth()
    scenes.camera(width=1.7, pixels=(128, 4))
    seen_at = np.arcsin(relief.camera_rays()[0][:, 0])
    error = (relief.landings(material)[:, 0] - seen_at - 0.02 * np.tan(seen_at) + 0.5) % 1 - 0.5
    assert np.abs(error).max() < 0.002


def test_an_object_sinks_into_the_relief_down_to_the_ground():
    material = relief.relief([[0.0, 0.0, 1.0, 1.0]], depth=0.4, color=(1, 0, 0))
    relief.floor(material)
    scenes.sheet(location=(0.5, 0.5, -0.1), size=3)
    scenes.camera(width=1, pixels=(64, 4), target=(0.5, 0.5, 0))
    points = relief.camera_rays()[0]
    ground_z = march.Field(relief.heights_of(material), 0.4).z(points)
    assert np.array_equal(scenes.render("ALBEDO")[..., 1].ravel() > 0.1, ground_z < -0.1)


@pytest.mark.parametrize("shown", [False, True])
def test_the_layer_hides_a_submerged_object_unless_asked_not_to(shown):
    relief.floor(relief.relief([[0.0]], layer="LEVEL", color=(1, 0, 0), show_submerged=shown))
    scenes.sheet(location=(0, 0, -0.07), size=3)
    scenes.camera(30, pixels=(4, 4))
    assert ((scenes.render("ALBEDO")[..., 1] > 0.1) == shown).all()


def test_silhouette_is_clipped_where_the_ray_leaves_the_uv_square():
    material = relief.relief([[0.0]], depth=0.25)
    material.thick_surface.tiling, material.thick_surface.rotation = (3, 2), 0.4
    scenes.sheet(material)
    scenes.camera(45, 0, width=1.2, pixels=(256, 256))
    whole = scenes.render()[..., 3].sum()
    material.thick_surface.relief.clip_silhouette = True
    assert scenes.render()[..., 3].sum() / whole == pytest.approx(0.75, abs=0.01)


def test_clip_extension_draws_one_repeat():
    material = relief.relief(relief.spiky(16, 16))
    material.thick_surface.extension = "CLIP"
    relief.floor(material)
    scenes.camera(width=4, pixels=(32, 32))
    assert scenes.render()[..., 3].sum() == 64


def test_steps_view_shows_more_work_at_a_slant():
    relief.floor(relief.relief(relief.spiky()))
    work = []
    for theta in (0, 75):
        scenes.camera(theta, width=0.3, pixels=(16, 16))
        seen = scenes.render("STEPS")
        work.append((seen[..., 0] - seen[..., 2] + 1).mean() * 32)
    assert work[0] == pytest.approx(1, abs=0.1)
    assert work[1] > 5


def test_lod_view_rises_a_level_as_the_view_doubles():
    relief.floor(relief.relief(relief.spiky(), depth=1.0))
    for level in (1, 2):
        scenes.camera(width=16 * 2**level / 128, pixels=(16, 16))
        assert scenes.render("LOD")[..., 1].mean() * 4 == pytest.approx(level, abs=0.02)


@pytest.mark.parametrize("layer", ["NONE", "LEVEL", "WAVES"])
def test_distant_relief_does_not_sparkle(layer):
    material = relief.relief(relief.spiky(), layer=layer, level=0.4)
    relief.floor(material, 400)
    scenes.light(theta=50, phi=100)
    scenes.camera(55, 20, width=37.3, pixels=(32, 32), distance=300)
    seen = scenes.render()[..., 1]
    assert seen.std() < 0.02 * seen.mean()


def test_sixteen_bit_heights_leave_no_terraces():
    """A slope of 256 steps of 16 bits: half floats would make 8 terraces of it."""
    ramp = 0.75 + np.arange(256)[None] / 65535
    material = relief.relief(ramp, depth=50.0)
    relief.floor(material, 64)
    scenes.camera(45, 90, width=0.8, pixels=(2, 200), target=(0.5, 0, 0), distance=100)
    bpy.context.scene.camera.data.ortho_scale = 0.008
    assert (
        np.abs((relief.landings(material) - relief.marched(material) + 0.5) % 1 - 0.5).max() < 2e-3
    )


@pytest.mark.parametrize(
    ("name", "invert"), [("Bricks075A_1K_Displacement", False), ("godot_texture_rock_depth", True)]
)
def test_real_height_maps_are_traced_as_an_independent_decoder_reads_them(shared, name, invert):
    from PIL import Image

    path = shared / "textures" / f"{name}.png"
    file = Image.open(path)
    is_deep = file.mode.startswith("I")
    stored = np.asarray(file if is_deep else file.convert("L"))[::-1] / (65535 if is_deep else 255)
    image = bpy.data.images.load(str(path))
    material = scenes.material("RELIEF", height_image=image, height_invert=invert, depth=0.04)
    baking.bake(material)
    # The depth map's palette is not quite grey, and decoders weigh its channels differently.
    step = 1 / 65535 if is_deep else 1 / 255
    assert np.allclose(relief.heights_of(material), 1 - stored if invert else stored, atol=step)
    relief.floor(material)
    scenes.camera(60, 20, width=0.2, pixels=(32, 32))
    assert relief.share_within_a_texel(material) >= 0.99
