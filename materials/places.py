"""Follows the links of a shader node tree upstream, through reroutes, muted nodes and groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

# Deeper than any material that a person would make; it also ends a cycle of links.
_LONGEST_PATH = 64


@dataclass(frozen=True)
class Place:
    """A node inside the group nodes `groups`, outermost first, and the output that was followed."""

    node: Any
    groups: tuple[Any, ...] = ()
    output: Any = None

    @property
    def type(self) -> str:
        return str(self.node.type)

    def feed(self, key: str | int) -> "Place | None":
        """The node that really supplies this input, or None if the input is a plain value."""
        return self._follow(self.node.inputs[key])[0]

    def value(self, key: str | int) -> Any:
        """The constant at this input, also when it comes from a group's input or a Value node."""
        place, socket = self._follow(self.node.inputs[key])
        if place and place.type in ("VALUE", "RGB"):
            return place.output.default_value
        return getattr(socket, "default_value", self.node.inputs[key].default_value)

    def feeds(self) -> Iterator["Place"]:
        """What supplies each input. A mix's factor comes last: it is seldom the picture."""
        sockets = [socket for socket in self.node.inputs if socket.enabled]
        for socket in sorted(sockets, key=lambda item: item.name in ("Fac", "Factor")):
            if place := self._follow(socket)[0]:
                yield place

    def _follow(self, socket: Any) -> "tuple[Place | None, Any]":
        groups = self.groups
        for _ in range(_LONGEST_PATH):
            link = next((item for item in socket.links if not item.is_muted), None)
            if link is None:
                break
            node, output = link.from_node, link.from_socket
            if node.mute:
                inner = [
                    item.from_socket for item in node.internal_links if item.to_socket == output
                ]
            elif node.type == "REROUTE":
                inner = [node.inputs[0]]
            elif node.type == "GROUP" and node.node_tree:
                inner = _matching(_group_results(node.node_tree), output)
                groups = (*groups, node)
            elif node.type == "GROUP_INPUT" and groups:
                inner = _matching(groups[-1].inputs, output)
                groups = groups[:-1]
            else:
                return Place(node, groups, output), socket
            if not inner:
                break
            socket = inner[0]
        return None, socket


def _group_results(tree: Any) -> Any:
    outputs = (node for node in tree.nodes if node.type == "GROUP_OUTPUT" and node.is_active_output)
    return next((node.inputs for node in outputs), ())


def _matching(sockets: Any, like: Any) -> list[Any]:
    return [socket for socket in sockets if socket.identifier == like.identifier]
