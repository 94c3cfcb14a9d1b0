"""Follows the links of a shader node tree upstream, through reroutes, muted nodes and groups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

# Deeper than any material that a person would make; it also ends a cycle of links.
_LONGEST_PATH = 64
_SEPARATED = {"Red": "RED", "Green": "GREEN", "Blue": "BLUE", "X": "RED", "Y": "GREEN", "Z": "BLUE"}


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


@dataclass(frozen=True)
class Texture:
    """An Image Texture node, and what happens to its values on the way to an input."""

    place: Place
    channel: str = "AUTO"
    invert: bool = False

    @property
    def image(self) -> Any:
        return self.place.node.image


def upstream(place: Place | None) -> Iterator[Place]:
    """The place and every node that supplies it, nearest first."""
    queue, seen = [place] if place else [], set()
    for item in queue:
        if (item.node, item.groups) not in seen:
            seen.add((item.node, item.groups))
            yield item
            queue.extend(item.feeds())


def first(place: Place | None, node_type: str) -> Place | None:
    """The nearest node of this type."""
    return next((item for item in upstream(place) if item.type == node_type), None)


def texture(place: Place | None, seen: set[Any] | None = None) -> Texture | None:
    """The image behind a place, by the first input of each node that leads to one."""
    seen = set() if seen is None else seen
    if place is None or (place.node, place.groups) in seen:
        return None
    seen.add((place.node, place.groups))
    if place.type == "TEX_IMAGE":
        channel = "ALPHA" if place.output.name == "Alpha" else "AUTO"
        return Texture(place, channel) if place.node.image else None
    found = next(filter(None, (texture(item, seen) for item in place.feeds())), None)
    if found and place.type in ("SEPARATE_COLOR", "SEPXYZ"):
        return replace(found, channel=_SEPARATED.get(place.output.name, "AUTO"))
    return replace(found, invert=not found.invert) if found and _inverts(place) else found


def flips_green(place: Place | None) -> bool:
    """Whether these nodes turn a DirectX normal map into an OpenGL one, in a usual way."""
    for item in upstream(place):
        if item.type in ("COMBINE_COLOR", "COMBXYZ"):
            green = texture(item.feed(1))
            return bool(green and green.invert)
        if item.type == "CURVE_RGB":
            points = item.node.mapping.curves[1].points
            return bool(points[0].location.y > points[-1].location.y)
    return False


def _inverts(place: Place) -> bool:
    if place.type == "INVERT":
        return bool(place.value(0) > 0.5)
    if place.type == "MATH" and place.node.operation in ("SUBTRACT", "LESS_THAN"):
        return (place.feed(0) is None) == (place.node.operation == "SUBTRACT")
    if place.type == "VALTORGB":
        stops = place.node.color_ramp.elements
        return bool(stops[0].color[1] > stops[-1].color[1])
    if place.type == "MAP_RANGE":
        return bool((place.value(1) > place.value(2)) != (place.value(3) > place.value(4)))
    return False


def _group_results(tree: Any) -> Any:
    outputs = (node for node in tree.nodes if node.type == "GROUP_OUTPUT" and node.is_active_output)
    return next((node.inputs for node in outputs), ())


def _matching(sockets: Any, like: Any) -> list[Any]:
    return [socket for socket in sockets if socket.identifier == like.identifier]
