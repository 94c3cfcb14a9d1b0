"""Relief's presets, its messages, and what its settings leave in the shader."""

import re

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from thick_surfaces.gpu_shaders import source
from thick_surfaces.lighting.lamps import Light
from thick_surfaces.materials.errors import UserError
from thick_surfaces.materials.relief import presets
from thick_surfaces.viewport import relief as viewport
from thick_surfaces.viewport import shader_inputs, still


def inputs_of(material):
    sun = Light("SUN", (0, 0, 0), (0, 0, 1), (1, 1, 1), 0.01, casts_shadow=True)
    placement = shader_inputs.Placement((0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), 1.0)
    return viewport.shader_inputs(
        material, shader_inputs.SceneState("SHADED", "NORMAL", 1, (sun,)), placement
    )


@pytest.mark.parametrize(
    "preset", [name for name, it in presets.PRESETS.items() if it.settings["layer"] != "NONE"]
)
def test_a_preset_draws_a_layer_with_no_files(scene, preset):
    material = scenes.material("RELIEF", ground_resolution=64, drop_count=40, drop_size=0.2)
    assert bpy.ops.thick_surfaces.relief_preset(preset=preset, material=material.name) == {
        "FINISHED"
    }
    relief.floor(material)
    scenes.world((1, 1, 1))
    scenes.camera(40, pixels=(96, 96))
    shaded, fresnel = scenes.render(), scenes.render("FRESNEL")
    assert np.isfinite(shaded).all()
    assert shaded[..., :3].std(axis=(0, 1)).max() > 0.02
    assert (fresnel[..., 2] > 0.5).mean() > 0.05


def test_a_preset_keeps_the_users_ground_and_drops_the_last_preset():
    material = relief.relief([[0.2, 0.8]], depth=2.0)
    for preset in ("ICE", "GLASS"):
        bpy.ops.thick_surfaces.relief_preset(preset=preset, material=material.name)
    settings = material.thick_surface.relief
    assert (settings.ground, settings.depth, settings.murk) == ("IMAGE", 2.0, 0.0)


def test_a_preset_that_cannot_bake_changes_nothing():
    missing = bpy.data.images.new("gone.png", 1, 1)
    missing.source, missing.filepath = "FILE", "//nowhere/gone.png"
    material = scenes.material("RELIEF", height_image=missing, tint=(1, 0, 0))
    with pytest.raises(RuntimeError, match="gone"):
        bpy.ops.thick_surfaces.relief_preset(preset="ICE", material=material.name)
    settings = material.thick_surface.relief
    assert (settings.layer, settings.tint[:]) == ("NONE", (1, 0, 0))


@pytest.mark.parametrize(
    ("settings", "message"),
    [({}, "no height image"), ({"ground": "TILES", "layer": "IMAGE"}, "no image for its layer")],
)
def test_a_missing_image_is_named(settings, message):
    material = scenes.material("RELIEF", **settings)
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.thick_surfaces.bake(material=material.name)
    assert not bpy.data.images


def test_drops_that_are_not_baked_ask_for_a_bake():
    material = relief.relief([[0.5]])
    material.thick_surface.relief.layer = "DROPS"
    with pytest.raises(UserError, match="Press Bake"):
        inputs_of(material)


def test_plain_relief_binds_only_its_ground():
    found = inputs_of(relief.relief([[0.5]], shadows="NONE", dispersion=0.1, murk=1.0))
    assert set(found.textures) == {"ground_heights", "ground_peaks", "ground_field"}
    assert not {"LAYER", "DISPERSION", "MURK", "GLOSS", "LOCAL_REFLECTIONS"} & set(found.defines)


@pytest.mark.parametrize("quality", ["DRAFT", "HIGH"])
@pytest.mark.first_case_quick
def test_every_feature_at_once_draws(scene, quality):
    maps = {"color_image": [[0.2, 0.6]], "normal_image": [[(0.5, 0.5, 1.0)]]}
    material = relief.relief(
        relief.spiky(16, 16),
        layer="WAVES" if quality == "HIGH" else "DROPS",
        wave_count=1,
        drop_count=20,
        **{name: scenes.image(values) for name, values in maps.items()},
        **dict.fromkeys(("dispersion", "roughness", "scatter", "murk", "ground_specular"), 0.1),
        clip_silhouette=True,
    )
    scenes.sheet(material)
    scenes.sheet(size=0.1, location=(0, 0, 1))
    scenes.light(theta=30)
    scenes.light("AREA", 30, theta=50, phi=100)
    scenes.camera(30, pixels=(16, 16))
    scene.thick_surfaces.quality, scene.thick_surfaces.use_planar_reflection = quality, True
    shot = still.Shot(scene)
    picture = shot.render()
    assert not shot.messages
    assert np.isfinite(picture).all()
    assert picture[..., :3].mean() > 0.05


def test_every_loop_counts_up_to_a_constant():
    text = "".join(path.read_text() for path in (source.ROOT / "relief").glob("*.glsl"))
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    bounded = re.findall(r"for \(int (\w+) = -?\w+; \1 <=? [A-Z_\d]+(?: && [^;]+)?; \1\+\+\)", code)
    assert len(bounded) == len(re.findall(r"\b(?:for|while|do)\b", code)) > 10
