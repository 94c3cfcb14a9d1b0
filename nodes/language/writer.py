"""Makes the trees of a `Plan`. Those that hold nothing of one material are made once a file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bpy

from ...materials.graphs.model import Node, Output
from ...materials.graphs.writer import Writer
from . import batch, grouping
from .layout import arrange
from .plan import SOCKET_TYPES, Plan, Socket

OURS = "thick_surfaces_group"
"""Custom property on each group, material and image made for nodes. Only those are removed."""

# Custom property on a group that materials share: the digest of its plan.
_SHARED = "thick_surfaces_shared"
_OUTPUTS = "Outputs"
_INTERFACE_TYPES = {found: name for name, found in SOCKET_TYPES.items()}


def new_tree(name: str, description: str = "", kind: Any = "ShaderNodeTree") -> Any:
    """An empty group, marked as ours."""
    tree: Any = bpy.data.node_groups.new(name, kind)
    tree.description, tree[OURS] = description, True
    tree.nodes.new("NodeGroupOutput").name = _OUTPUTS
    return tree


def write(plan: Plan, variants: Mapping[str, Mapping[Node, Plan]]) -> bpy.types.NodeTree:
    """A new group. An output that is in `variants` calls other groups at those nodes."""
    return _Trees().new(plan, variants)


class _Trees:
    """The trees of one group and its subgroups."""

    def __init__(self) -> None:
        groups: Any = bpy.data.node_groups
        local = (tree for tree in groups if _SHARED in tree and not tree.library)
        self._known: dict[str, Any] = {tree[_SHARED]: tree for tree in local}

    def new(self, plan: Plan, variants: Mapping[str, Mapping[Node, Plan]]) -> Any:
        is_staged = plan.is_private or variants
        plan = grouping.by_stage(plan, variants) if is_staged else grouping.by_section(plan)
        copies: dict[Node, Node] = {}
        for node in plan.nodes:
            inputs = {
                key: replace(value, node=copies[value.node]) if isinstance(value, Output) else value
                for key, value in node.inputs.items()
            }
            settings = {
                name: self._found(value) if isinstance(value, Plan) else value
                for name, value in node.settings.items()
            }
            copies[node] = replace(node, inputs=inputs, settings=settings)
        outputs = {name: replace(it, node=copies[it.node]) for name, it in plan.outputs.items()}
        return _built(replace(plan, nodes=dict.fromkeys(copies.values()), outputs=outputs))

    def _found(self, plan: Plan) -> Any:
        if plan.digest not in self._known:
            tree = self._known[plan.digest] = self.new(plan, {})
            if not plan.is_private:
                tree[_SHARED] = plan.digest
        return self._known[plan.digest]


def _built(plan: Plan) -> Any:
    """Of a plan whose group nodes have real trees."""
    tree = new_tree(plan.name, plan.description, plan.kind)
    writer, ends = Writer(tree, merge=False), tree.nodes[_OUTPUTS]

    def add_nodes() -> None:
        outputs = [Socket(name, output.type) for name, output in plan.outputs.items()]
        for side, sockets in (("OUTPUT", outputs), ("INPUT", plan.inputs)):
            for name, socket_type, description in sockets:
                kind = f"NodeSocket{_INTERFACE_TYPES.get(socket_type, 'Float')}"
                tree.interface.new_socket(
                    name, description=description, in_out=side, socket_type=kind
                )
        for node in plan.nodes:
            writer.add(node)

    def add_links() -> None:
        for node in plan.nodes:
            writer.link(node)
        for socket, output in zip(ends.inputs, plan.outputs.values(), strict=False):
            writer.feed(socket, output)

    batch.edit(tree, add_nodes)
    _check_sockets(tree, plan)
    batch.edit(tree, add_links)
    arrange(tree)
    return tree


def _check_sockets(tree: Any, plan: Plan) -> None:
    """They come with an update, which Blender skips while a job's thread is in one."""
    if len(tree.nodes[_OUTPUTS].inputs) <= len(plan.outputs):
        raise LookupError(f'Blender has not added the sockets of "{plan.name}" yet')
