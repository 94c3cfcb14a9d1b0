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

    left = 0.0
    for column in range(len(columns)):
        width = _GROUP_WIDTH if any(node.type == "GROUP" for node in columns[column]) else _WIDTH
        left -= width + _GAP
        top = 0.0
        for node in columns[column]:
            node.location, node.width, node.select = (left, top), width, False
            top -= _fold(node)


def _fold(node: Any) -> float:
    """Hide what says nothing, and return about how high the node then is."""
    if node.type == "GROUP":
        node.show_options = False
    else:
        for socket in node.outputs:
            socket.hide = not socket.is_linked
    rows = sum(socket.enabled and not socket.hide for socket in (*node.inputs, *node.outputs))
    rows += 3 * sum(s.enabled and s.type == "VECTOR" and not s.is_linked for s in node.inputs)
    return _HEADER + _SOCKET * (rows + (7 if node.type == "TEX_IMAGE" else 0))
