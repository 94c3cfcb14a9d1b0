"""Write shader node groups as formulas.

    graph = Graph("Gain")
    with graph.section("Twice as bright"):
        graph.output("Color", graph.input("Color", "Color") * 2)
    tree = graph.write()

A `Value` is an output socket. Arithmetic on it adds Math or Vector Math nodes, whichever its
operands call for; colours count as vectors. Each section becomes a subgroup, and a value that is
used outside its own gets the sockets that it needs on the way. `finish` gives a plan, which other
graphs can call. Blender gets nothing before `write`, and then only what leads to an output.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import bpy

from ...materials.graphs.model import Node, Output
from . import sockets, writer
from .plan import GROUP_INPUT, SOCKET_TYPES, Plan, Section, Socket, group_kind

X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

_SCALAR_RESULTS = {"DOT_PRODUCT", "LENGTH", "DISTANCE"}


class Value:
    """An output socket that takes part in arithmetic."""

    def __init__(self, graph: Graph, output: Output) -> None:
        self.graph = graph
        self.output = output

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
        return self.graph.node("Math", {0: self, 1: 0.0}, operation="ADD", use_clamp=True)[0]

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
        return operand.output.type in {"VECTOR", "RGBA"}
    return isinstance(operand, tuple)


def _source(operand: Any) -> Any:
    return operand.output if isinstance(operand, Value) else operand


class Outputs:
    """A node's outputs, by name or position."""

    def __init__(self, graph: Graph, node: Node) -> None:
        self.graph = graph
        self.node = node

    def __getitem__(self, key: sockets.Key) -> Value:
        return Value(self.graph, sockets.output_of(self.node, key, self.graph.plan.kind))


def name_values(**values: object) -> None:
    """Have sockets that carry these values between sections called by these names."""
    for name, value in values.items():
        if isinstance(value, Value):
            words = name.strip("_").split("_")
            title = " ".join(w.upper() if w in {"uv", "ior"} else w.title() for w in words)
            value.graph.plan.names.setdefault(value.output, title)


class Named:
    """A dataclass whose fields name the sockets that carry them."""

    def __post_init__(self) -> None:
        name_values(**vars(self))


class Graph:
    """A node group under construction."""

    def __init__(self, name: str, description: str = "", kind: str = "ShaderNodeTree") -> None:
        self._inputs = Node(GROUP_INPUT)
        self.plan = Plan(name, description, kind, nodes={self._inputs: None})
        self.properties: dict[str, Any] = {}
        """The group's custom properties."""
        self._section: Section | None = None
        self._variants: dict[str, Mapping[Node, Plan]] = {}
        self._made: dict[Any, Outputs] = {}

    def input(self, name: str, kind: str = "Float", description: str = "") -> Value:
        """The group's input of that name, made on first use. `kind` is a socket type."""
        return self.input_like(Socket(name, SOCKET_TYPES[kind], description))

    def input_like(self, wanted: Socket) -> Value:
        """The same, after another group's."""
        socket = next((it for it in self.plan.inputs if it.name == wanted.name), None)
        if socket is None:
            self.plan.inputs.append(socket := wanted)
        return Value(self, Output(self._inputs, socket.name, socket.type))

    def output(self, name: str, value: Value, groups: Mapping[Node, Plan] | None = None) -> None:
        """For this output alone, the group nodes in `groups` call those other groups."""
        self.plan.outputs[name] = value.output
        if groups:
            self._variants[name] = groups

    @contextmanager
    def section(self, label: str) -> Iterator[None]:
        """Nodes made inside go into a subgroup with this label. Sections do not nest."""
        assert self._section is None
        self._section = Section(label)
        try:
            yield
        finally:
            self._section = None

    def node(
        self, kind: str, inputs: Mapping[Any, Operand] | None = None, **settings: Any
    ) -> Outputs:
        """Add a ShaderNode`kind`. `inputs` are by name or position."""
        return self.add(kind, inputs, **settings)

    def add(self, kind: str, inputs: Mapping[Any, Any] | None = None, **settings: Any) -> Outputs:
        """Add a node of any `Node.kind`. Its inputs can also be text or flags."""
        bare = Node(kind, {}, settings)
        given = {
            sockets.input_of(bare, key, self.plan.kind): _source(value)
            for key, value in (inputs or {}).items()
        }
        return self.append(Node(kind, given, settings))

    def append(self, node: Node) -> Outputs:
        """Add a node to the open section."""
        self.plan.nodes[node] = self._section
        return Outputs(self, node)

    def _formula(self, kind: str, inputs: Mapping[Any, Operand], operation: str) -> Outputs:
        """A section works nothing out twice."""
        key = self._section, kind, operation, *((it, _source(inputs[it])) for it in inputs)
        if key not in self._made:
            self._made[key] = self.node(kind, inputs, operation=operation)
        return self._made[key]

    def call(self, group: Plan | bpy.types.NodeTree, inputs: Mapping[str, Operand]) -> Outputs:
        """Use another group."""
        return self.add(group_kind(self.plan.kind), inputs, node_tree=group)

    def math(self, operation: str, *operands: Operand) -> Value:
        """A Math node, or a Vector Math node if any operand is a vector."""
        if not any(map(_is_vector, operands)):
            return self._formula("Math", dict(enumerate(operands)), operation)[0]
        if operation == "MULTIPLY" and not all(map(_is_vector, operands)):
            factor, vector = sorted(operands, key=_is_vector)
            return self._formula("VectorMath", {0: vector, "Scale": factor}, "SCALE")[0]
        return self.vector_math(operation, *operands)

    def vector_math(self, operation: str, *operands: Operand) -> Value:
        outputs = self._formula("VectorMath", dict(enumerate(operands)), operation)
        return outputs["Value" if operation in _SCALAR_RESULTS else "Vector"]

    def constant(self, number: float) -> Value:
        return self.fact("", number)

    def fact(self, name: str, number: float) -> Value:
        """A number of one material's bake. It is kept out of the groups that materials share."""
        node = self.append(Node("Value", {}, {"value": float(number)}, name)).node
        return Value(self, node.output("Value"))

    def vector(self, x: Operand, y: Operand, z: Operand = 0.0) -> Value:
        return self.node("CombineXYZ", {0: x, 1: y, 2: z})[0]

    def pair(self, x: Operand, y: Operand) -> Value:
        """As `vector`, but one instruction in Cycles instead of three. Its type is a colour."""
        return self.node("CombineColor", {0: x, 1: y})[0]

    def channels(self, vector: Value) -> tuple[Value, Value, Value]:
        """As `Value.parts`, but one instruction in Cycles instead of three.

        Cycles 4.5 never frees the stack that unused outputs of either take: in a loop, use `dot`.
        """
        parts = self.node("SeparateColor", {0: vector})
        return parts[0], parts[1], parts[2]

    def mix(self, factor: Operand, first: Operand, second: Operand, *, clamp: bool = True) -> Value:
        """`first` at factor 0, `second` at 1. For vectors, it takes Cycles less than `madd`."""
        kind, a, b = ("VECTOR", 4, 5) if any(map(_is_vector, (first, second))) else ("FLOAT", 2, 3)
        inputs = {0: factor, a: first, b: second}
        return self.node("Mix", inputs, data_type=kind, clamp_factor=clamp)[int(kind == "VECTOR")]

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
        from ...bake.colors import SRGB_GAMMA, SRGB_OFFSET

        shifted = encoded.madd(1 / (1 + SRGB_OFFSET), SRGB_OFFSET / (1 + SRGB_OFFSET))
        return self.node("Gamma", {0: shifted, 1: SRGB_GAMMA})[0]

    def finish(self) -> Plan:
        """The group, for other graphs to call."""
        return self.plan.pruned()

    def write(self) -> bpy.types.NodeTree:
        """The group as a new tree of the file's."""
        tree = writer.write(self.finish(), self._variants)
        for name, value in self.properties.items():
            tree[name] = value
        return tree
