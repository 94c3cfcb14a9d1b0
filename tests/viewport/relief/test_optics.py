"""The layer's optics on the GPU, against closed forms."""

import math

import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes

CLEAR = (1.0, 1.0, 1.0)


def water(heights=((0.0,),), **settings):
    """Clear water, one unit deep, on the floor. Returns its settings."""
    material = relief.relief(
        heights, **{"layer": "LEVEL", "level": 1.0, "depth": 1.0, "tint": CLEAR, **settings}
    )
    relief.floor(material)
    return material.thick_surface.relief


def seen(theta=0.0, phi=0.0, view="SHADED"):
    scenes.camera(theta, phi, width=0.1, pixels=(4, 4))
    return scenes.render(view)[..., :3].mean(axis=(0, 1))


def refracted(theta, ior=1.333):
    return math.asin(math.sin(math.radians(theta)) / ior)


@pytest.mark.parametrize(
    ("ior", "theta", "expected"),
    [
        *((1.333, 0, 0.02037), (1.5, 0, 0.04), (2.42, 0, 0.17239)),
        *((1.333, 60, 0.05969), (1.333, 80, 0.34792), (1.0, 70, 0.0)),
    ],
)
def test_reflectance_is_fresnels(ior, theta, expected):
    water(ior=ior, color=(0, 0, 0))
    assert seen(theta, view="FRESNEL") == pytest.approx((expected, 0, 1 - expected), abs=0.001)
    scenes.world(CLEAR)
    assert seen(theta) == pytest.approx([expected] * 3, abs=0.001)


def test_reflection_is_total_past_the_critical_angle():
    water(ior=0.75)
    assert seen(45, view="FRESNEL")[0] == pytest.approx(relief.reflectance(45, 0.75), abs=0.003)
    assert seen(50, view="FRESNEL") == pytest.approx((1, 0, 0), abs=1e-4)


def thrown_back(halvings, ior):
    """Of a matte floor's light, the share that comes down again: summed over its directions.

    `halvings` are those of one straight crossing.
    """
    angles = (np.arange(2000) + 0.5) / 2000 * np.pi / 2
    mirrored = np.array([relief.reflectance(math.degrees(it), 1 / ior) for it in angles])
    left = 2 ** np.outer(-2 * halvings, 1 / np.cos(angles))
    return np.average(left * mirrored, axis=1, weights=np.sin(2 * angles))


@pytest.mark.parametrize(("view", "sun"), [(0, 0), (60, 0), (30, 70)])
def test_light_is_absorbed_and_reflected_on_its_way_down_and_up(view, sun):
    tint = np.array((0.0, 0.5, 0.9))
    water(color=(0.3, 0.3, 0.3), tint=tint, half_distance=0.8, depth=0.5, reabsorption=1.0)
    scenes.light(theta=sun, phi=90, angle=0.0)
    halvings = (1 - tint) / 0.8
    path = 0.5 / math.cos(refracted(view)) + 0.5 / math.cos(refracted(sun))
    passed = (1 - relief.reflectance(view, 1.333)) * (1 - relief.reflectance(sun, 1.333))
    returned = 0.3 * thrown_back(halvings * 0.5, 1.333)
    expected = 0.3 * math.cos(math.radians(sun)) * passed * 2 ** (-path * halvings)
    expected /= 1.333**2 * (1 - returned)
    assert seen(max(view, 1)) == pytest.approx(expected, rel=0.005)


def test_white_ground_dims_by_exactly_one_half_for_each_half_distance():
    water(tint=(1.0, 0.5, 0.0), half_distance=0.5, depth=0.5)
    scenes.light(angle=0.0)
    color = seen(1)
    assert color / color[0] == pytest.approx((1, 0.5, 0.25), rel=0.005)


def test_white_ground_under_clear_water_loses_no_light():
    water()
    scenes.world(CLEAR)
    assert seen(40) == pytest.approx(CLEAR, abs=0.005)


def test_wet_ground_is_darker_and_meets_dry_ground_in_a_clean_line():
    settings = water([[0.0, 0.0, 1.0, 1.0]], level=0.5, depth=0.01, color=(0.3, 0.3, 0.3))
    scenes.light(theta=30, phi=90)
    scenes.camera(width=0.2, pixels=(64, 64), target=(0.5, 0.5, 0))
    picture = scenes.render()[..., 0]
    wet, dry = picture[0, 0], picture[0, -1]
    assert 0.55 < wet / dry < 0.7
    assert np.allclose(picture[:, :31], wet, rtol=0.01)
    assert np.allclose(picture[:, 32:], dry, rtol=0.01)
    settings.wet_darkening = 0.5
    soaked = scenes.render()[..., 0]
    assert soaked[0, 0] < 0.67 * wet
    assert soaked[0, -1] == pytest.approx(dry)


def test_each_channel_refracts_by_its_own_index():
    ramp = scenes.image((np.arange(512)[None] + 0.5) / 512)
    water(color_image=ramp, depth=0.5, ior=1.5, dispersion=0.2)
    scenes.camera(60, width=0.001, pixels=(2, 2), target=(0.9, 0.5, 0))
    expected = [0.9 - 0.5 * math.tan(refracted(60, ior)) for ior in (1.4, 1.5, 1.6)]
    assert scenes.render("ALBEDO")[..., :3].mean(axis=(0, 1)) == pytest.approx(expected, abs=1e-3)


def test_blur_grows_with_the_path():
    stripes = scenes.image(np.arange(256)[None] // 16 % 2)
    settings = water(color_image=stripes, scatter=0.1)
    scenes.camera(pixels=(256, 2))
    contrasts = []
    for settings.level in (0.01, 0.3, 0.6, 1.0):
        contrasts.append(scenes.render("ALBEDO")[..., 0].std())
    assert contrasts[0] == pytest.approx(0.5, abs=0.02)
    assert (np.diff(contrasts) < -0.03).all()


def test_murk_replaces_the_ground_with_its_own_colour():
    settings = water(color=(0, 0, 0), ior=1.0, murk_color=(0.2, 0.6, 0.4), murk=1.0)
    scenes.world(CLEAR)
    assert seen() == pytest.approx((0.1, 0.3, 0.2), abs=0.002)
    settings.murk, settings.color = 50.0, (1, 0, 0)
    assert seen() == pytest.approx((0.2, 0.6, 0.4), abs=0.002)


def test_a_suns_highlight_is_bright_and_roughness_spreads_it():
    settings = water(color=(0, 0, 0))
    scenes.light(energy=1.0, theta=40, phi=180, angle=math.radians(2))
    sun_radiance = 1 / (math.pi * math.radians(1) ** 2)
    assert seen(40)[0] == pytest.approx(sun_radiance * relief.reflectance(40, 1.333), rel=0.02)
    assert seen(50)[0] < 1e-4
    settings.roughness = 0.4
    assert 0.01 < seen(50)[0] < seen(40)[0] < 1


@pytest.mark.parametrize("local", [True, False])
def test_a_bank_is_mirrored_in_its_puddle(local):
    bank = np.arange(64)[None] < 16
    colors = np.dstack([np.arange(64)[None] < 18, 0 * bank, 0 * bank])
    settings = {"level": 0.1, "depth": 0.2, "ior": 2.42, "occlusion": 0.0}
    water(bank, color_image=scenes.image(colors), use_local_reflections=local, **settings)
    scenes.world(CLEAR)
    mirrored = relief.reflectance(50, 2.42)
    for x, sees_bank in ((0.38, local), (0.6, False)):
        scenes.camera(50, width=0.01, pixels=(2, 2), target=(x, 0.5, -0.18))
        expected = (mirrored, 0, 0) if sees_bank else [mirrored] * 3
        assert scenes.render()[0, 0, :3] == pytest.approx(expected, abs=0.003)


def test_flat_water_mirrors_an_object_when_the_scene_asks(scene):
    water(color=(0, 0, 0), level=0.8)
    scenes.sheet(size=0.3, location=(-1.2, 0, 1.0))
    scenes.world(CLEAR)
    scenes.camera(45, width=0.05, pixels=(8, 8), target=(0, 0, -0.2))
    open_sky = scenes.render()[4, 4, 0]
    scene.thick_surfaces.use_planar_reflection = True
    assert scenes.render()[4, 4, 0] == pytest.approx(0.8 * open_sky, rel=0.03)


def test_a_ray_past_the_critical_angle_stays_inside_the_layer():
    """It enters the flat top of a wedge, and meets the steep far side from within."""
    x = (np.arange(512)[None] + 0.5) / 512
    wedge = np.clip(np.minimum((x - 0.4) * 20, (0.98 - x) * 40), 0.0, 1.0)
    material = relief.relief(
        [[0.01]], depth=0.4, layer="IMAGE", layer_image=scenes.image(wedge), ior=2.42
    )
    relief.floor(material)
    scenes.camera(60, width=0.002, pixels=(2, 2), target=(0.5, 0.5, 0))
    ray = np.array((-math.sin(refracted(60, 2.42)), -math.cos(refracted(60, 2.42))))
    normal = np.array((-8.0, 1.0)) / math.sqrt(65)
    wall = (0.5, 0) + ray * normal.dot((-0.05, 0)) / normal.dot(ray)
    back = ray - 2 * normal * normal.dot(ray)
    expected = wall[0] + back[0] * (-0.396 - wall[1]) / back[1]
    assert relief.landings(material)[:, 0] == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize("layer", ["NONE", "LEVEL", "WAVES", "DROPS"])
@pytest.mark.first_case_quick
def test_degenerate_settings_and_a_view_along_the_surface_give_no_nan(layer):
    material = relief.relief(relief.spiky(32, 32), layer=layer, drop_count=20)
    settings = material.thick_surface.relief
    relief.floor(material)
    scenes.light(theta=90, angle=0.0)
    scenes.world((0.5, 0.5, 0.5))
    for settings.depth, settings.ior, height in (
        (0.0, 1.333, 1.0),
        (0.1, 1.0, 0.02),
        (0.1, 0.5, -1),
    ):
        relief.perspective((0, -1, height), (0, 0, 0), (24, 24))
        picture = scenes.render()
        assert np.isfinite(picture).all()
        assert picture[..., 3].any()
        assert 0 <= picture.min() <= picture.max() < 100
    material.thick_surface.tiling = (0, 0)
    assert np.isfinite(scenes.render()).all()


@pytest.mark.parametrize(("normal_format", "green"), [("OPENGL", 0.8), ("DIRECTX", 0.2)])
def test_a_normal_map_of_any_size_leans_toward_its_green(normal_format, green):
    normals = scenes.image(np.tile((0.5, green, 0.9), (3, 5, 1)))
    material = relief.relief([[1.0]], normal_image=normals, normal_format=normal_format)
    material.thick_surface.tiling = (7, 2)
    relief.floor(material)
    scenes.light(theta=60, phi=90)
    expected = np.dot((0, 0.6, 0.8), scenes.direction(60, 90))
    assert seen() == pytest.approx([expected] * 3, abs=0.01)
    material.thick_surface.rotation = math.pi
    assert seen() == pytest.approx([0, 0, 0], abs=0.01)


@pytest.mark.slow
def test_flat_water_looks_as_real_geometry_does_in_cycles(tmp_path):
    ours, cycles = relief.cycles_pair(tmp_path, "LEVEL", (40, 30), 768, sun_degrees=30)
    assert np.abs(ours - cycles).mean() <= 0.05
