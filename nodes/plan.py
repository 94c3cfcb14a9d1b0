"""A node group as plain values, before Blender has any of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import bpy

Key = int | str
"""A socket's position or name."""

GROUP_INPUT = "NodeGroupInput"
SOCKET_TYPES = {
    **{"Float": "VALUE", "Vector": "VECTOR", "Color": "RGBA"},
    **{"Shader": "SHADER", "Geometry": "GEOMETRY"},
}
"""From the names that an interface has for them to those that a socket has."""


@dataclass(eq=False)
class Section:
    """The nodes that have this go into one subgroup."""

    label: str


@dataclass(eq=False)
class Node:
    """`kind` is Blender's identifier, and `settings` are the node's properties."""

    kind: str
    settings: dict[str, Any] = field(default_factory=dict)
    inputs: list[tuple[Key, Any]] = field(default_factory=list)
    """A `Port` to link, or a constant. A socket may have several."""
    section: Section | None = None
    items: dict[str, dict[str, str]] = field(default_factory=dict)
    """Sockets that the node is given: their types by name, for each collection of them."""
    zone_end: Node | None = None
    constant: float | None = None
    """What a Value node gives."""

    def sources(self) -> Iterator[Port]:
        return (it for _, it in self.inputs if isinstance(it, Port))


class Port(NamedTuple):
    """A node's output."""

    node: Node
    key: Key
    name: str
    type: str


class Socket(NamedTuple):
    """Of a group's interface."""

    name: str
    type: str
    description: str = ""


@dataclass
class Plan:
    """One tree. Each node comes after those that it reads."""

    name: str
    description: str = ""
    kind: str = "ShaderNodeTree"
    inputs: list[Socket] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    outputs: list[tuple[str, Port]] = field(default_factory=list)

    def prune(self) -> None:
        """Drop the nodes that lead to no output."""
        needed = {port.node for _, port in self.outputs}
        for node in reversed(self.nodes):
            if node in needed:
                needed.update(it.node for it in node.sources())
        self.nodes = [it for it in self.nodes if it in needed]


def output_of(node: Node, key: Key, tree_kind: str) -> Port:
    """Its output of this position or name."""
    for items in (node.zone_end or node).items.values():
        if isinstance(key, str) and key in items:
            return Port(node, key, key, items[key])
    if group := node.settings.get("node_tree"):
        found = _by_key(
            (it.name, SOCKET_TYPES[it.socket_type.removeprefix("NodeSocket")], True)
            for it in group.interface.items_tree
            if it.in_out == "OUTPUT"
        )
    else:
        choices = tuple(it for it in node.settings.items() if isinstance(it[1], str))
        found = _outputs(tree_kind, node.kind, choices)
    return Port(node, *found[key])


def output_names(node: Node, tree_kind: str) -> list[str]:
    """Of a node that has no settings."""
    return [it for it in _outputs(tree_kind, node.kind, ()) if isinstance(it, str)]


@cache
def _outputs(
    tree_kind: str, kind: str, choices: tuple[tuple[str, str], ...]
) -> dict[Key, tuple[int, str, str]]:
    """Read from a real node, since they differ between Blender's versions."""
    scratch: Any = bpy.data.temp_data()
    with scratch as data:
        node = data.node_groups.new("Sample", tree_kind).nodes.new(kind)
        for name, choice in choices:
            setattr(node, name, choice)
        return _by_key((it.name, it.type, it.enabled) for it in node.outputs)


def _by_key(sockets: Iterable[tuple[str, str, bool]]) -> dict[Key, tuple[int, str, str]]:
    found: dict[Key, tuple[int, str, str]] = {}
    for index, (name, socket_type, is_enabled) in enumerate(sockets):
        found[index] = index, name, socket_type
        if is_enabled:
            found.setdefault(name, found[index])
    return found
