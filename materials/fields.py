"""Declarations of the sorts of setting that every kind has."""

from typing import Any

import bpy
from bpy.props import FloatProperty, FloatVectorProperty, IntProperty, PointerProperty

BAKED: Any = {"options": set()}
"""For a setting that goes into a bake, and so cannot take keyframes."""


def image(name: str, description: str) -> Any:
    return PointerProperty(type=bpy.types.Image, name=name, description=description)


def color(
    name: str, description: str, default: tuple[float, ...] = (1.0, 1.0, 1.0), **more: Any
) -> Any:
    limits: Any = {"min": 0.0, "max": 1.0, **more}
    return FloatVectorProperty(
        name=name, description=description, subtype="COLOR", default=default, **limits
    )


def factor(name: str, description: str, default: float, **more: Any) -> Any:
    limits: Any = {"min": 0.0, "max": 1.0, **more}
    return FloatProperty(
        name=name, description=description, subtype="FACTOR", default=default, **limits
    )


def length(name: str, description: str, default: float, soft_max: float, low: float = 0.0) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        subtype="DISTANCE",
        default=default,
        min=low,
        max=1e4,
        soft_max=soft_max,
        step=soft_max / 2,
        precision=3,
    )


def seed(description: str, **more: Any) -> Any:
    return IntProperty(name="Seed", description=description, min=0, max=1_000_000, **more)
