"""Steps that are repeated: unrolled for Cycles, or as the real loop that EEVEE can have."""

from collections.abc import Callable

import bpy

from .graph import Graph, Value, sources
from .plan import Node, Port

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
    kinds = {name: "VALUE" if it.port.type == "VALUE" else "VECTOR" for name, it in state.items()}
    end = Node("GeometryNodeRepeatOutput", items={"repeat_items": kinds})
    given = sources({"Iterations": count, **state})
    start = graph.append(Node("GeometryNodeRepeatInput", inputs=given, zone_end=end))
    number = Value(graph, Port(start.node, "Iteration", "Iteration", "INT"))
    end.inputs = sources(body(number, {name: start[name] for name in state}))
    result = graph.append(end)
    return {name: result[name] for name in state}
