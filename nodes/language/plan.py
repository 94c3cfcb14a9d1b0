"""A node group as plain values, before Blender has any of it. Its nodes are `graphs.model`'s."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import bpy

from ...materials.graphs.model import Node, Output

GROUP_INPUT = "GroupInput"
SOCKET_TYPES = {
    "Float": "VALUE",
    "Vector": "VECTOR",
    "Color": "RGBA",
    "Shader": "SHADER",
    "Geometry": "GEOMETRY",
}
"""From the names that an interface has for them to those that a socket has."""


@dataclass(eq=False)
class Section:
    """The nodes that have this go into one subgroup."""

    label: str


class Socket(NamedTuple):
    """Of a group's interface."""

    name: str
    type: str
    description: str = ""


@dataclass(eq=False, repr=False)
class Plan:
    """One tree. A group node in it has another plan, or a real tree, as its "node_tree"."""

    name: str
    description: str = ""
    kind: str = "ShaderNodeTree"
    inputs: list[Socket] = field(default_factory=list)
    nodes: dict[Node, Section | None] = field(default_factory=dict)
    """Each comes after those that it reads."""
    outputs: dict[str, Output] = field(default_factory=dict)
    names: dict[Output, str] = field(default_factory=dict)
    """For the sockets that carry these from one subgroup to another."""

    def pruned(self) -> Plan:
        """Without the nodes that lead to no output."""
        needed = upstream_nodes(self.nodes, self.outputs.values())
        nodes = {node: section for node, section in self.nodes.items() if node in needed}
        return replace(self, nodes=nodes)

    def call(self, inputs: Mapping[str, Any], label: str = "") -> Node:
        """A group node that uses it."""
        settings: dict[str, Any] = {"node_tree": self} | ({"label": label} if label else {})
        return Node(group_kind(self.kind), inputs, settings)

    @cached_property
    def is_private(self) -> bool:
        """Whether it holds anything of one material's. All others can be shared."""
        return any(map(is_private, self.nodes))

    @cached_property
    def digest(self) -> str:
        """Equal for plans that make the same tree in this Blender."""
        numbers = {node: number for number, node in enumerate(self.nodes)}

        def plain(value: Any) -> Any:
            if isinstance(value, Output):
                return numbers[value.node], value.socket, value.type
            return value

        nodes = [
            (node.kind, node.settings, [(key, plain(value)) for key, value in node.inputs.items()])
            for node in self.nodes
        ]
        outputs = [(name, plain(output)) for name, output in self.outputs.items()]
        facts = bpy.app.version[:2], self.name, self.kind, self.inputs, nodes, outputs
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]

    def __repr__(self) -> str:
        return f"<Plan {self.digest}>"


def group_kind(tree_kind: str) -> str:
    """The kind of a group node in such a tree."""
    return "Group" if tree_kind == "ShaderNodeTree" else "GeometryNodeGroup"


def is_private(node: Node) -> bool:
    """An image, a tree that was made elsewhere, a bake's named number, or a group with such."""
    return bool(node.name) or any(
        isinstance(value, bpy.types.ID) or (isinstance(value, Plan) and value.is_private)
        for value in (*node.settings.values(), *node.inputs.values())
    )


def upstream_nodes(nodes: Iterable[Node], outputs: Iterable[Output]) -> set[Node]:
    """The nodes that the outputs depend on. `nodes` has them all, in a plan's order."""
    needed = {output.node for output in outputs}
    for node in reversed(list(nodes)):
        if node in needed:
            needed.update(source.node for source in node.sources())
    return needed
