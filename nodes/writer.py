"""Makes the trees of a `Plan`: a subgroup for each section, and the group that wires them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bpy

from . import batch
from .layout import arrange
from .plan import GROUP_INPUT, SOCKET_TYPES, Node, Plan, Port, Section, Socket

# Custom property on every group that we made. Only those are ever removed.
OURS = "thick_surfaces_group"

_OUTPUTS = "Outputs"
_INTERFACE_TYPES = {found: name for name, found in SOCKET_TYPES.items()}


def new_tree(name: str, description: str = "", kind: Any = "ShaderNodeTree") -> Any:
    """An empty group, marked as ours."""
    tree: Any = bpy.data.node_groups.new(name, kind)
    tree.description, tree[OURS] = description, True
    tree.nodes.new("NodeGroupOutput").name = _OUTPUTS
    return tree


def write(
    plan: Plan, names: Mapping[Port, str], variants: Mapping[str, Mapping[Node, Any]]
) -> bpy.types.NodeTree:
    """`names` are for the sockets between sections.

    An output that is in `variants` calls other groups, with the same sockets, at those nodes.
    """
    plan.prune()
    wiring = _Wiring(plan, names)
    for index, (name, port) in enumerate(wiring.plan.outputs):
        if name in variants:
            wiring.plan.outputs[index] = name, wiring.varied(port, name, variants[name])
    wiring.plan.prune()
    return _Tree(wiring.plan).tree


class _Tree:
    """A plan with no sections, as a real tree."""

    def __init__(self, plan: Plan) -> None:
        self.tree: Any = new_tree(plan.name, plan.description, plan.kind)
        self._plan = plan
        self.built: dict[Node, Any] = {}
        batch.edit(self.tree, self._add_nodes)
        _check_sockets(self.tree, plan)
        batch.edit(self.tree, self._add_links)
        arrange(self.tree)

    def _add_nodes(self) -> None:
        tree, plan = self.tree, self._plan
        outputs = [Socket(name, port.type) for name, port in plan.outputs]
        for side, sockets in (("OUTPUT", outputs), ("INPUT", plan.inputs)):
            for name, socket_type, description in sockets:
                kind = f"NodeSocket{_INTERFACE_TYPES.get(socket_type, 'Float')}"
                tree.interface.new_socket(
                    name, description=description, in_out=side, socket_type=kind
                )
        for node in plan.nodes:
            built = self.built[node] = tree.nodes.new(node.kind)
            for name, setting in node.settings.items():
                setattr(built, name, setting)
            for name, items in node.items.items():
                getattr(built, name).clear()
                for item, socket_type in items.items():
                    getattr(built, name).new({"VALUE": "FLOAT"}.get(socket_type, socket_type), item)
        for node in plan.nodes:
            if node.zone_end:
                self.built[node].pair_with_output(self.built[node.zone_end])

    def _add_links(self) -> None:
        for node, built in self.built.items():
            if node.constant is not None:
                built.outputs[0].default_value = node.constant
            for key, source in node.inputs:
                self._feed(built.inputs[key], source)
        for socket, (_, port) in zip(
            self.tree.nodes[_OUTPUTS].inputs, self._plan.outputs, strict=False
        ):
            self._feed(socket, port)

    def _feed(self, socket: Any, source: Any) -> None:
        if isinstance(source, Port):
            self.tree.links.new(self.built[source.node].outputs[source.key], socket)
        elif socket.type in {"VECTOR", "RGBA"}:
            parts = source if isinstance(source, tuple) else (source,) * 3
            socket.default_value = (*parts, 1.0)[: len(socket.default_value)]
        else:
            socket.default_value = source


def _check_sockets(tree: Any, plan: Plan) -> None:
    """They come with an update, which Blender skips while a job's thread is in one."""
    if len(tree.nodes[_OUTPUTS].inputs) <= len(plan.outputs):
        raise LookupError(f'Blender has not added the sockets of "{plan.name}" yet')


class _Wiring:
    """Writes the sections' subgroups. Its `plan` has a group node in place of each."""

    def __init__(self, whole: Plan, names: Mapping[Port, str]) -> None:
        self.plan, self._names = replace(whole, nodes=[], outputs=[]), names
        self._outer: dict[Port, Port] = {}
        self._subgroups: dict[Node, _Tree] = {}
        members: dict[Section | Node, list[Node]] = {}
        self._leaving: dict[Section | None, dict[Port, None]] = {}
        for node in whole.nodes:
            members.setdefault(node.section or node, []).append(node)
            for port in node.sources():
                if port.node.section is not node.section:
                    self._leaving.setdefault(port.node.section, {})[port] = None
        for _, port in whole.outputs:
            self._leaving.setdefault(port.node.section, {})[port] = None
        for unit, nodes in members.items():
            if isinstance(unit, Section):
                self._add_section(unit, nodes)
            else:
                unit.inputs = [(key, self._outside(source)) for key, source in unit.inputs]
                self.plan.nodes.append(unit)
        self.plan.outputs = [(name, self._outside(port)) for name, port in whole.outputs]

    def _outside(self, source: Any) -> Any:
        return self._outer.get(source, source) if isinstance(source, Port) else source

    def _add_section(self, section: Section, nodes: list[Node]) -> None:
        inner = Plan(f".{section.label}", kind=self.plan.kind, nodes=[Node(GROUP_INPUT), *nodes])
        entering: dict[Port, Port] = {}
        for node in nodes:
            for index, (key, port) in enumerate(node.inputs):
                if isinstance(port, Port) and port.node.section is not section:
                    if port not in entering:
                        entering[port] = port._replace(node=inner.nodes[0], key=len(entering))
                        inner.inputs.append(Socket(self._names.get(port, port.name), port.type))
                    node.inputs[index] = key, entering[port]
        inner.outputs = [(self._names.get(it, it.name), it) for it in self._leaving[section]]
        subgroup = _Tree(inner)
        settings = {"label": section.label, "node_tree": subgroup.tree}
        call = Node(self.plan.kind.replace("Tree", "Group"), settings)
        # Each section reads the group's inputs from a node of its own, to keep links short.
        near = Node(GROUP_INPUT)
        for index, port in enumerate(map(self._outside, entering)):
            is_input = port.node.kind == GROUP_INPUT
            call.inputs.append((index, port._replace(node=near) if is_input else port))
        for index, port in enumerate(self._leaving[section]):
            self._outer[port] = port._replace(node=call, key=index)
        self.plan.nodes += [near, call]
        self._subgroups[call] = subgroup

    def varied(self, output: Port, name: str, groups: Mapping[Node, Any]) -> Port:
        """The same output with other groups called. It shares the sections that hold none."""
        twins: dict[Node, Node] = {}

        def twinned(source: Any) -> Any:
            is_twinned = isinstance(source, Port) and source.node in twins
            return source._replace(node=twins[source.node]) if is_twinned else source

        needed = replace(self.plan, outputs=[(name, output)])
        needed.prune()
        for node in needed.nodes:
            group = groups.get(node) or self._subgroup_with(node, groups)
            if group or any(it.node in twins for it in node.sources()):
                settings = node.settings | ({"node_tree": group} if group else {})
                if "label" in settings:
                    settings["label"] += f": {name.split()[0]}"
                inputs = [(key, twinned(source)) for key, source in node.inputs]
                twins[node] = replace(node, settings=settings, inputs=inputs)
        self.plan.nodes += twins.values()
        port: Port = twinned(output)
        return port

    def _subgroup_with(self, call: Node, groups: Mapping[Node, Any]) -> Any:
        """A copy of a section's subgroup, if it calls any of the groups that are replaced."""
        subgroup = self._subgroups.get(call)
        if subgroup is None or not (changed := groups.keys() & subgroup.built.keys()):
            return None
        copy = subgroup.tree.copy()

        def swap() -> None:
            for node in changed:
                copy.nodes[subgroup.built[node].name].node_tree = groups[node]

        batch.edit(copy, swap)
        return copy
