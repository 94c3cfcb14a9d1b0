"""The one light that a relief's nodes know of.

A shader node cannot ask where light comes from, yet self-shadows and caustics depend on it. So
drivers hand the strongest light's direction to the group, with an estimate of its share.
"""

import math
from typing import Any

import bpy
from mathutils import Vector

from . import animation

# Mean brightness of environment images, by session ID: reading one takes a while.
_image_means: dict[int, float] = {}


def find(material: bpy.types.Material) -> tuple[Any, float]:
    """The strongest light where the material is used, or None, and its share of all light."""
    scene: Any = bpy.context.scene
    user = next((obj for obj in scene.objects if material.name in obj.material_slots), None)
    place = user.matrix_world.translation if user else Vector()
    lights = [obj for obj in scene.objects if obj.type == "LIGHT" and not obj.hide_render]
    irradiance = {light: _irradiance(light, place) for light in lights}
    strongest = max(lights, key=irradiance.__getitem__, default=None)
    if strongest is None or irradiance[strongest] <= 0.0:
        return None, 0.0
    # A light meets the ground at a slant, while the whole sky shines on it.
    total = sum(irradiance.values()) + math.pi * _world_radiance(scene.world) / 0.75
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


def _irradiance(light: Any, place: Vector) -> float:
    data = light.data
    power = float(data.energy * 2.0**data.exposure * sum(data.color) / 3.0)
    if data.type == "SUN":
        return power
    spread = math.pi if data.type == "AREA" else 4.0 * math.pi
    return power / (spread * max((light.matrix_world.translation - place).length_squared, 1e-6))


def _world_radiance(world: Any) -> float:
    """Exact for a colour or an image; any other sky counts as white."""
    if world is None:
        return 0.0
    nodes = world.node_tree.nodes if world.node_tree else ()
    background = next((node for node in nodes if node.type == "BACKGROUND"), None)
    if background is None:
        return float(sum(world.color)) / 3.0
    color, strength = background.inputs["Color"], float(background.inputs["Strength"].default_value)
    if not color.is_linked:
        return strength * float(sum(color.default_value[:3])) / 3.0
    image = next((node.image for node in nodes if node.type == "TEX_ENVIRONMENT"), None)
    return strength * (_upper_mean(image) if image else 1.0)


def _upper_mean(image: Any) -> float:
    if image.session_uid not in _image_means:
        import numpy as np

        pixels = np.empty(len(image.pixels), np.float32)
        image.pixels.foreach_get(pixels)
        colors = pixels.reshape(-1, max(image.channels, 1))[:, :3]
        sky = np.nan_to_num(colors[len(colors) // 2 :: 7])
        _image_means[image.session_uid] = float(sky.mean()) if sky.size else 0.0
    return _image_means[image.session_uid]
