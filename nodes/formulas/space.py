"""Directions over a relief: `relief/space.glsl`."""

from ..language.graph import Value


def clamp_to_hemisphere(direction: Value, normal: Value, least: Value | float) -> Value:
    """`direction`, turned if need be to a cosine of `least` with `normal`."""
    return normal.madd((least - direction.dot(normal)).max(0.0), direction).unit()
