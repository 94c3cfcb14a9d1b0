"""Builds `model` nodes in a real node tree."""

from collections.abc import Callable, Mapping
from typing import Any

import bpy

from . import algebra, properties
from .model import Input, Node, Output

Animate = Callable[[Any, Any, int], None]
"""Makes a component of a socket follow a curve. Index -1 is a plain number."""

# Too small to see, but not so small that a compiler drops it.
_TRACE = 1e-6


class Writer:
    """A node of the kind "GroupInput" stands for the tree's own inputs.

    With `merge`, nodes that compute the same are built once.
    """

    def __init__(self, tree: Any, animate: Animate | None = None, *, merge: bool = True) -> None:
        self._tree, self._animate, self._merge = tree, animate, merge
        self._built: dict[Any, Any] = {}
        self._zone_starts: dict[int, Any] = {}

    def add(self, node: Node) -> Any:
        """Build a node with its settings, and no links yet. Returns the real one."""
        if "value" in node.settings:
            built = self._constant(node)
        else:
            built = self._tree.nodes.new(node.idname)
            settings = dict(node.settings)
            for collection, items in settings.pop("items", {}).items():
                _set_items(getattr(built, collection), items)
            if (zone := settings.pop("zone", None)) is not None:
                start = self._zone_starts.setdefault(zone, built)
                if start != built:
                    start.pair_with_output(built)
            properties.write(built, settings)
        self._built[self._key(node)] = built
        return built

    def link(self, node: Node) -> None:
        """Give a node that has been added its inputs."""
        sockets = self._built[self._key(node)].inputs
        for name, value in node.inputs.items():
            self.feed(_find(sockets, name.partition("/")[0]), value)

    def feed(self, socket: Any, value: Input) -> None:
        """Link or set an input."""
        is_hidden = socket.hide_value or not hasattr(socket, "default_value")
        if isinstance(value, Output):
            self._tree.links.new(self._socket(value), socket)
        elif isinstance(value, bpy.types.ID):
            socket.default_value = value
        elif is_hidden and not isinstance(value, str):
            self.feed(socket, algebra.vector(*algebra.rgb(value)))
        elif socket.type in ("RGBA", "VECTOR"):
            whole = (
                value if isinstance(value, tuple) and len(value) == 4 else (*algebra.rgb(value), 1)
            )
            socket.default_value = whole[: len(socket.default_value)]
        else:
            socket.default_value = type(socket.default_value)(value)

    def _socket(self, output: Output) -> Any:
        node = output.node
        if node.kind == "TexImageWithAlpha":
            plain = Node("TexImage", node.inputs, node.settings)
            if output.socket != "Color":
                return self._socket(plain.output(output.socket))
            # Reading the alpha keeps the colour straight, as it was where the alpha was used.
            share = algebra.multiply(plain.output("Alpha"), _TRACE)
            faded = algebra.mix(share, plain.output("Color", "RGBA"), 0.0)
            assert isinstance(faded, Output)
            return self._socket(faded)
        if self._key(node) not in self._built or node.curves:
            self.add(node)
            self.link(node)
        outputs = self._built[self._key(node)].outputs
        return outputs[0] if "value" in node.settings else _find(outputs, output.socket)

    def _key(self, node: Node) -> Node | str:
        return node.digest if self._merge else node

    def _constant(self, node: Node) -> Any:
        value = node.settings["value"]
        kind = "Value" if isinstance(value, float) else "RGB" if len(value) == 4 else "VectorMath"
        built = self._tree.nodes.new(f"ShaderNode{kind}")
        socket = built.inputs[0] if built.inputs else built.outputs[0]
        socket.default_value, built.label = value, node.name
        for curve in node.curves if self._animate else ():
            assert self._animate
            self._animate(curve, socket, -1 if isinstance(value, float) else curve.array_index)
        return built


def _set_items(items: Any, types: Mapping[str, str]) -> None:
    items.clear()
    for name, socket_type in types.items():
        items.new("FLOAT" if socket_type == "VALUE" else socket_type, name)


def _find(sockets: Any, key: str) -> Any:
    """By its identifier, or else by its name."""
    found = next((socket for socket in sockets if socket.identifier == key), None)
    return sockets[key] if found is None else found
