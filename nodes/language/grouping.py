"""Moves a plan's nodes into subgroups: to be read by section, and to be shared among materials.

A shader group cannot be handed an image, so whatever reads one belongs to a single material. The
arithmetic between two such readings is the same for many, and becomes a *stage* that they share:

    stage ─► image ─► stage ─► search ─► stage ─► own shader ─► stage
"""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

from ...materials.graphs.model import Input, Node, Output
from .plan import GROUP_INPUT, Plan, Socket, is_private, upstream_nodes

# A group node for fewer would save next to nothing.
_LEAST_STAGE_NODES = 3


@dataclass(frozen=True)
class Extracted:
    """A subgroup, and what its inputs stood for."""

    plan: Plan
    inputs: dict[str, Output]


def extract(
    whole: Plan, nodes: Iterable[Node], outputs: Mapping[str, Output], name: str
) -> Extracted:
    """Some of a plan's nodes as a group. It gets an input for all else that they read."""
    group_input = Node(GROUP_INPUT)
    inner = Plan(name, kind=whole.kind, nodes={group_input: None})
    copies: dict[Node, Node] = {}
    entering: dict[Output, Output] = {}

    def inside(source: Output) -> Output:
        if source.node in copies:
            result = replace(source, node=copies[source.node])
        elif source in entering:
            result = entering[source]
        else:
            label = _unique(_label(whole, source), [socket.name for socket in inner.inputs])
            inner.inputs.append(Socket(label, source.type))
            result = entering[source] = Output(group_input, label, source.type)
        inner.names[result] = _label(whole, source)
        return result

    for node in nodes:
        inputs = {
            key: inside(value) if isinstance(value, Output) else value
            for key, value in node.inputs.items()
        }
        copies[node] = replace(node, inputs=inputs)
        inner.nodes[copies[node]] = whole.nodes[node]
    inner.outputs = {label: inside(output) for label, output in outputs.items()}
    return Extracted(inner, {found.socket: source for source, found in entering.items()})


def by_section(plan: Plan) -> Plan:
    """With a group node in place of each section, unless that would be all that there is."""
    if len({section for node, section in plan.nodes.items() if node.kind != GROUP_INPUT}) < 2:
        return plan
    units: dict[Hashable, list[Node]] = {}
    for node, section in plan.nodes.items():
        units.setdefault(section or node, []).append(node)
    return _Regrouped(plan, units.values()).plan


def by_stage(plan: Plan, variants: Mapping[str, Mapping[Node, Plan]]) -> Plan:
    """With a group node in place of each stage.

    An output that is in `variants` calls other groups, with the same sockets, at those nodes.
    """
    varied = {node for groups in variants.values() for node in groups}
    kept = {
        node
        for node in plan.nodes
        if node in varied or is_private(node) or node.kind == GROUP_INPUT or "zone" in node.settings
    }
    regrouped = _Regrouped(plan, _stages(plan, kept))
    staged = regrouped.plan
    for name, groups in variants.items():
        calls = {regrouped.copies[node]: it for node, it in groups.items() if node in plan.nodes}
        _vary(staged, name, calls)
    return staged.pruned()


def _stages(plan: Plan, kept: Collection[Node]) -> list[list[Node]]:
    """In order, each stage and each node that is in none. All is worked out as late as may be."""
    later = dict.fromkeys(plan.nodes, 0)  # The most kept nodes on a way from there to an output.
    for node in reversed(plan.nodes):
        for source in node.sources():
            later[source.node] = max(later[source.node], later[node] + (node in kept))
    units: list[list[Node]] = []
    for count in sorted(set(later.values()), reverse=True):
        nodes = [node for node in plan.nodes if later[node] == count]
        stage = [node for node in nodes if node not in kept]
        units += [[node] for node in nodes if node in kept]
        units += [stage] if len(stage) >= _LEAST_STAGE_NODES else [[node] for node in stage]
    return units


class _Regrouped:
    """A plan in which each unit of several nodes is one group node. Units come in order."""

    def __init__(self, whole: Plan, units: Collection[list[Node]]) -> None:
        self.plan = replace(whole, nodes={}, outputs={}, names={})
        self.copies: dict[Node, Node] = {}
        self._whole = whole
        self._moved: dict[Output, Output] = {}
        unit_of = {node: index for index, unit in enumerate(units) for node in unit}
        leaving: list[dict[Output, None]] = [{} for _ in units]
        for node in whole.nodes:
            for source in node.sources():
                if unit_of[source.node] != unit_of[node]:
                    leaving[unit_of[source.node]][source] = None
        for output in whole.outputs.values():
            leaving[unit_of[output.node]][output] = None
        for unit, results in zip(units, leaving, strict=True):
            if len(unit) > 1:
                self._add_group(unit, results)
            else:
                self.copies[unit[0]] = replace(unit[0], inputs=self._outside(unit[0].inputs))
                self.plan.nodes[self.copies[unit[0]]] = None
        self.plan.outputs = {name: self._found(output) for name, output in whole.outputs.items()}

    def _add_group(self, nodes: list[Node], results: Iterable[Output]) -> None:
        outputs: dict[str, Output] = {}
        for result in results:
            outputs[_unique(_label(self._whole, result), outputs)] = result
        label = self._title(nodes)
        group = extract(self._whole, nodes, outputs, f".{label}")
        call = group.plan.call(self._outside(group.inputs), label)
        self.plan.nodes[call] = None
        self._moved |= {result: Output(call, name, result.type) for name, result in outputs.items()}

    def _title(self, nodes: list[Node]) -> str:
        """That of the section that has most of them."""
        labels = [section.label for node in nodes if (section := self._whole.nodes[node])]
        return max(labels, key=labels.count, default=f"{self._whole.name.lstrip('.')}: part")

    def _outside(self, inputs: Mapping[str, Input]) -> dict[str, Input]:
        return {
            key: self._found(value) if isinstance(value, Output) else value
            for key, value in inputs.items()
        }

    def _found(self, output: Output) -> Output:
        return self._moved.get(output) or replace(output, node=self.copies[output.node])


def _vary(plan: Plan, name: str, groups: Mapping[Node, Plan]) -> None:
    """Have an output call other groups. It keeps the nodes that do not depend on those."""
    twins: dict[Node, Node] = {}

    def twinned(output: Output) -> Output:
        return replace(output, node=twins.get(output.node, output.node))

    needed = upstream_nodes(plan.nodes, [plan.outputs[name]])
    for node in (node for node in plan.nodes if node in needed):
        if node in groups or any(source.node in twins for source in node.sources()):
            settings = dict(node.settings)
            if node in groups:
                settings["node_tree"] = groups[node]
            if "label" in settings:
                settings["label"] += f": {name.split()[0]}"
            inputs = {
                key: twinned(value) if isinstance(value, Output) else value
                for key, value in node.inputs.items()
            }
            twins[node] = replace(node, settings=settings, inputs=inputs)
    plan.nodes |= dict.fromkeys(twins.values())
    plan.outputs[name] = twinned(plan.outputs[name])


def _label(plan: Plan, output: Output) -> str:
    return plan.names.get(output, output.socket.partition("_")[0])


def _unique(label: str, taken: Collection[str]) -> str:
    candidates = (f"{label} {number}" if number > 1 else label for number in range(1, 1000))
    return next(candidate for candidate in candidates if candidate not in taken)
