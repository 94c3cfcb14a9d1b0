"""A straight ray under a curved mesh: `relief/curved_path.glsl`."""

from ...materials.relief.constants import TIGHT_CURVE
from ..language.graph import Operand, Value

FAR = 1e9
"""The distance to what a ray never meets. The shaders have NO_HIT."""


def faded_turn(turn: Value, depth: Value) -> Value:
    """A change of the normal. A curve that is tight for the depth counts as flat."""
    tight = turn.dot(turn) * (depth * depth / TIGHT_CURVE**2)
    return turn / tight.madd(tight, 1.0)


def sinking_distance(fall: Value, bend: Value, drop: Operand) -> Value:
    """When a ray that sinks by `fall` is first `drop` under a mesh that bends away; else FAR."""
    square = (bend * drop).madd(-2.0, fall * fall)
    never = (square < 0.0) * (fall.graph.math("GREATER_THAN", drop, 0.0))
    return never.madd(FAR, drop / (fall + square.sqrt()) * 2.0)


def nearest_distance(fall: Value, bend: Value, drop: Operand) -> Value:
    """The distance to that depth, or to the deepest point if the ray comes no further."""
    deepest = fall / bend.max(1.0 / FAR)
    return sinking_distance(fall, bend, drop).min(deepest)


def turned(vector: Value, before: Value, after: Value) -> Value:
    """`vector` after the shortest rotation from one unit normal to another."""
    halfway = before + after
    mirrored = halfway.madd(vector.dot(halfway) / (-1.0 - before.dot(after)), vector)
    return after.madd(vector.dot(before) * 2.0, mirrored)
