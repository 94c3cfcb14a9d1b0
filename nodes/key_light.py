"""The one light that a relief's nodes know of.

A shader node cannot ask where light comes from, yet self-shadows and caustics depend on it. So
drivers hand the strongest light's direction to the group, with an estimate of its share.
"""

import math
from collections.abc import Iterator
from typing import Any

import bpy
from mathutils import Vector

from ..materials.cache import BoundedCache
from ..materials.lighting import world
from ..materials.lighting.lamps import from_lamp, rendered_objects
from . import animation

_VARIABLE = "light"

# Mean brightness of environment images: reading one takes a while.
_image_means: BoundedCache[tuple[Any, ...], float] = BoundedCache(16)


def find(material: bpy.types.Material) -> tuple[Any, float]:
    """The strongest light where the material is used, or None, and its share of all light.

    Of several lit scenes that use it, the active one comes first, then the one followed so far.
    """
    return next(_of_each_scene(material), (None, 0.0))


def warning(material: bpy.types.Material) -> str | None:
    """What to tell the user when one light has to do for scenes that are lit differently."""
    followed = _followed(material)
    if followed and len({light for light, _ in _of_each_scene(material)}) > 1:
        return (
            f'Self-shadows and caustics follow "{followed.name}", which is not the strongest light '
            "of every scene that has this material. Give the other scenes a copy of it."
        )
    return None


def _of_each_scene(material: bpy.types.Material) -> Iterator[tuple[Any, float]]:
    active: Any = bpy.context.scene
    followed = _followed(material)
    home = followed.users_scene if followed else ()
    scenes = sorted(bpy.data.scenes, key=lambda scene: (scene != active, scene not in home))
    users = {scene: user for scene in scenes if (user := _user(material, scene.objects))}
    # Geometry Nodes can give a mesh a material that is in no object's slots.
    for scene in users or [it for it in scenes if it in home][:1] or [active]:
        place = _world_matrix(users[scene]).translation if users else Vector()
        if found := _strongest(scene, place):
            yield found


def _followed(material: bpy.types.Material) -> Any:
    """The light that the material's drivers read now, if any."""
    animation: Any = material.node_tree and material.node_tree.animation_data
    drivers = (curve.driver for curve in animation.drivers) if animation else ()
    targets = (it.variables[_VARIABLE].targets[0].id for it in drivers if _VARIABLE in it.variables)
    return next((it for it in targets if getattr(it, "type", "") == "LIGHT"), None)


def _user(material: bpy.types.Material, objects: Any) -> Any:
    """The first object that has the material, or that instances a collection in which one has."""
    for obj in objects:
        if any(slot.material == material for slot in obj.material_slots):
            return obj
        if obj.instance_collection and _user(material, obj.instance_collection.all_objects):
            return obj
    return None


def _world_matrix(obj: Any) -> Any:
    """Until its scene has been evaluated, as after opening a file, an object is at the origin."""
    if not obj.matrix_world.is_identity:
        return obj.matrix_world
    if obj.parent:
        return _world_matrix(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis
    return obj.matrix_basis


def _strongest(scene: Any, place: Vector) -> tuple[Any, float] | None:
    lights = [obj for obj in rendered_objects(scene.collection) if obj.type == "LIGHT"]
    irradiance = {it: from_lamp(it.data, _world_matrix(it)).strength_at(place[:]) for it in lights}
    strongest = max(lights, key=irradiance.__getitem__, default=None)
    if strongest is None or irradiance[strongest] <= 0.0:
        return None
    # A light meets the ground at a slant, while the whole sky shines on it.
    total = sum(irradiance.values()) + math.pi * _sky_radiance(world.of_world(scene.world)) / 0.75
    # Coarse steps are exact as 32-bit floats, and spare the render a restart at every nudge.
    return strongest, round(32 * irradiance[strongest] / total) / 32


def drive(socket: Any, light: Any) -> None:
    """Make a vector socket follow a sun's Z axis, or another light's position."""
    column = 2 if light.data.type == "SUN" else 3
    for index in range(3):
        socket.default_value[index] = _world_matrix(light)[index][column]
        variable = animation.drive(socket, index, _VARIABLE).driver.variables.new()
        variable.name = _VARIABLE
        variable.targets[0].id = light
        variable.targets[0].data_path = f"matrix_world[{column}][{index}]"


def _sky_radiance(sky: world.Sky) -> float:
    """Exact for a colour or an image; any other sky counts as white."""
    if sky.unread_strength is not None:
        return sky.unread_strength
    picture = 1.0
    if image := next((it for it in bpy.data.images if it.session_uid == sky.picture), None):
        key = image.session_uid, image.filepath, image.colorspace_settings.name
        picture = _image_means.get(key, lambda: _upper_mean(image))
    return picture * sum(sky.tint) / 3.0


def _upper_mean(image: bpy.types.Image) -> float:
    values = world.radiance(image)
    return 0.0 if values is None else float(values[len(values) // 2 :, ::7, :3].mean())
