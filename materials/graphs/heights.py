"""The heights that a material's displacement or bump stands for."""

from dataclasses import dataclass

from . import algebra
from .model import Input, Node, Output, node_of, rewritten, upstream


@dataclass(frozen=True)
class Heights:
    """Along the normal. The surface lies at `value` plus `offset`."""

    value: Input
    space: str = "WORLD"
    """OBJECT or WORLD; or none, where nothing says what unit the value has."""
    bump: Node | None = None
    """The Bump node that it comes from. That says nothing of where the surface lies."""
    offset: float = 0.0


def of_displacement(value: Input | None) -> Heights | None:
    """Of what is linked to a Displacement input. Vector displacement has none."""
    if not isinstance(value, Output):
        return None
    inputs = value.node.inputs
    if value.node.kind == "Displacement":
        height = algebra.multiply(inputs.get("Height", 0.0), inputs["Scale"])
        if not isinstance(height, Output):
            return None
        space, middle = (
            value.node.settings["space"],
            algebra.multiply(inputs["Midlevel"], inputs["Scale"]),
        )
        if isinstance(middle, Output):
            return Heights(algebra.subtract(height, middle), space)
        return Heights(height, space, offset=-algebra.rgb(middle)[0])
    if not any(node_of(it, "Displacement", "VectorDisplacement") for it in upstream(value)):
        return Heights(algebra.scalar(value), "")
    sources = {name: found for name, it in inputs.items() if (found := of_displacement(it))}
    if not sources or value.node.kind not in ("VectorMath", "Mix", "MixRGB"):
        return None
    # Sums, scales and mixes of displacements are the same of their heights.
    heights = {name: algebra.add(it.value, it.offset) for name, it in sources.items()}
    combined = Output(
        Node(value.node.kind, {**inputs, **heights}, value.node.settings), value.socket, value.type
    )
    return Heights(algebra.scalar(combined, "VECTOR"), next(iter(sources.values())).space)


def of_normal(value: Input | None) -> Heights | None:
    """Of the last Bump node before a Normal input."""
    for output in upstream(value):
        node = output.node
        if node.kind == "Bump" and isinstance(node.inputs.get("Height"), Output):
            sign = -1.0 if node.settings["invert"] else 1.0
            scales = (node.inputs[name] for name in ("Height", "Distance", "Strength"))
            return Heights(algebra.product([*scales, sign]), bump=node)
    return None


def raised(value: Input | None, displacement: Input | None) -> Input | None:
    """The graph as it is on the displaced surface, for a renderer that shades the flat one."""
    if value is None or not isinstance(displacement, Output):
        return value
    spaces = {"vector_type": "VECTOR", "convert_from": "WORLD", "convert_to": "OBJECT"}
    local = Node("VectorTransform", {"Vector": displacement}, spaces).output("Vector", "VECTOR")
    moves = {("NewGeometry", "Position"): displacement, ("TexCoord", "Object"): local}

    def change(old: Output, new: Output) -> Input:
        move = moves.get((old.node.kind, old.socket))
        return new if move is None or old.node.settings.get("object") else algebra.add(new, move)

    # An image that is laid out by these coordinates stays where the heights have it.
    images = (it for it in upstream(value) if it.node.kind.startswith("TexImage"))
    return rewritten(value, change, {image: image for image in images})
