"""Carry a setting's keyframes over to a node's socket.

Without the add-on, Blender cannot resolve `thick_surface...`, so neither the material's own curves
nor a driver that reads a setting would run. The socket gets a driver of its own instead: the
expression is `frame`, which needs no Python, and the driver's curve is a copy of the keyframes.
"""

from typing import Any

import bpy

from ...materials.keyframes import active_curves, slot_curves

Curves = dict[tuple[str, int], bpy.types.FCurve]

_PREFIX = "thick_surface."
# In this order: setting a handle's type moves the handle.
_KEY_FIELDS = (
    *("co", "interpolation", "easing", "back", "amplitude", "period"),
    *("handle_left_type", "handle_right_type", "handle_left", "handle_right"),
)


def curves_of(material: bpy.types.Material) -> Curves:
    """The curves that move our settings, by path under `thick_surface` and array index."""
    return {
        (_path(curve), curve.array_index): curve
        for curve in active_curves(material)
        if curve.data_path.startswith(_PREFIX)
    }


def in_strips(material: bpy.types.Material) -> bool:
    """Whether NLA strips move any of our settings. Those are not carried over."""
    data: Any = material.animation_data
    return data is not None and any(
        curve.data_path.startswith(_PREFIX)
        for track in data.nla_tracks
        for strip in track.strips
        if not track.mute
        for curve in slot_curves(strip.action, strip.action_slot)
    )


def describe(curve: Any) -> list[Any]:
    """Plain values that differ whenever two curves do."""
    keys = [[plain(getattr(key, name)) for name in _KEY_FIELDS] for key in curve.keyframe_points]
    facts = [curve.extrapolation, keys, [_fields(modifier) for modifier in curve.modifiers]]
    if driver := curve.driver:
        targets = [[v.name, v.type, *map(_fields, v.targets)] for v in driver.variables]
        facts += [driver.type, driver.expression, targets]
    return facts


def copy(source: Any, socket: Any, index: int) -> None:
    """Make one component of the socket move as `source` does. Index -1 is a plain number."""
    if source.driver:
        data = socket.id_data.animation_data or socket.id_data.animation_data_create()
        curve = data.drivers.from_existing(src_driver=source)
        curve.data_path, curve.array_index = socket.path_from_id("default_value"), max(index, 0)
        return
    curve = drive(socket, index, "frame")
    curve.extrapolation, curve.auto_smoothing = source.extrapolation, source.auto_smoothing
    curve.keyframe_points.add(len(source.keyframe_points))
    for key, original in zip(curve.keyframe_points, source.keyframe_points, strict=True):
        for name in _KEY_FIELDS:
            setattr(key, name, getattr(original, name))
    for original in source.modifiers:
        modifier = curve.modifiers.new(original.type)
        for name, value in _fields(original).items():
            setattr(modifier, name, value)
        for point in getattr(original, "control_points", ()):
            added = modifier.control_points.add(point.frame)
            added.min, added.max = point.min, point.max


def drive(owner: Any, index: int, expression: str, path: str = "default_value") -> Any:
    """A new driver, by default on a socket, with a curve that passes its value on unchanged."""
    curve = owner.driver_add(path, index)
    curve.keyframe_points.clear()
    for modifier in list(curve.modifiers):
        curve.modifiers.remove(modifier)
    curve.driver.expression = expression
    return curve


def drive_by_scene(socket: Any, expression: str, **paths: str) -> None:
    """The expression's variables are these properties of whichever scene is being evaluated."""
    driver = drive(socket, -1, expression).driver
    for name, path in paths.items():
        variable = driver.variables.new()
        variable.name, variable.type = name, "CONTEXT_PROP"
        variable.targets[0].context_property = "ACTIVE_SCENE"
        variable.targets[0].data_path = path


def clear_if_empty(owner: Any) -> None:
    """Remove a data-block's animation data, if nothing is left in it."""
    data = owner.animation_data
    if data and not (data.action or data.drivers or data.nla_tracks):
        owner.animation_data_clear()


def plain(value: Any) -> Any:
    """A property's value as JSON would give it back."""
    if isinstance(value, bpy.types.ID):
        return value.name_full
    return value if value is None or isinstance(value, str | int | float) else list(value)


def _path(curve: Any) -> str:
    """The panel shows the thickness under a second name when it is a length."""
    path: str = curve.data_path.removeprefix(_PREFIX)
    return "fabric.thickness" if path == "fabric.thickness_length" else path


def _fields(struct: Any) -> dict[str, Any]:
    return {
        field.identifier: plain(getattr(struct, field.identifier))
        for field in struct.bl_rna.properties
        if not field.is_readonly
    }
