"""The sockets that a node will have. They differ between Blender's versions."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import bpy

from ...materials.graphs.model import Node, Output
from .plan import SOCKET_TYPES, Plan

Key = int | str
"""A socket's position or name."""


class _Sockets(NamedTuple):
    """The identifier and the type of each, by position and by name."""

    inputs: dict[Key, tuple[str, str]]
    outputs: dict[Key, tuple[str, str]]


def input_of(node: Node, key: Key, tree_kind: str) -> str:
    """What `Node.inputs` calls the input of this position or name."""
    if isinstance(key, str) and ("node_tree" in node.settings or "zone" in node.settings):
        return key
    declared = _declared(node, tree_kind).inputs
    return key if isinstance(key, str) and key not in declared else declared[key][0]


def output_of(node: Node, key: Key, tree_kind: str) -> Output:
    """Its output of this position or name."""
    for items in node.settings.get("items", {}).values():
        if isinstance(key, str) and key in items:
            return Output(node, key, items[key])
    group = node.settings.get("node_tree")
    if isinstance(group, Plan):
        found = _by_key((name, name, output.type) for name, output in group.outputs.items())
    elif group:
        found = _by_key(
            (item.name, item.name, SOCKET_TYPES[item.socket_type.removeprefix("NodeSocket")])
            for item in group.interface.items_tree
            if item.in_out == "OUTPUT"
        )
    else:
        found = _declared(node, tree_kind).outputs
    return Output(node, *found[key])


def output_names(node: Node, tree_kind: str) -> list[str]:
    return [key for key in _declared(node, tree_kind).outputs if isinstance(key, str)]


def _declared(node: Node, tree_kind: str) -> _Sockets:
    choices = tuple((name, it) for name, it in node.settings.items() if isinstance(it, str))
    return _sample(tree_kind, node.idname, choices)


@cache
def _sample(tree_kind: str, idname: str, choices: tuple[tuple[str, str], ...]) -> _Sockets:
    scratch: Any = bpy.data.temp_data()
    with scratch as data:
        node = data.node_groups.new("Sample", tree_kind).nodes.new(idname)
        for name, choice in choices:
            setattr(node, name, choice)
        inputs, outputs = (
            _by_key((it.name if it.enabled else None, it.identifier, it.type) for it in side)
            for side in (node.inputs, node.outputs)
        )
        return _Sockets(inputs, outputs)


def _by_key(sockets: Iterable[tuple[str | None, str, str]]) -> dict[Key, tuple[str, str]]:
    """Each is given as its name, if it can be found by that; its identifier; and its type."""
    found: dict[Key, tuple[str, str]] = {}
    for index, (name, identifier, socket_type) in enumerate(sockets):
        found[index] = identifier, socket_type
        if name is not None:
            found.setdefault(name, found[index])
    return found
