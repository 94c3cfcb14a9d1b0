"""Tidy a generated node group: frames from left to right, each in columns by data flow."""

from collections import defaultdict
from typing import Any

COLUMN = 200.0
ROW = 45.0
FRAME_GAP = 120.0


def arrange(tree: Any) -> None:
    """Remove unused nodes and place the others. Nodes must have been added in data-flow order."""
    sources = defaultdict(list)
    for link in tree.links:
        sources[link.to_node].append(link.from_node)
    inputs, outputs, *nodes = (node for node in tree.nodes if node.type != "FRAME")

    used = {outputs}
    for node in (outputs, *reversed(nodes)):
        if node in used:
            used.update(sources[node])
    frames = defaultdict(list)
    for node in nodes:
        if node in used:
            frames[node.parent].append(node)
        else:
            tree.nodes.remove(node)
    for frame in [node for node in tree.nodes if node.type == "FRAME" and node not in frames]:
        tree.nodes.remove(frame)

    inputs.location = (-COLUMN - FRAME_GAP, 0.0)
    left = 0.0
    for members in frames.values():
        left += _place(members, sources, left) + FRAME_GAP
    outputs.location = (left, 0.0)
    for node in tree.nodes:
        node.select = False


def _place(members: list[Any], sources: dict[Any, list[Any]], left: float) -> float:
    """Put each node one column after the last that it reads. Returns the width taken."""
    column: dict[Any, int] = {}
    filled: dict[int, float] = defaultdict(float)
    for node in members:
        column[node] = 1 + max((column.get(source, -1) for source in sources[node]), default=-1)
        node.hide = node.type != "GROUP"
        node.width = COLUMN - 50.0
        node.location = (left + COLUMN * column[node], -filled[column[node]])
        sockets = len(node.inputs) + len(node.outputs)
        filled[column[node]] += ROW + (8.0 if node.hide else 30.0) * sockets
    return COLUMN * len(filled)
