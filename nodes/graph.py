"""Write shader node groups as formulas.

    graph = Graph("Gain")
    with graph.section("Twice as bright"):
        graph.output("Color", graph.input("Color", "Color") * 2)
    tree = graph.finish()

A `Value` is an output socket. Arithmetic on it adds Math or Vector Math nodes, whichever its
operands call for; colours count as vectors. Each section becomes a subgroup, and a value that is
used outside its own gets the sockets that it needs on the way.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import bpy

from .layout import arrange

# Custom property on every group that we made. Only those are ever removed.
OURS = "thick_surfaces_group"

X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

_INPUTS, _OUTPUTS = "Inputs", "Outputs"
_SCALAR_RESULTS = {"DOT_PRODUCT", "LENGTH", "DISTANCE"}


class Value:
    """An output socket that takes part in arithmetic."""

    def __init__(self, graph: Graph, socket: Any) -> None:
        self.graph = graph
        self.socket = socket
        self.name = ""

    def __add__(self, other: Operand) -> Value:
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: Operand) -> Value:
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: Operand) -> Value:
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: Operand) -> Value:
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: Operand) -> Value:
        """As in all of Blender's nodes, a division by zero gives zero."""
        return self.graph.math("DIVIDE", self, other)

    def __rtruediv__(self, other: Operand) -> Value:
        return self.graph.math("DIVIDE", other, self)

    def __neg__(self) -> Value:
        return self * -1.0

    def __abs__(self) -> Value:
        return self.graph.math("ABSOLUTE", self)

    def __lt__(self, other: Operand) -> Value:
        return self.graph.math("LESS_THAN", self, other)

    def __gt__(self, other: Operand) -> Value:
        return self.graph.math("GREATER_THAN", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def madd(self, factor: Operand, addend: Operand) -> Value:
        """self * factor + addend, in one node."""
        return self.graph.math("MULTIPLY_ADD", self, factor, addend)

    def min(self, other: Operand) -> Value:
        return self.graph.math("MINIMUM", self, other)

    def max(self, other: Operand) -> Value:
        return self.graph.math("MAXIMUM", self, other)

    def sqrt(self) -> Value:
        """Zero for a negative number."""
        return self.graph.math("SQRT", self)

    def saturate(self) -> Value:
        """A scalar, held between 0 and 1."""
        result = self + 0.0
        result.socket.node.use_clamp = True
        return result

    def dot(self, other: Operand) -> Value:
        return self.graph.vector_math("DOT_PRODUCT", self, other)

    def cross(self, other: Operand) -> Value:
        return self.graph.vector_math("CROSS_PRODUCT", self, other)

    def length(self) -> Value:
        return self.graph.vector_math("LENGTH", self)

    def unit(self) -> Value:
        return self.graph.vector_math("NORMALIZE", self)

    def parts(self) -> tuple[Value, Value, Value]:
        parts = self.graph.node("SeparateXYZ", {0: self})
        return parts[0], parts[1], parts[2]


Operand = Value | float | tuple[float, ...]


def _is_vector(operand: Operand) -> bool:
    if isinstance(operand, Value):
        return operand.socket.type in {"VECTOR", "RGBA"}
    return isinstance(operand, tuple)


class Outputs:
    """A node's outputs, by name or position."""

    def __init__(self, graph: Graph, node: Any) -> None:
        self.graph = graph
        self.node = node

    def __getitem__(self, key: int | str) -> Value:
        return Value(self.graph, self.node.outputs[key])


def name_values(**values: object) -> None:
    """Have sockets that carry these values between sections called by these names."""
    for name, value in values.items():
        if isinstance(value, Value) and not value.name:
            words = name.strip("_").split("_")
            value.name = " ".join(w.upper() if w in {"uv", "ior"} else w.title() for w in words)


class Named:
    """A dataclass whose fields name the sockets that carry them."""

    def __post_init__(self) -> None:
        name_values(**vars(self))


def new_tree(name: str, description: str = "", kind: Any = "ShaderNodeTree") -> Any:
    """An empty group, marked as ours."""
    tree: Any = bpy.data.node_groups.new(name, kind)
    tree.description, tree[OURS] = description, True
    tree.nodes.new("NodeGroupInput").name = _INPUTS
    tree.nodes.new("NodeGroupOutput").name = _OUTPUTS
    return tree


def _new_socket(tree: Any, side: str, name: str, like: Any) -> None:
    """Add a socket for values of the type that the socket `like` has."""
    kinds = {"VECTOR": "Vector", "RGBA": "Color", "SHADER": "Shader", "GEOMETRY": "Geometry"}
    kind = kinds.get(like.type, "Float")
    ends = tree.nodes[_INPUTS].outputs if side == "INPUT" else tree.nodes[_OUTPUTS].inputs
    before = len(ends)
    tree.interface.new_socket(name, in_out=side, socket_type=f"NodeSocket{kind}")
    if len(ends) == before:
        raise LookupError(f'Blender has not added the socket "{name}" yet')


class Graph:
    """A node group under construction."""

    def __init__(self, name: str, description: str = "", tree: Any = None) -> None:
        self.tree = tree or new_tree(name, description)
        # Where new nodes go: the group itself, or the open section's subgroup.
        self._current = self.tree
        self._section_nodes: dict[Any, Any] = {}
        self._carried: dict[tuple[Any, Any], Any] = {}

    def input(self, name: str, kind: str = "Float", description: str = "") -> Value:
        """The group's input of that name, made on first use. `kind` is a socket type."""
        inputs = self.tree.nodes[_INPUTS].outputs
        if name not in inputs:
            self.tree.interface.new_socket(
                name, description=description, in_out="INPUT", socket_type=f"NodeSocket{kind}"
            )
        return Value(self, inputs[name])

    def output(self, name: str, value: Value) -> None:
        _new_socket(self.tree, "OUTPUT", name, value.socket)
        self.feed(self.tree.nodes[_OUTPUTS].inputs[name], value)

    @contextmanager
    def section(self, label: str) -> Iterator[None]:
        """Nodes made inside go into a subgroup with this label. Sections do not nest."""
        assert self._current == self.tree
        kind = self.tree.bl_idname
        node = self.tree.nodes.new(kind.replace("Tree", "Group"))
        node.label, node.node_tree = label, new_tree(f".{label}", kind=kind)
        self._current, self._section_nodes[node.node_tree] = node.node_tree, node
        try:
            yield
        finally:
            self._current = self.tree

    def _socket_in(self, tree: Any, value: Value) -> Any:
        """The output socket that gives the value inside `tree`."""
        socket, home = value.socket, value.socket.id_data
        if home == tree:
            return socket
        key = (socket.as_pointer(), tree)
        if key not in self._carried:
            name = value.name or socket.name
            if tree == self.tree:
                _new_socket(home, "OUTPUT", name, socket)
                home.links.new(socket, home.nodes[_OUTPUTS].inputs[-2])
                self._carried[key] = self._section_nodes[home].outputs[-1]
            else:
                outer = self._socket_in(self.tree, value)
                _new_socket(tree, "INPUT", name, socket)
                section = self._section_nodes[tree]
                self.tree.links.new(self._near(section, outer), section.inputs[-1])
                self._carried[key] = tree.nodes[_INPUTS].outputs[-2]
        return self._carried[key]

    def _near(self, section: Any, socket: Any) -> Any:
        """Each section reads the group's inputs from a node of its own, to keep links short."""
        if socket.node.type != "GROUP_INPUT":
            return socket
        name = f"{_INPUTS} of {section.name}"
        if name not in self.tree.nodes:
            self.tree.nodes.new("NodeGroupInput").name = name
        return self.tree.nodes[name].outputs[socket.name]

    def node(
        self, kind: str, inputs: Mapping[Any, Operand] | None = None, **settings: Any
    ) -> Outputs:
        """Add a ShaderNode`kind`. `inputs` are by name or position."""
        return self.add(f"ShaderNode{kind}", inputs, **settings)

    def add(self, kind: str, inputs: Mapping[Any, Any] | None = None, **settings: Any) -> Outputs:
        """Add a node by its whole identifier."""
        node = self._current.nodes.new(kind)
        for name, setting in settings.items():
            setattr(node, name, setting)
        for key, operand in (inputs or {}).items():
            self.feed(node.inputs[key], operand)
        return Outputs(self, node)

    def feed(self, socket: Any, operand: Operand) -> None:
        """Link a value to an input socket, or set it to a constant."""
        if isinstance(operand, Value):
            socket.id_data.links.new(self._socket_in(socket.id_data, operand), socket)
        elif socket.type in {"VECTOR", "RGBA"}:
            parts = operand if isinstance(operand, tuple) else (operand,) * 3
            socket.default_value = (*parts, 1.0)[: len(socket.default_value)]
        else:
            socket.default_value = operand

    def call(self, tree: bpy.types.NodeTree, inputs: Mapping[str, Operand]) -> Outputs:
        """Use another group."""
        return self.node("Group", inputs, node_tree=tree)

    def math(self, operation: str, *operands: Operand) -> Value:
        """A Math node, or a Vector Math node if any operand is a vector."""
        if not any(map(_is_vector, operands)):
            return self.node("Math", dict(enumerate(operands)), operation=operation)[0]
        if operation == "MULTIPLY" and not all(map(_is_vector, operands)):
            factor, vector = sorted(operands, key=_is_vector)
            return self.node("VectorMath", {0: vector, "Scale": factor}, operation="SCALE")[0]
        return self.vector_math(operation, *operands)

    def vector_math(self, operation: str, *operands: Operand) -> Value:
        outputs = self.node("VectorMath", dict(enumerate(operands)), operation=operation)
        return outputs["Value" if operation in _SCALAR_RESULTS else "Vector"]

    def constant(self, number: float) -> Value:
        value = self.node("Value")[0]
        value.socket.default_value = number
        return value

    def vector(self, x: Operand, y: Operand, z: Operand = 0.0) -> Value:
        return self.node("CombineXYZ", {0: x, 1: y, 2: z})[0]

    def channels(self, vector: Value) -> tuple[Value, Value, Value]:
        """As `Value.parts`, but one instruction in Cycles instead of three.

        Cycles 4.5 never frees the stack that unused outputs of either take: in a loop, use `dot`.
        """
        parts = self.node("SeparateColor", {0: vector})
        return parts[0], parts[1], parts[2]

    def mix(self, factor: Operand, first: Operand, second: Operand) -> Value:
        """`first` at factor 0, `second` at 1. The factor is clamped."""
        if _is_vector(first) or _is_vector(second):
            return self.node("Mix", {0: factor, 4: first, 5: second}, data_type="VECTOR")[1]
        return self.node("Mix", {0: factor, 2: first, 3: second}, data_type="FLOAT")[0]

    def ramp(self, value: Operand, start: Operand, end: Operand) -> Value:
        """0 at `start`, 1 at `end`, and level beyond."""
        return self.node("MapRange", {0: value, 1: start, 2: end})[0]

    def mix_shaders(self, factor: Operand, first: Value, second: Value) -> Value:
        """At 0 or 1, Cycles skips the nodes that only the other side needs."""
        return self.node("MixShader", {0: factor, 1: first, 2: second})[0]

    def add_shaders(self, first: Value, second: Value) -> Value:
        return self.node("AddShader", {0: first, 1: second})[0]

    def image(
        self, image: bpy.types.Image, uv: Value, extension: str, interpolation: str = "Linear"
    ) -> Outputs:
        """An Image Texture node; its outputs are Color and Alpha."""
        return self.node(
            "TexImage", {0: uv}, image=image, extension=extension, interpolation=interpolation
        )

    def from_srgb(self, encoded: Value) -> Value:
        """Bakes hold sRGB bytes as data. Leaving out the curve's straight toe costs under 0.001."""
        from ..bake.colors import SRGB_GAMMA, SRGB_OFFSET

        shifted = encoded.madd(1 / (1 + SRGB_OFFSET), SRGB_OFFSET / (1 + SRGB_OFFSET))
        return self.node("Gamma", {0: shifted, 1: SRGB_GAMMA})[0]

    def finish(self) -> bpy.types.NodeTree:
        """Drop the nodes that lead nowhere, lay out the rest and return the group."""
        for tree in (*self._section_nodes, self.tree):
            arrange(tree)
        return self.tree
