"""Builds `model` nodes in a real node tree."""

from collections.abc import Callable
from typing import Any

from . import algebra, properties
from .model import Input, Node, Output

Animate = Callable[[Any, Any, int], None]
"""Makes a component of a socket follow a curve. Index -1 is a plain number."""

# Too small to see, but not so small that a compiler drops it.
_TRACE = 1e-6


class Writer:
    """Each node is built once. "GroupInput" stands for the tree's own inputs, by name."""

    def __init__(self, tree: Any, animate: Animate | None = None) -> None:
        self._tree, self._animate = tree, animate
        self._built: dict[str, Any] = {}

    def feed(self, socket: Any, value: Input) -> None:
        """Link or set an input."""
        is_hidden = socket.hide_value or not hasattr(socket, "default_value")
        if isinstance(value, Output):
            self._tree.links.new(self._socket(value), socket)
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
        if node.digest not in self._built or node.curves:
            self._built[node.digest] = self._build(node)
        outputs = self._built[node.digest].outputs
        if node.kind == "GroupInput":
            return outputs[output.socket]
        return outputs[0] if node.kind == "Animated" else _by_identifier(outputs, output.socket)

    def _build(self, node: Node) -> Any:
        if node.kind == "GroupInput":
            return self._tree.nodes.new("NodeGroupInput")
        if node.kind == "Animated":
            return self._animated(node)
        built = self._tree.nodes.new(f"ShaderNode{node.kind}")
        properties.write(built, dict(node.settings))
        for name, value in node.inputs.items():
            self.feed(_by_identifier(built.inputs, name), value)
        return built

    def _animated(self, node: Node) -> Any:
        value = node.settings["value"]
        kind = "Value" if isinstance(value, float) else "RGB" if len(value) == 4 else "VectorMath"
        built = self._tree.nodes.new(f"ShaderNode{kind}")
        socket = built.inputs[0] if built.inputs else built.outputs[0]
        socket.default_value = value
        for curve in node.curves if self._animate else ():
            assert self._animate
            self._animate(curve, socket, -1 if isinstance(value, float) else curve.array_index)
        return built


def _by_identifier(sockets: Any, identifier: str) -> Any:
    return next(socket for socket in sockets if socket.identifier == identifier)
