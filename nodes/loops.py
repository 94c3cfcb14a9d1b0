"""Steps that are repeated: unrolled for Cycles, or as the real loop that EEVEE can have."""

from collections.abc import Callable

import bpy

from .graph import Graph, Value

ARE_AVAILABLE = bpy.app.version >= (5, 0)
"""Shaders have repeat zones. Only EEVEE's own output uses them, so 4.5's Cycles can render."""

State = dict[str, Value]
Index = Value | int
Body = Callable[[Index, State], State]


def repeat(graph: Graph, count: Value | int, state: State, body: Body) -> State:
    """`body` takes the round's number and the state. A `count` that is a socket makes a loop."""
    if isinstance(count, int):
        for index in range(count):
            state = body(index, state)
        return state
    start, end = (graph.add(f"GeometryNodeRepeat{it}") for it in ("Input", "Output"))
    start.node.pair_with_output(end.node)
    end.node.repeat_items.clear()
    for name, value in state.items():
        end.node.repeat_items.new("FLOAT" if value.socket.type == "VALUE" else "VECTOR", name)
    for name, value in {"Iterations": count, **state}.items():
        graph.feed(start.node.inputs[name], value)
    for name, value in body(start["Iteration"], {name: start[name] for name in state}).items():
        graph.feed(end.node.inputs[name], value)
    return {name: end[name] for name in state}
