"""The one light that a relief's nodes know of.

A shader node cannot ask where light comes from, yet self-shadows and caustics depend on it. So
drivers hand the strongest light's direction to the group, with an estimate of its share.
"""

import math
from typing import Any

import bpy
from mathutils import Vector

from ..materials.cache import BoundedCache
from ..materials.lighting import world
from ..materials.lighting.lamps import from_lamp, rendered_objects
from . import animation

# Mean brightness of environment images, by session ID: reading one takes a while.
_image_means: BoundedCache[int, float] = BoundedCache(16)


def find(material: bpy.types.Material) -> tuple[Any, float]:
    """The strongest light where the material is used, or None, and its share of all light."""
    scene: Any = bpy.context.scene
    user = next((obj for obj in scene.objects if material.name in obj.material_slots), None)
    place = user.matrix_world.translation if user else Vector()
    lights = [obj for obj in rendered_objects(scene.collection) if obj.type == "LIGHT"]
    irradiance = {it: from_lamp(it.data, it.matrix_world).strength_at(place[:]) for it in lights}
    strongest = max(lights, key=irradiance.__getitem__, default=None)
    if strongest is None or irradiance[strongest] <= 0.0:
        return None, 0.0
    # A light meets the ground at a slant, while the whole sky shines on it.
    total = sum(irradiance.values()) + math.pi * _sky_radiance(world.of_world(scene.world)) / 0.75
    # Coarse steps are exact as 32-bit floats, and spare the render a restart at every nudge.
    return strongest, round(32 * irradiance[strongest] / total) / 32


def drive(socket: Any, light: Any) -> None:
    """Make a vector socket follow a sun's Z axis, or another light's position."""
    column = 2 if light.data.type == "SUN" else 3
    for index in range(3):
        socket.default_value[index] = light.matrix_world[index][column]
        variable = animation.drive(socket, index, "light").driver.variables.new()
        variable.name = "light"
        variable.targets[0].id = light
        variable.targets[0].data_path = f"matrix_world[{column}][{index}]"


def _sky_radiance(sky: world.Sky) -> float:
    """Exact for a colour or an image; any other sky counts as white."""
    if sky.unread_strength is not None:
        return sky.unread_strength
    uid = sky.picture
    picture = _image_means.get(uid, lambda: _upper_mean(uid)) if isinstance(uid, int) else 1.0
    return picture * sum(sky.tint) / 3.0


def _upper_mean(uid: int) -> float:
    values = world.radiance(next(it for it in bpy.data.images if it.session_uid == uid))
    return 0.0 if values is None else float(values[len(values) // 2 :, ::7, :3].mean())
