"""Write Geometry Nodes as formulas over a mesh's face corners, as `graph` does for shaders."""

from typing import Any

import bpy

from .graph import Graph, Operand, Outputs, Value, new_tree

_TYPES = {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR", "INT": "INT", "BOOLEAN": "BOOLEAN"}


class MeshGraph(Graph):
    """A modifier's group under construction. A `Value` is a field on the corners of `mesh`."""

    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, description, new_tree(name, description, "GeometryNodeTree"))
        self.tree.is_modifier = True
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
        node = self.run("CaptureAttribute", {0: geometry}, domain=domain)
        kind = {"VALUE": "FLOAT"}.get(value.socket.type, value.socket.type)
        node.node.capture_items.new(kind, "Value")
        self.feed(node.node.inputs["Value"], value)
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
            isinstance(it, tuple) or (isinstance(it, Value) and it.socket.type == "VECTOR")
            for it in (otherwise, then)
        )
        inputs = {"Switch": condition, "False": otherwise, "True": then}
        return self.run("Switch", inputs, input_type="VECTOR" if is_vector else "FLOAT")[0]

    def store(self, name: str, vector: Value) -> None:
        """Leave a vector on the corners. A colour would hold more, but exporters would take it."""
        inputs = {"Geometry": self.mesh, "Name": name, "Value": vector}
        settings = {"domain": "CORNER", "data_type": "FLOAT_VECTOR"}
        self.mesh = self.run("StoreNamedAttribute", inputs, **settings)[0]

    def finish(self) -> bpy.types.NodeTree:
        """What is no mesh passes as it came."""
        joined = self.run("JoinGeometry")
        for socket in self._parts.node.outputs:
            part = self.mesh if socket.name == "Mesh" else Value(self, socket)
            self.feed(joined.node.inputs[0], part)
        self.output("Geometry", joined[0])
        return super().finish()


def _type(value: Value) -> str:
    return _TYPES[value.socket.type]
