"""Small scenes, and one change after another to every setting that the add-on declares.

Settings are read from Blender's registry. `swept_scenes` says in which scene each one shows.
"""

from contextlib import contextmanager, suppress

import bpy
import numpy as np

from tests.support import scenes
from tests.support.image_files import net, noise
from thick_surfaces.materials import baking, baking_status, kinds
from thick_surfaces.materials.errors import UserError

PIXELS = 24


def _stage(material):
    scene = bpy.context.scene
    scenes.sheet(scenes.baked(material))
    # It keeps the first bake in the file, so that going back to it takes no time.
    material.copy().use_fake_user = True
    scenes.sheet(scenes.matte((0.8, 0.2, 0.1)), 0.25, location=(-0.1, 0.1, 0.2), name="Caster")
    scenes.light(theta=40, phi=160, angle=0.1)
    scenes.world((0.2, 0.25, 0.3))
    scenes.camera(45, 20, width=1.1, pixels=(PIXELS, PIXELS))
    scene.thick_surfaces.quality, scene.thick_surfaces.use_scene_lights = "DRAFT", True
    return material


def fabric(**settings):
    colors = scenes.image(noise(8, 8, 3), "Colors")
    mask = scenes.image(net(), "Mask")
    settings = {"opacity_image": mask, "color_image": colors, "sheen": 0.3} | settings
    return _stage(scenes.material("FABRIC", **settings))


def relief(**settings):
    heights = scenes.image(noise(8, 8), "Heights")
    water = {"layer": "WAVES", "level": 0.7, "depth": 0.2, "wave_height": 0.02, "wave_count": 3}
    finish = {"roughness": 0.3, "scatter": 0.1, "murk": 1.0, "ground_specular": 0.3}
    settings = {"height_image": heights, "ground_resolution": 32} | water | finish | settings
    return _stage(scenes.material("RELIEF", **settings))


def settings(material):
    """(path, owner, property) of all that can be set on the material and on the scene."""
    surface = material.thick_surface
    others = {it.name for it in kinds.KINDS.values() if it.identifier != surface.kind}
    groups = {it.identifier: getattr(surface, it.identifier) for it in surface.bl_rna.properties}
    owners = {"": surface, "scene.": bpy.context.scene.thick_surfaces} | {
        f"{name}.": group
        for name, group in groups.items()
        if isinstance(group, bpy.types.PropertyGroup) and name not in (*others, "bake", "rna_type")
    }
    return [
        (prefix + prop.identifier, owner, prop)
        for prefix, owner in owners.items()
        for prop in owner.bl_rna.properties
        if prop.identifier != "name" and not (prop.is_readonly or prop.is_hidden)
    ]


def other_values(owner, prop):
    """Every other item of a choice, or one value well away from the present one."""
    value = getattr(owner, prop.identifier)
    if prop.type == "ENUM":
        return [it.identifier for it in prop.enum_items if it.identifier != value]
    if prop.type == "BOOLEAN":
        return [not value]
    if prop.type == "STRING":
        return ["3/1" if prop.identifier == "draft_floats" else "Other"]
    if prop.type == "POINTER":
        is_image = prop.fixed_type.identifier == "Image"
        return [scenes.image(noise(8, 8, 3, seed=7), "Other")] if is_image else []
    numbers = np.array(value, float)
    low, high = prop.soft_min, prop.soft_max
    less = np.maximum(0.6 * numbers, low)
    moved = np.where(numbers - less > 0.05 * abs(numbers), less, np.minimum(numbers + 0.4, high))
    if prop.type == "INT":
        moved = np.where(moved < numbers, np.floor(moved), np.ceil(moved)).astype(int)
    return [moved.tolist()]


@contextmanager
def changed(material, owner, prop, value):
    """Set one value, and bake if it asks for that, as a user would. Then put all back."""
    before = {(each, it): _value(each, it) for _, each, it in settings(material)}
    _set(material, owner, prop, value)
    try:
        yield
    finally:
        _set(material, owner, prop, before[owner, prop])
        # A bake may have chosen other values too.
        for (each, it), old in before.items():
            if _value(each, it) != old:
                _set(material, each, it, old)


def _value(owner, prop):
    value = getattr(owner, prop.identifier)
    return value[:] if getattr(prop, "is_array", False) else value


def _set(material, owner, prop, value):
    setattr(owner, prop.identifier, value)
    # A choice may need an image that the scene lacks. The preview then says so.
    with suppress(UserError):
        matches = baking_status.settings_match(material, baking_status.parts_of(material))
        if not matches or baking_status.is_stale(material):
            baking.bake(material)
