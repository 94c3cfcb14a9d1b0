"""Write Geometry Nodes as formulas over a mesh's face corners, as `graph` does for shaders."""

from typing import Any

from .graph import Graph, Operand, Outputs, Value
from .plan import Plan
from .sockets import output_names

_TYPES = {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR", "INT": "INT", "BOOLEAN": "BOOLEAN"}


class MeshGraph(Graph):
    """A modifier's group under construction. A `Value` is a field on the corners of `mesh`."""

    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, description, "GeometryNodeTree")
        given = self.input("Geometry", "Geometry")
        self._parts = self.run("SeparateComponents", {0: given})
        self.mesh = self._parts["Mesh"]
        self.own = self.run("InputIndex")[0]
        self.count = self.on("FACE", self.run("InputMeshFaceNeighbors")["Vertex Count"])
        self.after, self.before = (
            self.run("OffsetCornerInFace", {"Offset": step})[0] for step in (1, -1)
        )

    def run(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Outputs:
        """Add a GeometryNode`kind`."""
        return self.add(f"GeometryNode{kind}", inputs, **settings)

    def on(self, domain: str, value: Value) -> Value:
        """The field as that domain has it."""
        return self.run("FieldOnDomain", {0: value}, domain=domain, data_type=_type(value))[0]

    def at(self, value: Value, index: Operand, domain: str = "CORNER") -> Value:
        """The field at another element."""
        inputs = {"Value": value, "Index": index}
        return self.run("FieldAtIndex", inputs, domain=domain, data_type=_type(value))[0]

    def capture(self, geometry: Value, value: Value, domain: str) -> tuple[Value, Value]:
        """The geometry with the field worked out, and the field that reads the result."""
        items = {"capture_items": {"Value": value.output.type}}
        inputs = {0: geometry, "Value": value}
        node = self.run("CaptureAttribute", inputs, domain=domain, items=items)
        return node[0], node["Value"]

    def keep(self, value: Value, domain: str = "CORNER") -> Value:
        """Work a field out once, however often it is read."""
        self.mesh, kept = self.capture(self.mesh, value, domain)
        return kept

    def face_mean(self, value: Value) -> Value:
        return self.keep(self.on("CORNER", value), "FACE")

    def face_sum(self, value: Value) -> Value:
        return self.face_mean(value * self.count)

    def group_sum(self, value: Value, groups: Value) -> Value:
        """Over the corners that have the same whole number."""
        inputs = {"Value": value, "Group ID": groups}
        return self.run("AccumulateField", inputs, domain="CORNER", data_type=_type(value))["Total"]

    def sample(self, geometry: Value, value: Value, index: Value, domain: str) -> Value:
        """A field of another geometry."""
        inputs = {"Geometry": geometry, "Value": value, "Index": index}
        return self.run("SampleIndex", inputs, domain=domain, data_type=_type(value))[0]

    def choose(self, condition: Value, otherwise: Operand, then: Operand) -> Value:
        """As `mix`, but exact, and only the side that is chosen need make sense."""
        is_vector = any(
            isinstance(it, tuple) or (isinstance(it, Value) and it.output.type == "VECTOR")
            for it in (otherwise, then)
        )
        inputs = {"Switch": condition, "False": otherwise, "True": then}
        return self.run("Switch", inputs, input_type="VECTOR" if is_vector else "FLOAT")[0]

    def store(self, name: str, vector: Value, selection: Value | None = None) -> None:
        """Leave a vector on the corners. A colour would hold more, but exporters would take it."""
        self.mesh = self.stored(self.mesh, name, vector, selection=selection)

    def stored(
        self,
        geometry: Value,
        name: str,
        value: Value,
        domain: str = "CORNER",
        selection: Value | None = None,
    ) -> Value:
        """The geometry with an attribute."""
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        inputs |= {"Selection": selection} if selection else {}
        return self.run("StoreNamedAttribute", inputs, domain=domain, data_type=_type(value))[0]

    def join(self, *parts: Value) -> Value:
        links = {f"Geometry/{number}": part for number, part in enumerate(parts, 1)}
        return self.run("JoinGeometry", links)[0]

    def finish(self) -> Plan:
        """What is no mesh passes as it came."""
        names = output_names(self._parts.node, self.plan.kind)
        parts = (self.mesh if name == "Mesh" else self._parts[name] for name in names)
        self.output("Geometry", self.join(*parts))
        return super().finish()

    def write(self) -> Any:
        tree: Any = super().write()
        tree.is_modifier = True
        return tree


def _type(value: Value) -> str:
    return _TYPES[value.output.type]
