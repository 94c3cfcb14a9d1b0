"""Whether a material's setting is animated."""

from typing import Any

import bpy


def is_animated(material: bpy.types.Material, *paths: str) -> bool:
    """Whether one of these paths under `thick_surface` has a driver, or keys in any action."""
    animation: Any = material.animation_data
    if animation is None:
        return False
    curves = list(animation.drivers)
    strips = [strip for track in animation.nla_tracks for strip in track.strips]
    for action in filter(None, (user.action for user in (animation, *strips))):
        bags = [bag for layer in action.layers for s in layer.strips for bag in s.channelbags]
        curves += [curve for bag in bags for curve in bag.fcurves]
    return any(curve.data_path.removeprefix("thick_surface.") in paths for curve in curves)
