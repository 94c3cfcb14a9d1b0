"""Shadows and caustics of relief on the GPU."""

import math

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from thick_surfaces.bake import waves
from thick_surfaces.materials.relief import optics
from thick_surfaces.viewport.relief import light_maps

# A wall from u = 0 to 1/8.
WALL = np.arange(256)[None] < 32
EDGE = 31.5 / 256


def across_the_floor():
    """The x of each pixel between the walls, and its brightness from above."""
    scenes.camera(width=0.75, pixels=(300, 2), target=(0.55, 0.5, 0))
    return relief.camera_rays()[0][:300, 0], scenes.render()[0, :, :3]


def crossing(x, values, share):
    return x[np.argmax(values >= share * values[-1])]


@pytest.mark.parametrize("shadows", ["HARD", "SOFT"])
@pytest.mark.parametrize("kind", ["SUN", "POINT"])
def test_a_walls_shadow_is_as_long_as_geometry_says(shadows, kind):
    """A sun's shadow comes from the map; a point light's is marched in each pixel."""
    relief.floor(relief.relief(WALL, depth=0.2, shadows=shadows, occlusion=0.0))
    scenes.light(kind, 1e6 if kind == "POINT" else 3.0, theta=55, phi=180, distance=300)
    x, seen = across_the_floor()
    expected = EDGE + 0.2 * math.tan(math.radians(55))
    assert crossing(x, seen[:, 0], 0.5) == pytest.approx(expected, abs=0.015)
    assert seen[0, 0] < 0.01 * seen[-1, 0]


@pytest.mark.parametrize("degrees", [8, 20])
def test_the_penumbra_follows_the_lights_size(degrees):
    relief.floor(relief.relief(WALL, depth=0.3, occlusion=0.0))
    scenes.light(theta=45, phi=180, angle=math.radians(degrees))
    x, seen = across_the_floor()
    # A disc shows 10% and 90% of itself when an edge is 0.687 of its radius from its centre.
    ends = np.tan(np.radians(45 + np.array((-0.687, 0.687)) * degrees / 2))
    width = crossing(x, seen[:, 0], 0.9) - crossing(x, seen[:, 0], 0.1)
    assert width == pytest.approx(0.3 * np.ptp(ends), rel=0.1)


def test_each_light_casts_a_shadow_of_its_own():
    relief.floor(relief.relief(WALL, depth=0.2, occlusion=0.0))
    for theta, color in ((30, (1, 0, 0)), (45, (0, 1, 0)), (60, (0, 0, 1))):
        scenes.light(theta=theta, phi=180, color=color)
    x, seen = across_the_floor()
    lengths = [crossing(x, channel, 0.5) - EDGE for channel in seen.T]
    assert lengths == pytest.approx(0.2 * np.tan(np.radians((30, 45, 60))), abs=0.01)


@pytest.mark.parametrize("shadows", ["HARD", "SOFT"])
def test_water_shortens_a_shadow_as_it_bends_the_light(shadows):
    settings = {"layer": "LEVEL", "level": 0.5, "tint": (1, 1, 1), "occlusion": 0.0}
    relief.floor(relief.relief(WALL, depth=0.2, shadows=shadows, **settings))
    scenes.light(theta=65, phi=180)
    x, seen = across_the_floor()
    bent = math.asin(math.sin(math.radians(65)) / 1.333)
    expected = EDGE + 0.1 * (math.tan(math.radians(65)) + math.tan(bent))
    assert crossing(x, seen[:, 0], 0.5) == pytest.approx(expected, abs=0.01)


def test_a_mirrored_repeat_keeps_its_shadows_away_from_the_sun():
    material = relief.relief(np.roll(WALL, 112), depth=0.2, occlusion=0.0)
    material.thick_surface.extension = "MIRROR"
    relief.floor(material)
    scenes.light(theta=45, phi=180)
    scenes.camera(width=2, pixels=(200, 2), target=(1, 0.5, 0))
    dark = scenes.render()[0, :, 0] < 0.1
    assert dark[[65, 165]].all()
    assert not dark[[35, 135]].any()


def test_fabric_shadows_the_ground_under_water():
    relief.floor(relief.relief([[0.0]], layer="LEVEL"))
    scenes.light(theta=20, phi=180)
    scenes.camera(70, width=0.05, pixels=(4, 4))
    lit = scenes.render()[..., 1].mean()
    veil = scenes.material("FABRIC", opacity_image=scenes.image([[0.5, 0.7]]), model="FLAT")
    veil.thick_surface.tiling = (5000, 5000)
    scenes.sheet(scenes.baked(veil), location=(-0.4, 0, 1))
    assert scenes.render()[..., 1].mean() / lit == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize("theta", [0, 60])
def test_flat_water_gives_a_flat_light_map_over_rough_ground(theta):
    material = relief.relief(relief.spiky(), layer="WAVES", level=0.9, wave_height=0.0)
    entered = 1 - relief.reflectance(theta, 1.333)
    assert np.allclose(relief.caustic_map(material, theta, "DRAFT"), entered, atol=0.005)


@pytest.mark.parametrize(("theta", "depth"), [(0, 0.3), (50, 0.3), (30, 1.5)])
def test_caustics_move_light_about_but_keep_all_of_it(theta, depth):
    material = relief.relief(
        relief.spiky() * 0.3, layer="WAVES", level=0.9, depth=depth, wave_height=0.012
    )
    light = relief.caustic_map(material, theta)
    assert light.mean() == pytest.approx(1 - relief.reflectance(theta, 1.333), rel=0.03)
    assert light.std() > 0.3


def test_gentle_waves_focus_light_by_their_curvature():
    """To first order, irradiance under waves is 1 - depth (1 - 1/n) times their Laplacian."""
    material = relief.relief(
        [[0.0]],
        layer="WAVES",
        level=1.0,
        depth=1.0,
        wave_height=0.001,
        wave_count=2,
        tint=(1, 1, 1),
    )
    settings = material.thick_surface.relief
    bends = [
        wave._replace(amplitude=wave.amplitude * math.tau**2 * (wave.ku**2 + wave.kv**2))
        for wave in optics.sinusoids(settings)
    ]
    gain = 0.001 * (1 - 1 / 1.333) * waves.surface(bends, 1 / settings.wave_loop, 64)
    relief.floor(material)
    scenes.light(theta=3, angle=0.0)
    scenes.camera(pixels=(64, 64), target=(0.5, 0.5, 0))
    # The sun's slant moves the pattern by two and a half pixels.
    seen = scenes.render()[..., 0]
    seen = (np.roll(seen, 2, axis=1) + np.roll(seen, 3, axis=1)) / 2
    assert np.abs(seen / seen.mean() - 1 - gain).mean() < 0.2 * np.abs(gain).mean()


def test_a_closed_mesh_has_caustics_too(scene):
    material = relief.relief([[0.0]], layer="WAVES", level=0.9, depth=0.5, wave_height=0.03)
    bpy.ops.mesh.primitive_uv_sphere_add()
    bpy.context.object.data.shade_smooth()
    bpy.context.object.data.materials.append(material)
    material.thick_surface.tiling = (4, 2)
    scenes.light(theta=70)
    scenes.camera(90, width=0.6, pixels=(32, 32))
    scene.thick_surfaces.quality = "DRAFT"
    focused = scenes.render()[..., 2]
    material.thick_surface.relief.use_caustics = False
    gain = focused / scenes.render()[..., 2]
    assert gain.std() > 0.2
    assert gain.mean() == pytest.approx(1, abs=0.15)


def test_drops_focus_light_and_keep_nearly_all_of_it(scene):
    material = relief.relief([[0.5]], layer="DROPS", drop_count=30, drop_size=0.2, drop_height=0.6)
    light = relief.caustic_map(material, 40, "DRAFT")
    assert 0.97 < light.mean() < 1.0
    assert light.min() < 0.2 < 1.5 < light.max()


def test_light_maps_are_drawn_again_only_when_they_would_differ(scene):
    material = relief.relief(relief.spiky(32, 32), layer="WAVES", wave_count=2)
    relief.floor(material)
    sun = scenes.light(theta=40)
    scenes.camera(pixels=(4, 4))
    scene.thick_surfaces.quality = "DRAFT"

    def drawn():
        before = light_maps.counts.copy()
        scenes.render()
        return sorted(light_maps.counts - before)

    assert drawn() == ["caustics", "shadows"]
    scenes.camera(30, pixels=(4, 4))
    material.thick_surface.relief.tint = (1, 0, 0)
    sun.data.energy = 1.0
    assert drawn() == []
    scene.frame_set(5)
    assert drawn() == ["caustics"]
    sun.rotation_euler.x += 0.1
    assert drawn() == ["caustics", "shadows"]


@pytest.mark.parametrize("kind", ["SUN", "POINT"])
@pytest.mark.parametrize("depth", [1e-3, 0.3])
def test_nearly_flat_ground_is_not_shadowed_straight_under_a_wide_light(kind, depth):
    material = scenes.pond((0.5, 0.5, 0.5), layer="NONE", depth=depth)
    relief.floor(material)
    scenes.camera(pixels=(48, 48))
    size = {"angle": 0.3} if kind == "SUN" else {"shadow_soft_size": 0.4, "energy": 300}
    scenes.light(kind, **size)
    soft = scenes.render()
    material.thick_surface.relief.shadows = "NONE"
    assert soft[..., 0].min() > 0.1
    assert np.allclose(soft, scenes.render(), rtol=0.01)
