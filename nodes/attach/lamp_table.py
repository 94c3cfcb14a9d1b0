"""Tells a relief's nodes of the scene's lamps, with no add-on and with no lamp in the material.

A shader node cannot ask where light comes from, yet traced shadows and caustics depend on it. So
each scene has a custom property, a table of vectors, which an Attribute node can read:

| Entry        | x, y, z                                          | w                            |
|--------------|--------------------------------------------------|------------------------------|
| place0 ...   | Its position, or the direction toward a sun      | -1, or 0 for a sun           |
| cone0 ...    | With w, its share toward d: clamp(d · xyz + w)   |                              |
| power0 ...   | The irradiance at a distance of 1                | Its radius, squared          |
| ambient      | The irradiance from the world and the other suns |                              |
| rest         | The power of all other lamps together            |                              |
| low, high    | The corners of the box that holds those          |                              |

Drivers keep the first three up with the lamps, frame by frame. The last four are there a second
time, for EEVEE, which reads only the first slot.
"""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import bpy
from mathutils import Matrix, Vector

from ...host.caches import BoundedCache
from ...lighting import lamps, world
from ...lighting.lamps import Light
from ...materials import kinds, node_state
from ..common.lamp_names import FOR_ONE_SLOT, READS_LAMPS, SLOTS, TABLE, path_of
from . import animation

# The mean cosine at which a sun that has no slot is taken to meet the ground.
_TYPICAL_COSINE = 0.75
_DEEPEST_INSTANCES = 8

# Mean colours of environment images: reading one takes a while.
_image_means: BoundedCache[tuple[Any, ...], Vector] = BoundedCache(16)


@dataclass(frozen=True)
class _Lamp:
    light: Light
    obj: Any
    can_have_slot: bool
    """It is an object of the scene's own, which lights all objects, in each view layer."""


def follow(scene: Any, edited: Iterable[bpy.types.Material]) -> None:
    """Keep the scene's table current, or start it if one of these materials needs it."""
    if TABLE in scene or any(map(_reads_lamps, edited)):
        _keep(scene)


def keep_all() -> None:
    """Give each scene its table while the file has a material that reads it, and else none."""
    is_needed = any(map(_reads_lamps, kinds.touched_materials()))
    scenes: Any = bpy.data.scenes
    for scene in scenes:
        if is_needed:
            _keep(scene)
        elif TABLE in scene and scene.is_editable:
            _remove(scene)


def type_if_followed(material: bpy.types.Material) -> str | None:
    """For a group that has drivers on a lamp: the type of the scene's chief lamp, if it has one.

    It is "OTHER" if the drivers read another, so that the group is built anew.
    """
    chief = next((lamp.obj for lamp in _by_importance(bpy.context.scene)), None)
    data: Any = material.node_tree.animation_data
    drivers = (curve.driver for curve in data.drivers) if data else ()
    targets = {variable.targets[0].id for driver in drivers for variable in driver.variables}
    return chief and (str(chief.data.type) if chief in targets else "OTHER")


def _reads_lamps(material: bpy.types.Material) -> bool:
    return any(READS_LAMPS in node.node_tree for node in node_state.group_nodes(material))


def _keep(scene: Any) -> None:
    """Writes only what differs, so that updates come to rest."""
    if not scene.is_editable:
        return
    found = _by_importance(scene)
    slotted = [lamp for lamp in found if lamp.can_have_slot][:SLOTS]
    formulas = [_formulas(lamp.obj) for lamp in slotted]
    facts = repr(([lamp.obj.name_full for lamp in slotted], formulas))
    digest = hashlib.sha256(facts.encode()).hexdigest()[:16]
    targets = {variable.targets[0].id for it in _drivers(scene) for variable in it.driver.variables}
    if scene.get(TABLE, {}).get("digest") != digest or targets != {lamp.obj for lamp in slotted}:
        _remove(scene)
        scene[TABLE] = {"digest": digest}
        for slot, (lamp, slots) in enumerate(zip(slotted, formulas, strict=True)):
            for name, expressions in slots.items():
                _drive(scene, f"{name}{slot}", lamp.obj, expressions)
    table = scene[TABLE]
    entries = {
        prefix + name: value
        for prefix, read in (("", slotted), (FOR_ONE_SLOT, slotted[:1]))
        for name, value in _background(scene, [it.light for it in found if it not in read]).items()
    }
    for name, value in entries.items():
        if name not in table or tuple(table[name]) != value[:]:
            table[name] = value[:]
            scene.update_tag()


def _drivers(scene: Any) -> list[Any]:
    curves = scene.animation_data.drivers if scene.animation_data else ()
    return [curve for curve in curves if curve.data_path.startswith(f'["{TABLE}"]')]


def _remove(scene: Any) -> None:
    for curve in _drivers(scene):
        scene.animation_data.drivers.remove(curve)
    animation.clear_if_empty(scene)
    scene.pop(TABLE, None)


def _by_importance(scene: Any) -> list[_Lamp]:
    """Suns by their strength; then the other lamps, by theirs at the camera."""
    eye = lamps.world_matrix(scene.camera).translation[:] if scene.camera else (0.0, 0.0, 0.0)
    layers = [_excluded(layer.layer_collection) for layer in scene.view_layers if layer.use]
    found = []
    for obj, matrix, is_instance in _rendered_lamps(scene.collection, Matrix(), 0):
        shown = [
            is_instance or not (left_out and left_out.issuperset(obj.users_collection))
            for left_out in layers
        ]
        if any(shown):
            is_plain = not obj.light_linking.receiver_collection
            is_fit = all(shown) and is_plain and not is_instance
            found.append(_Lamp(lamps.from_lamp(obj.data, matrix), obj, is_fit))
    return sorted(found, key=lambda it: (it.light.kind != "SUN", -it.light.strength_at(eye)))


def _excluded(layer_collection: Any) -> set[Any]:
    """The collections that a view layer leaves out. Its list of objects may not be made yet."""
    found = {layer_collection.collection} if layer_collection.exclude else set()
    return found.union(*map(_excluded, layer_collection.children))


def _rendered_lamps(collection: Any, placed: Any, depth: int) -> Iterator[tuple[Any, Any, bool]]:
    """Each with its matrix, and whether it is in an instance of a collection."""
    for obj in lamps.rendered_objects(collection):
        if obj.type == "LIGHT":
            yield obj, placed @ lamps.world_matrix(obj), depth > 0
        elif obj.instance_type == "COLLECTION" and obj.instance_collection:
            inner = obj.instance_collection
            matrix = placed @ lamps.world_matrix(obj) @ Matrix.Translation(-inner.instance_offset)
            if depth < _DEEPEST_INSTANCES:
                yield from _rendered_lamps(inner, matrix, depth + 1)


_VARIABLES = {
    **{f"p{axis}": f"matrix_world[3][{index}]" for index, axis in enumerate("xyz")},
    **{f"z{axis}": f"matrix_world[2][{index}]" for index, axis in enumerate("xyz")},
    **{name: f"data.color[{index}]" for index, name in enumerate(("red", "green", "blue"))},
    "energy": "data.energy",
    "hidden": "hide_render",
}


def _formulas(obj: Any) -> dict[str, list[str | float]]:
    """A slot's entries, as numbers or as expressions in `_VARIABLES` that need no Python."""
    light = lamps.from_lamp(obj.data, Matrix.Diagonal((*obj.scale, 1.0)), at_unit_power=True)
    axis = [f"z{name} / sqrt(zx * zx + zy * zy + zz * zz)" for name in "xyz"]
    least, sharpness, gain = _cone(light)
    power = [
        f"max(energy * {name}, 0) * (1 - hidden) * {factor * gain:.4g}"
        for name, factor in zip(("red", "green", "blue"), light.power, strict=True)
    ]
    if light.kind == "SUN":
        return {"place": [*axis, 0.0], "cone": [0.0, 0.0, 0.0, 1.0], "power": [*power, 0.0]}
    cone = [f"{it} * {sharpness:.4g}" if sharpness else 0.0 for it in axis]
    return {
        "place": ["px", "py", "pz", -1.0],
        "cone": [*cone, -least * sharpness if sharpness else 1.0],
        "power": [*power, light.radius**2],
    }


def _cone(light: Light) -> tuple[float, float, float]:
    """The cosine at which its light ends, how fast it rises from there, and its greatest gain."""
    if light.kind == "SPOT":
        return light.cone_cosine, light.cone_sharpness, 1.0
    if light.kind != "AREA":
        return -1.0, 0.0, 1.0
    least = light.spread_cotangent / math.hypot(1.0, light.spread_cotangent)
    return least, 1.0 / (1.0 - least), math.pi * light.radius**2 * light.spread_gain


def _drive(scene: Any, name: str, obj: Any, parts: list[str | float]) -> None:
    scene[TABLE][name] = [0.0 if isinstance(part, str) else part for part in parts]
    for index, expression in enumerate(parts):
        if isinstance(expression, str):
            driver = animation.drive(scene, index, expression, path_of(name)).driver
            for label, path in _VARIABLES.items():
                if label in expression:
                    variable = driver.variables.new()
                    variable.name = label
                    variable.targets[0].id, variable.targets[0].data_path = obj, path


def _background(scene: Any, others: list[Light]) -> dict[str, Vector]:
    """The entries for all the light that has no slot."""
    ambient, rest = math.pi * _sky_radiance(world.of_world(scene.world)), Vector()
    for light in others:
        power = Vector([max(channel, 0.0) for channel in light.power])
        if light.kind == "SUN":
            ambient += power * _TYPICAL_COSINE
        else:
            rest += power * _cone(light)[2]
    places = [light.position for light in others if light.kind != "SUN"] or [(0.0, 0.0, 0.0)]
    low, high = (Vector(list(map(end, zip(*places, strict=True)))) for end in (min, max))
    return {"ambient": ambient, "rest": rest, "low": low, "high": high}


def _sky_radiance(sky: world.Sky) -> Vector:
    """Exact for a colour or an image; any other sky counts as white."""
    if sky.unread_strength is not None:
        return Vector((sky.unread_strength,) * 3)
    images = (it for it in bpy.data.images if it.session_uid == sky.picture)
    if sky.picture is None or (image := next(images, None)) is None:
        return Vector(sky.tint)
    key = image.session_uid, image.filepath, image.colorspace_settings.name
    return Vector(sky.tint) * _image_means.get(key, lambda: _upper_mean(image))


def _upper_mean(image: bpy.types.Image) -> Vector:
    values = world.radiance(image)
    if values is None:
        return Vector()
    means = values[len(values) // 2 :, ::7, :3].mean(axis=(0, 1)).tolist()
    return Vector((means * 3)[:3])
