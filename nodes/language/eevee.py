"""A second shader in the same group, for EEVEE, which calls other groups here and there."""

from functools import cached_property

import bpy

from ...materials.graphs.model import Node
from .graph import Graph, Value
from .plan import Plan

FOR_EEVEE = "EEVEE Surface"
"""A group may have this output beside Surface: the same shader, built as suits EEVEE."""
BLENDS_BACK_LIGHT = bpy.app.version >= (5, 2)
"""EEVEE 4.5 lights a Blended material's Translucent BSDF from the front if its Thickness is 0."""


class Variant:
    """Collects the differences while the shader for Cycles is built."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._groups: dict[Node, Plan] = {}

    def replace(self, call: Node, group: Plan) -> None:
        """In EEVEE, this group node calls another group, with the same sockets."""
        self._groups[call] = group

    def is_cycles(self) -> Value:
        """As `Surface.is_cycles`, but a constant in each output, so it costs a ray nothing."""
        found = self.graph.call(self._constants[0], {})
        self.replace(found.node, self._constants[1])
        return found[0]

    @cached_property
    def _constants(self) -> list[Plan]:
        groups = []
        for engine, number in (("Cycles", 1.0), ("EEVEE", 0.0)):
            graph = Graph(f".In {engine}", "Whether the shader is the one for Cycles")
            graph.output("Is Cycles", graph.constant(number))
            groups.append(graph.finish())
        return groups

    def add_output(self, shader: Value) -> None:
        """Give the group EEVEE's counterpart of `shader`."""
        self.graph.output(FOR_EEVEE, shader, self._groups)
