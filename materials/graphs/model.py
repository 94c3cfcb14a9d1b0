"""A node graph as plain values: the user's as it is read, and ours before it is written.

    half = math("MULTIPLY", noise.output("Fac"), 0.5)

An `Input` is a node's `Output`, or a constant. Sockets go by their identifiers, or by their names
where the node does not declare them itself, as a group does not. The links of a socket that takes
several are "Geometry/1", "Geometry/2". Nodes never change: a transformation makes new ones, and
shares the rest. They refer to Blender's images and curves, so they must not be kept past an edit.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import bpy


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` is its type, less any "ShaderNode". An input that is left out keeps its default.

    Beside the node's properties, `settings` can have a constant's "value", the "items" that give it
    its sockets, and a "zone" number, which the two ends of a zone share.
    """

    kind: str
    inputs: Mapping[str, Input] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    """What the user sees it as."""
    curves: tuple[Any, ...] = ()
    """Of an "Animated" node: the keys and drivers of its setting "value"."""

    def output(self, socket: str, socket_type: str = "VALUE") -> Output:
        return Output(self, socket, socket_type)

    def sources(self) -> list[Output]:
        """The outputs that it reads."""
        return [value for value in self.inputs.values() if isinstance(value, Output)]

    @property
    def idname(self) -> str:
        """Blender's name for its type."""
        if self.kind == "GroupInput":
            return "NodeGroupInput"
        return self.kind if self.kind.startswith("GeometryNode") else f"ShaderNode{self.kind}"

    @cached_property
    def digest(self) -> str:
        """Equal for nodes that compute the same. An animated value counts as one value."""
        settings = [_place_of(curve) for curve in self.curves] or _plain(self.settings)
        inputs = [(name, digest(value)) for name, value in self.inputs.items()]
        return hashlib.sha256(repr((self.kind, settings, inputs)).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Output:
    """`type` is the socket's, such as VALUE, RGBA, VECTOR or SHADER."""

    node: Node
    socket: str
    type: str


Constant = float | str | tuple[float, ...]
Input = Output | Constant


def digest(value: Input | None) -> str:
    """Text that differs whenever two inputs do."""
    return f"{value.node.digest} {value.socket}" if isinstance(value, Output) else repr(value)


def node_of(value: Input | None, *kinds: str) -> Node | None:
    """The node behind an input, if it is of one of these kinds."""
    return value.node if isinstance(value, Output) and value.node.kind in kinds else None


def upstream(*values: Input | None) -> Iterator[Output]:
    """These outputs and all that feed them, each once, nearest first."""
    queue = list(dict.fromkeys(it for it in values if isinstance(it, Output)))
    seen = set(queue)
    for output in queue:
        yield output
        for source in output.node.inputs.values():
            if isinstance(source, Output) and source not in seen:
                seen.add(source)
                queue.append(source)


def rewritten(
    value: Input, change: Callable[[Output, Output], Input], done: dict[Any, Any] | None = None
) -> Input:
    """The graph with `change` applied to each output, sources first.

    `change` gets the output as it was, and the same with its sources rewritten. `done` shares the
    work between calls.
    """
    done = {} if done is None else done
    if not isinstance(value, Output):
        return value
    if value not in done:
        node = value.node
        if node not in done:
            inputs = {name: rewritten(it, change, done) for name, it in node.inputs.items()}
            done[node] = node if inputs == node.inputs else replace(node, inputs=inputs)
        done[value] = change(value, replace(value, node=done[node]))
    result: Input = done[value]
    return result


def with_inputs(output: Output, inputs: Mapping[str, Input]) -> Output:
    """The same output of a node that has these inputs changed."""
    return replace(output, node=replace(output.node, inputs={**output.node.inputs, **inputs}))


def _place_of(curve: Any) -> str:
    """Two groups can animate the same path."""
    tree = curve.id_data
    is_own = isinstance(tree, bpy.types.NodeTree) and tree.is_embedded_data
    return str(curve.data_path if is_own else f"{tree.name_full} {curve.data_path}")


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.ID):
        return value.name_full
    if isinstance(value, Mapping):
        return [(name, _plain(item)) for name, item in value.items()]
    return [_plain(item) for item in value] if isinstance(value, list) else value
