"""A second shader in the same group, for EEVEE, which calls other groups here and there.

It shares the sections that hold none of those, so it takes little time to build.
"""

from typing import Any

from .graph import Graph, Value
from .outputs import FOR_EEVEE


class Variant:
    """Collects the differences while the shader for Cycles is built."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._changes: dict[Any, dict[str, Any]] = {}

    def replace(self, call: Any, group: Any) -> None:
        """In EEVEE, this group node of a section calls another group, with the same sockets."""
        self._changes.setdefault(call.id_data, {})[call.name] = group

    def add_output(self, shader: Value) -> None:
        """Give the group EEVEE's counterpart of `shader`, which the last section made."""
        tree = self.graph.tree
        self.graph.output(FOR_EEVEE, shader)
        links = [(it.from_socket, it.to_socket) for it in tree.links]
        twins: dict[Any, Any] = {}
        # A section reads only those that were made before it.
        for section in [it for it in tree.nodes if it.type == "GROUP"]:
            feeding = [link for link in links if link[1].node == section]
            if section.node_tree in self._changes or any(it.node in twins for it, _ in feeding):
                twin = twins[section] = tree.nodes.new("ShaderNodeGroup")
                twin.label, twin.node_tree = f"{section.label}: EEVEE", self._of(section.node_tree)
                for source, target in feeding:
                    tree.links.new(_twin(source, twins), _twin(target, twins))
        source, target = next(link for link in links if link[1].name == FOR_EEVEE)
        tree.links.new(_twin(source, twins), target)

    def _of(self, section: Any) -> Any:
        if section not in self._changes:
            return section
        copy = section.copy()
        for name, group in self._changes[section].items():
            copy.nodes[name].node_tree = group
        return copy


def _twin(socket: Any, twins: dict[Any, Any]) -> Any:
    if socket.node not in twins:
        return socket
    twin = twins[socket.node]
    sockets = twin.outputs if socket.is_output else twin.inputs
    return next(it for it in sockets if it.identifier == socket.identifier)
