"""Tidy a generated node group: columns by data flow, from its inputs to its output."""

from collections import defaultdict
from typing import Any

_WIDTH, _GROUP_WIDTH, _GAP = 140.0, 220.0, 60.0
_HEADER, _SOCKET = 90.0, 24.0


def arrange(tree: Any) -> None:
    """Remove the nodes that lead nowhere, and put each of the rest just before its first reader."""
    readers = defaultdict(list)
    for link in tree.links:
        readers[link.from_node].append(link.to_node)
    steps_left: dict[Any, int | None] = {}

    def steps_to_output(node: Any) -> int | None:
        if node not in steps_left:
            ways = [steps for each in readers[node] if (steps := steps_to_output(each)) is not None]
            steps_left[node] = 0 if node.type == "GROUP_OUTPUT" else max(ways) + 1 if ways else None
        return steps_left[node]

    columns = defaultdict(list)
    for node in list(tree.nodes):
        columns[steps_to_output(node)].append(node)
    for node in columns.pop(None, ()):
        tree.nodes.remove(node)

    places = {}
    left = 0.0
    for column in range(len(columns)):
        width = _GROUP_WIDTH if any(node.type == "GROUP" for node in columns[column]) else _WIDTH
        left -= width + _GAP
        top = 0.0
        for node in columns[column]:
            places[node] = left, top, width
            top -= _fold(node)
    # An assignment would have Blender go over the whole tree each time. `foreach_set` does not.
    ordered = [places[node] for node in tree.nodes]
    tree.nodes.foreach_set("location", [it for place in ordered for it in place[:2]])
    tree.nodes.foreach_set("width", [place[2] for place in ordered])
    tree.nodes.foreach_set("select", [False] * len(ordered))
    tree.nodes.foreach_set("show_options", [node.type != "GROUP" for node in tree.nodes])


def _fold(node: Any) -> float:
    """Hide what says nothing, and return about how high the node then is."""
    outputs = [it.enabled and it.is_linked for it in node.outputs]
    if node.type == "GROUP":
        outputs = [True] * len(outputs)
    elif not all(outputs):
        node.outputs.foreach_set("hide", [not it for it in outputs])
    inputs = (it for it in node.inputs if it.enabled)
    rows = sum(outputs) + sum(4 if it.type == "VECTOR" and not it.is_linked else 1 for it in inputs)
    return _HEADER + _SOCKET * (rows + (7 if node.type == "TEX_IMAGE" else 0))
