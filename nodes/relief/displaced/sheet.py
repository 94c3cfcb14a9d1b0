"""The mesh as it was before Cycles displaced it, seen from a displaced point."""

from ....materials.relief import displacement
from ...common.settings import Settings
from ...common.surface import UV_STEP, Surface
from ...language.graph import Graph, Outputs, Value
from ..trace import Relief


def attribute(graph: Graph, name: str) -> Outputs:
    """One that `shell` stores."""
    return graph.node("Attribute", attribute_name=name)


def to_world(graph: Graph, normal: Value) -> Value:
    """The result is a unit vector."""
    spaces = {"vector_type": "NORMAL", "convert_from": "OBJECT", "convert_to": "WORLD"}
    return graph.node("VectorTransform", {0: normal}, **spaces)[0]


class _Undisplaced(Surface):
    """Its normal and its gradients are those of the mesh, and not of the displaced face."""

    def _mesh_normal(self, geometry: Outputs) -> Value:
        self._geometry = geometry
        self.outward = to_world(self.graph, attribute(self.graph, displacement.NORMAL)["Vector"])
        return self.outward * self.backfacing.madd(-2.0, 1.0)

    def _stored_uv(self, projection: str) -> Value:
        return attribute(self.graph, displacement.uv_attribute(projection))["Vector"]

    def gradient(self, height: Value, step: float = UV_STEP) -> Value:
        """Displacing moves no texture coordinate, so none changes along the mesh's normal."""
        shading, face = self._geometry["Normal"], self._geometry["True Normal"]
        along_face = self.gradient_across(shading, height, step)
        return face.madd(-along_face.dot(self.outward) / face.dot(self.outward), along_face)


class Sheet(Relief):
    """A relief whose mesh is displaced. No ray is traced in it."""

    def __init__(self, settings: Settings) -> None:
        surface = _Undisplaced(settings)
        super().__init__(settings, surface)
        self.outward = surface.outward

    def displacement(self, height: Value) -> Value:
        """Moves each point along its normal, to this height."""
        inputs = {"Height": height, "Midlevel": self.midlevel, "Scale": self.depth}
        return self.graph.node("Displacement", inputs, space="WORLD")[0]

    def displacement_and_bump(self, height: Value) -> Value:
        """The same, for a material whose bump is made from it.

        Cycles takes a bump's height to be in the object's units, so a scaled object would get
        slopes that are too steep. It asks for the bump at the end of a ray, and else with none.
        """
        graph = self.graph
        is_bump = graph.node("LightPath")["Ray Length"] > 0.0
        spaces = {"vector_type": "VECTOR", "convert_from": "WORLD", "convert_to": "OBJECT"}
        local = graph.node("VectorTransform", {0: graph.node("NewGeometry")["Normal"]}, **spaces)[0]
        scale = graph.mix(is_bump, 1.0, local.length()) * self.depth
        inputs = {"Height": height, "Midlevel": self.midlevel, "Scale": scale}
        return graph.node("Displacement", inputs, space="WORLD")[0]
