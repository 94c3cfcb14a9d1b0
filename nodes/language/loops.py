"""Steps that are repeated: unrolled for Cycles, or as the real loop that EEVEE can have."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import bpy

from ...materials.graphs.model import Node, Output
from . import grouping
from .graph import Graph, Value
from .plan import GROUP_INPUT, Plan

ARE_AVAILABLE = bpy.app.version >= (5, 0)
"""Shaders have repeat zones. Only EEVEE's own output uses them, so 4.5's Cycles can render."""

State = dict[str, Value]
Body = Callable[[State], State]

# Longer runs go into groups of this many steps, and those again, so that they take few nodes.
# Each group costs too: Blender goes through all of them at every edit of the scene.
_MOST_IN_A_ROW, _BUNDLE = 8, 4


def repeat(graph: Graph, count: Value | int, state: State, body: Body) -> State:
    """`body` gives the next state from the last. A `count` that is a socket makes a loop."""
    if isinstance(count, int) and count < 2:
        return body(state) if count else state
    step, constants = _as_group(graph, state, body)
    if isinstance(count, int):
        return _unrolled(graph, step, count, state, constants)
    kinds = {name: _state_type(value) for name, value in state.items()}
    zone = {"zone": len(graph.plan.nodes)}
    start = graph.add("GeometryNodeRepeatInput", {"Iterations": count, **state}, **zone).node
    inner = {name: Value(graph, Output(start, name, kind)) for name, kind in kinds.items()}
    after = _called(graph, step, inner, constants)
    end = graph.add("GeometryNodeRepeatOutput", after, items={"repeat_items": kinds}, **zone)
    return {name: end[name] for name in state}


def _state_type(value: Value) -> str:
    return "VALUE" if value.output.type == "VALUE" else "VECTOR"


def _as_group(graph: Graph, state: State, body: Body) -> tuple[Plan, State]:
    """One step, and the values from outside that it reads."""
    before = graph.append(Node(GROUP_INPUT)).node
    after = body(
        {name: Value(graph, Output(before, name, _state_type(state[name]))) for name in state}
    )
    changing = {before: None}
    for node in graph.plan.nodes:
        if any(source.node in changing for source in node.sources()):
            changing[node] = None
    outputs = {name: after[name].output for name in state}
    found = grouping.extract(graph.plan, list(changing)[1:], outputs, f"{graph.plan.name} step")
    step = replace(found.plan, nodes=dict.fromkeys(found.plan.nodes)).pruned()
    outside = {name: it for name, it in found.inputs.items() if it.node is not before}
    assert not outside.keys() & state.keys()
    return step, {name: Value(graph, output) for name, output in outside.items()}


def _called(graph: Graph, step: Plan, state: State, constants: Mapping[str, Value]) -> State:
    given = {**state, **constants}
    found = graph.call(step, {socket.name: given[socket.name] for socket in step.inputs})
    return {name: found[name] for name in step.outputs}


def _unrolled(graph: Graph, step: Plan, count: int, state: State, constants: State) -> State:
    if count > _MOST_IN_A_ROW:
        state = _unrolled(graph, _bundle(step), count // _BUNDLE, state, constants)
        count %= _BUNDLE
    for _ in range(count):
        state = _called(graph, step, state, constants)
    return state


def _bundle(step: Plan) -> Plan:
    graph = Graph(f"{step.name} × {_BUNDLE}")
    given = {socket.name: graph.input_like(socket) for socket in step.inputs}
    state = {name: value for name, value in given.items() if name in step.outputs}
    constants = {name: value for name, value in given.items() if name not in state}
    for name, value in _unrolled(graph, step, _BUNDLE, state, constants).items():
        graph.output(name, value)
    return graph.finish()
