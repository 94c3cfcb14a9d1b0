"""Whether a material's setting is animated, and that animation in another unit."""

from typing import Any

import bpy

from .errors import UserError

# The fields of each F-curve modifier that are in the unit of the curve's value.
_VALUE_FIELDS = {
    "NOISE": ("strength",),
    "LIMITS": ("min_y", "max_y"),
    "FNGENERATOR": ("amplitude", "value_offset"),
    "ENVELOPE": ("reference_value", "default_min", "default_max"),
}


def is_animated(material: bpy.types.Material, *paths: str) -> bool:
    """Whether one of these paths under `thick_surface` has a driver, or keys in any action."""
    animation: Any = material.animation_data
    return animation is not None and bool(
        _on_paths(animation.drivers, paths)
        or any(_keyed(player, paths) for player in _players(animation))
    )


def scale(material: bpy.types.Material, factor: float, *paths: str) -> None:
    """Multiply all that keys and drivers give these paths. Whoever shares an action keeps it."""
    animation: Any = material.animation_data
    if animation is None:
        return
    players = [player for player in _players(animation) if _keyed(player, paths)]
    if any(player.action.library for player in players):
        raise UserError(
            f'"{material.name}" is animated by an action from a library. Make the action local.'
        )
    copies: dict[Any, Any] = {}
    for player in players:
        action, slot = player.action, player.action_slot
        if set(slot.users()) - {material}:
            copies[action] = copies.get(action) or action.copy()
            player.action = copies[action]
            player.action_slot = player.action.slots[slot.identifier]
    keyed = {curve for player in players for curve in _keyed(player, paths)}
    for curve in (*keyed, *_on_paths(animation.drivers, paths)):
        _scale_curve(curve, factor)


def _players(animation: Any) -> list[Any]:
    """What has an action and a slot: the animation data itself, and its NLA strips."""
    found = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    for player in found:
        found += getattr(player, "strips", ())  # Those inside a meta strip.
    return [player for player in found if player.action and player.action_slot]


def _keyed(player: Any, paths: tuple[str, ...]) -> list[Any]:
    strips = (strip for layer in player.action.layers for strip in layer.strips)
    bags = filter(None, (strip.channelbag(player.action_slot) for strip in strips))
    return _on_paths((curve for bag in bags for curve in bag.fcurves), paths)


def _on_paths(curves: Any, paths: tuple[str, ...]) -> list[Any]:
    return [curve for curve in curves if curve.data_path.removeprefix("thick_surface.") in paths]


def _scale_curve(curve: Any, factor: float) -> None:
    keys = curve.keyframe_points
    generated = any(it.type in ("GENERATOR", "FNGENERATOR") for it in curve.modifiers)
    if curve.driver and not len(keys) and not generated:
        # A driver's curve maps its result to the value. With no keys, it passes it on as it is.
        for value in (0.0, 1.0):
            keys.insert(value, value).interpolation = "LINEAR"
        curve.extrapolation = "LINEAR"
    for key in keys:
        for point in (key.co, key.handle_left, key.handle_right):
            point.y *= factor
        key.amplitude *= factor
    for modifier in curve.modifiers:
        for name in _VALUE_FIELDS.get(modifier.type, ()):
            setattr(modifier, name, getattr(modifier, name) * factor)
        for point in getattr(modifier, "control_points", ()):
            point.min, point.max = point.min * factor, point.max * factor
        if modifier.type == "GENERATOR":
            # A product of factors (a x + b) is scaled by scaling one of them.
            terms = len(modifier.coefficients) if modifier.mode == "POLYNOMIAL" else 2
            for index in range(terms):
                modifier.coefficients[index] *= factor
    curve.update()


def active_curves(owner: Any) -> list[Any]:
    """The curves of a data-block's active action, then its drivers, which override them."""
    data = owner.animation_data
    curves = (*slot_curves(data.action, data.action_slot), *data.drivers) if data else ()
    return [
        curve
        for curve in curves
        if not curve.mute and (curve.driver or len(curve.keyframe_points) or len(curve.modifiers))
    ]


def slot_curves(action: Any, slot: Any) -> list[Any]:
    """The curves that an action has for one slot."""
    if action is None or slot is None:
        return []
    bags = (strip.channelbag(slot) for layer in action.layers for strip in layer.strips)
    return [curve for bag in bags if bag for curve in bag.fcurves]
