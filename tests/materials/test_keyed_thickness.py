"""Switching the thickness's unit keeps its look on every frame, however it is animated."""

import bpy
import pytest

from tests.support import scenes

PATH = "thick_surface.fabric.thickness"
TEXEL = 0.25
FRAMES = (1, 3, 6, 10, 14)


@pytest.fixture
def material():
    return scenes.sheet(scenes.veil((1, 1, 1), 0.5)).active_material


def keyed(material, path=PATH):
    for frame, thickness in ((1, 8), (5, 3), (10, 12)):
        material.thick_surface.fabric.thickness = thickness
        material.keyframe_insert(path, frame=frame)
    animation = material.animation_data
    return animation.action.layers[0].strips[0].channelbag(animation.action_slot).fcurves[0]


def keyed_as_length(material):
    keyed(material, f"{PATH}_length")


def with_modifiers(material):
    curve = keyed(material)
    curve.modifiers.new("CYCLES")
    curve.modifiers.new("NOISE").strength = 2
    generator = curve.modifiers.new("GENERATOR")
    generator.use_additive, generator.coefficients = True, (1, 0.5)
    limits = curve.modifiers.new("LIMITS")
    limits.use_max_y, limits.max_y = True, 15


def in_strips(material):
    keyed(material)
    animation = material.animation_data
    track = animation.nla_tracks.new()
    for start in (1, 11):
        track.strips.new("Keys", start, animation.action)
    animation.action = None


def driven(material):
    curve = material.driver_add(PATH)
    curve.driver.expression = "2 + frame / 2"
    return curve


def driven_with_a_bare_curve(material):
    curve = driven(material)
    curve.keyframe_points.clear()
    for modifier in list(curve.modifiers):
        curve.modifiers.remove(modifier)


def over_time(material):
    found = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        found.append(material.thick_surface.fabric.thickness)
    return found


def convert(material):
    bpy.ops.thick_surfaces.fabric_convert_thickness(material=material.name)


@pytest.mark.parametrize(
    "animate", [keyed, keyed_as_length, with_modifiers, in_strips, driven, driven_with_a_bare_curve]
)
def test_the_animation_is_converted_there_and_back(material, animate):
    animate(material)
    texels = over_time(material)
    assert len(set(texels)) > 3
    convert(material)
    assert over_time(material) == pytest.approx([it * TEXEL for it in texels], rel=1e-4)
    convert(material)
    assert over_time(material) == pytest.approx(texels, rel=1e-4)


def test_a_material_that_shares_the_action_keeps_its_thickness(material):
    keyed(material)
    twin = scenes.sheet(scenes.veil((1, 1, 1), 0.5)).active_material
    twin.animation_data_create().action = material.animation_data.action
    twin.animation_data.action_slot = material.animation_data.action_slot
    texels = over_time(twin)
    convert(material)
    assert over_time(twin) == texels
    assert over_time(material) == pytest.approx([it * TEXEL for it in texels], rel=1e-4)


def test_an_animated_unit_is_refused_and_nothing_changes(material):
    keyed(material)
    material.keyframe_insert(f"{PATH}_unit", frame=1)
    texels = over_time(material)
    with pytest.raises(RuntimeError, match=r"Unit .* is animated"):
        convert(material)
    assert over_time(material) == texels
