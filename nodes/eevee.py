"""A second shader in the same group, for EEVEE, which calls other groups here and there."""

from typing import Any

from .graph import Graph, Value
from .outputs import FOR_EEVEE
from .plan import Node


class Variant:
    """Collects the differences while the shader for Cycles is built."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._groups: dict[Node, Any] = {}

    def replace(self, call: Node, group: Any) -> None:
        """In EEVEE, this group node calls another group, with the same sockets."""
        self._groups[call] = group

    def add_output(self, shader: Value) -> None:
        """Give the group EEVEE's counterpart of `shader`."""
        self.graph.output(FOR_EEVEE, shader, self._groups)
