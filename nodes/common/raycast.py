"""Rays from a shader into the scene: Raycast looks along one, and a portal sends the path on."""

from dataclasses import dataclass
from typing import Any

import bpy

from ..language.graph import Graph, Named, Operand, Value

SEE_THROUGH = ".thick_see_through"
"""An attribute of the faces that `cast_at_solids` passes by."""

# A box has two faces on a ray's way.
_MOST_PASSED = 2
# How far past a face the ray goes on, as a share of its length.
_CLEARANCE = 1e-3


def is_available() -> bool:
    """The Raycast node came with Blender 5.1."""
    return hasattr(bpy.types, "ShaderNodeRaycast")


def reads_attributes() -> bool:
    """It does so from Blender 5.2 on."""
    node: Any = getattr(bpy.types, "ShaderNodeRaycast", None)
    return bool(node and "sample_attribute_items" in node.bl_rna.properties)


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


def cast_at_solids(graph: Graph, start: Value, direction: Value, length: Value | float) -> Hit:
    """As `cast`, past the faces that are marked as see-through. Cycles only."""
    if not reads_attributes():
        return cast(graph, start, direction, length)
    items = {"sample_attribute_items": {"Mark": "VALUE"}}
    gone, left = graph.constant(0.0), length
    other = own = distance = graph.constant(0.0)
    normal = graph.vector(0.0, 0.0)
    for _ in range(_MOST_PASSED + 1):
        inputs = {"Position": direction.madd(gone, start), "Direction": direction, "Length": left}
        found = graph.add("Raycast", {**inputs, "Mark": SEE_THROUGH}, items=items)
        hit, itself = (_or_zero(graph, found[name]) for name in ("Is Hit", "Self Hit"))
        passes, reached = hit * (found["Mark"] > 0.5), gone + found["Hit Distance"]
        stops = hit - passes
        other, own = (1.0 - itself).madd(stops, other), itself.madd(stops, own)
        distance, normal = reached.madd(stops, distance), found["Hit Normal"].madd(stops, normal)
        gone = reached + length * _CLEARANCE
        left = (length - gone) * passes
    return Hit(other, own, distance, normal)


def portal(graph: Graph, color: Operand, start: Value, direction: Value) -> Value:
    """Cycles only."""
    inputs = {"Color": color, "Position": start, "Direction": direction}
    return graph.node("BsdfRayPortal", inputs)[0]


def _or_zero(graph: Graph, value: Value) -> Value:
    """A Blender that lacks the node drops its links, and reads what the socket has under them."""
    return graph.mix(0.0, value, 0.0)
