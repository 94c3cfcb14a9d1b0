"""Rays from a shader into the scene: Raycast looks along one, and a portal sends the path on."""

from dataclasses import dataclass

import bpy

from ..language.graph import Graph, Named, Operand, Value


def is_available() -> bool:
    """The Raycast node came with Blender 5.1."""
    return hasattr(bpy.types, "ShaderNodeRaycast")


@dataclass(frozen=True)
class Hit(Named):
    """`other` is 1 on another object, `own` on the one being shaded. Both are 0 on a miss."""

    other: Value
    own: Value
    distance: Value
    normal: Value


def cast(graph: Graph, start: Value, direction: Value, length: Operand, own: bool = False) -> Hit:
    """A length of 0 costs nothing. With `own`, the ray meets only the object being shaded."""
    inputs = {"Position": start, "Direction": direction, "Length": length}
    found = graph.node("Raycast", inputs, only_local=own)
    hit, itself = (_or_zero(graph, found[name]) for name in ("Is Hit", "Self Hit"))
    return Hit(hit - itself, itself, found["Hit Distance"], found["Hit Normal"])


def portal(graph: Graph, color: Operand, start: Value, direction: Value) -> Value:
    """Cycles only."""
    inputs = {"Color": color, "Position": start, "Direction": direction}
    return graph.node("BsdfRayPortal", inputs)[0]


def _or_zero(graph: Graph, value: Value) -> Value:
    """A Blender that lacks the node drops its links, and reads what the socket has under them."""
    return graph.mix(0.0, value, 0.0)
