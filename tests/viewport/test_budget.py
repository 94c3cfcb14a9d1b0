"""The preview keeps to the GPU memory that the preferences allow, and says what that costs."""

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from tests.support.image_files import net
from thick_surfaces.bake import shrink
from thick_surfaces.host import preferences
from thick_surfaces.materials import baking
from thick_surfaces.operators.bake import prepare_drawing
from thick_surfaces.viewport import still
from thick_surfaces.viewport.relief import baked_maps, tracing
from thick_surfaces.viewport.resources import budget

TEXEL_BYTES = {"R16F": 2, "R32F": 4, "RGBA8": 4, "RGBA16F": 8, "RGBA32F": 16}


@pytest.fixture
def settings():
    add_ons = bpy.context.preferences.addons
    entry = add_ons.new()
    entry.module = preferences.ADD_ON
    yield entry.preferences
    add_ons.remove(entry)


def megabytes(textures):
    sizes = {id(it): it.width * it.height * TEXEL_BYTES[it.format] for it in textures}
    return sum(sizes.values()) / budget.MEGABYTE


def drawn_with(shot):
    return [it for draw in shot.renderer.draws.thick for it in draw.bound.inputs.textures.values()]


def hills(side):
    wave = np.sin(np.arange(side) / side * 4 * np.pi)
    return 0.5 + 0.4 * wave * wave[:, None]


def large(kind):
    colors = scenes.image(np.dstack([hills(1024), hills(1024).T[::-1], 0 * hills(1024)]))
    if kind == "RELIEF":
        return scenes.material(kind, height_image=scenes.image(hills(1024)), color_image=colors)
    material = scenes.material(kind, opacity_image=scenes.image(net()), color_image=colors)
    material.thick_surface.finish.tint_image = scenes.image(hills(1024))
    return material


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_large_maps_are_drawn_smaller_look_alike_and_come_back(scene, monkeypatch, settings, kind):
    monkeypatch.setattr(budget, "BAKED_SHARE", 0.3)
    scenes.sheet(scenes.baked(large(kind)))
    scenes.camera(40, 20, pixels=(32, 32), width=0.6)
    scenes.world((1, 1, 1))
    whole = still.Shot(scene)
    picture, needed = whole.render(), megabytes(drawn_with(whole))
    assert whole.messages == []
    expected = sum(it.bytes_at(budget.FULL_SIZE) for it in budget._maps_of_file())
    assert expected / budget.MEGABYTE == pytest.approx(needed, rel=0.1)

    settings.gpu_memory = 32
    small = still.Shot(scene)
    assert megabytes(drawn_with(small)) < 0.3 * 32 < needed
    assert len(small.messages) == 1
    assert "32 MB of GPU memory, so it draws baked maps at 512²" in small.messages[0]
    assert np.abs(small.render() - picture).mean() < 0.002

    settings.gpu_memory = 2048
    assert np.allclose(scenes.render(), picture, atol=1e-6)


def test_a_windows_bake_keeps_to_it_and_an_export_has_the_full_size(scene, settings):
    settings.gpu_memory = 32
    material = large("RELIEF")
    scenes.sheet(material)
    for _ in baking.steps(material, prepare_drawing):
        pass
    still.Shot(scene)
    assert megabytes(it for made in baked_maps._made.values() for it in made.values()) < 16
    assert tracing.tracing_inputs(material).uniforms["ground_size"] == (1024, 1024)


@pytest.mark.slow
def test_shadows_and_light_maps_share_what_is_left(scene, settings):
    settings.gpu_memory, scene.thick_surfaces.quality = 48, "HIGH"
    material = relief.relief(hills(16), layer="WAVES")
    for index in range(6):
        scenes.sheet(material.copy(), location=(index, 0, 0))
    scenes.sheet(location=(0, 0, 1))
    for phi in (0, 180):
        scenes.light(theta=20, phi=phi)
    shot = still.Shot(scene)
    atlas = shot.renderer._shadows.bindings.textures["shadow_atlas"]
    assert megabytes([atlas, *drawn_with(shot)]) < 48
    (message,) = shot.messages
    assert "cast shadows at 256²" in message
    assert "self-shadows and caustics at" in message


def test_shrinking_keeps_the_mean_and_averages_colours_as_light():
    values = np.random.default_rng(0).integers(0, 65536, (700, 901), np.uint16)
    size = shrink.fitted_size((901, 700), 256)
    small = shrink.shrunk(values, size)
    assert (small.shape, small.dtype) == ((175, 226), np.uint16)
    assert small[-1, 0] == pytest.approx(values[-4:, :4].mean(), abs=0.5)
    checks = np.array([[[0] * 4, [255] * 4]], np.uint8)
    assert shrink.shrunk(checks, (1, 1), srgb=True).tolist() == [[[188, 188, 188, 128]]]
