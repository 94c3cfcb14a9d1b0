"""Arithmetic on a graph's inputs. Constants fold, so that a simple graph stays simple."""

from collections.abc import Sequence
from functools import reduce

from .model import Input, Node, Output, node_of

# Rec. 709, as Blender's own configuration has it.
_LUMINANCE = (0.2126729, 0.7151522, 0.072175)


def _numbered(name: str, operands: Sequence[Input]) -> dict[str, Input]:
    return {name + (f"_{index:03}" if index else ""): it for index, it in enumerate(operands)}


def math(operation: str, *operands: Input, clamp: bool = False) -> Output:
    """A Math node."""
    settings = {"operation": operation, "use_clamp": clamp}
    return Node("Math", _numbered("Value", operands), settings).output("Value")


def vector_math(operation: str, *operands: Input) -> Output:
    """A Vector Math node."""
    node = Node("VectorMath", _numbered("Vector", operands), {"operation": operation})
    is_scalar = operation in ("DOT_PRODUCT", "LENGTH")
    return node.output("Value") if is_scalar else node.output("Vector", "VECTOR")


def vector(x: Input, y: Input, z: Input = 0.0) -> Output:
    return Node("CombineXYZ", {"X": x, "Y": y, "Z": z}).output("Vector", "VECTOR")


def components(value: Input) -> list[Output]:
    node = Node("SeparateXYZ", {"Vector": value})
    return [node.output(axis) for axis in "XYZ"]


def is_scalar(value: Input) -> bool:
    return value.type == "VALUE" if isinstance(value, Output) else isinstance(value, float)


def is_constant(value: Input | None, number: float) -> bool:
    """Whether it is this number, in every channel."""
    return value is not None and not isinstance(value, Output) and rgb(value) == (number,) * 3


def rgb(value: Input) -> tuple[float, ...]:
    """A constant as three numbers."""
    assert not isinstance(value, Output | str)
    return value[:3] if isinstance(value, tuple) else (value,) * 3


def scalar(value: Input, source_type: str = "RGBA") -> Input:
    """As a link into a float socket converts it: a colour's luminance, or a vector's mean."""
    if is_scalar(value):
        return value
    weights = _LUMINANCE if source_type == "RGBA" else (1 / 3,) * 3
    if not isinstance(value, Output):
        channels = rgb(value)
        is_grey = len(set(channels)) == 1
        return (
            channels[0] if is_grey else sum(a * b for a, b in zip(channels, weights, strict=True))
        )
    if source_type == "RGBA":
        return Node("RGBToBW", {"Color": value}).output("Val")
    return vector_math("DOT_PRODUCT", value, weights)


def _binary(operation: str, a: Input, b: Input) -> Input:
    both_scalar = is_scalar(a) and is_scalar(b)
    if isinstance(a, Output) or isinstance(b, Output):
        return math(operation, a, b) if both_scalar else vector_math(operation, a, b)
    folded = tuple(
        {"ADD": x + y, "SUBTRACT": x - y, "MULTIPLY": x * y, "DIVIDE": x / y if y else 0.0}[
            operation
        ]
        for x, y in zip(rgb(a), rgb(b), strict=True)
    )
    return folded[0] if both_scalar else folded


def add(a: Input, b: Input) -> Input:
    return b if is_constant(a, 0) else a if is_constant(b, 0) else _binary("ADD", a, b)


def subtract(a: Input, b: Input) -> Input:
    return a if is_constant(b, 0) else _binary("SUBTRACT", a, b)


def multiply(a: Input, b: Input) -> Input:
    if is_constant(a, 0) or is_constant(b, 0):
        return 0.0
    return b if is_constant(a, 1) else a if is_constant(b, 1) else _binary("MULTIPLY", a, b)


def divide(a: Input, b: Input) -> Input:
    """Zero where `b` is."""
    return a if is_constant(b, 1) or is_constant(a, 0) else _binary("DIVIDE", a, b)


def product(values: Sequence[Input]) -> Input:
    one: Input = 1.0
    return reduce(multiply, values, one)


def saturate(value: Input) -> Input:
    """A scalar, held between 0 and 1."""
    if isinstance(value, Output):
        return math("ADD", value, 0.0, clamp=True)
    return min(max(rgb(value)[0], 0.0), 1.0)


def mix(share: Input, a: Input, b: Input) -> Input:
    """`a` at 0 and `b` at 1. The share is clamped."""
    if a == b:
        return a
    if not isinstance(share, Output):
        share = saturate(share)
        return add(multiply(a, subtract(1.0, share)), multiply(b, share))
    suffix, socket_type = ("Float", "VALUE") if is_scalar(a) and is_scalar(b) else ("Color", "RGBA")
    inputs = {"Factor_Float": share, f"A_{suffix}": a, f"B_{suffix}": b}
    node = Node("Mix", inputs, {"data_type": "FLOAT" if suffix == "Float" else "RGBA"})
    return node.output(f"Result_{suffix}", socket_type)


def unit(value: Input) -> Output:
    return vector_math("NORMALIZE", value)


def dot(a: Input, b: Input) -> Output:
    return vector_math("DOT_PRODUCT", a, b)


def factors(value: Input) -> list[Input]:
    """What the value is a product of, by any of the nodes that multiply."""
    node = node_of(value, "Math", "VectorMath", "Mix", "MixRGB")
    if node is None or node.settings.get("use_clamp") or node.settings.get("clamp_result"):
        return [value]
    operation = node.settings.get("operation") or node.settings.get("blend_type")
    names = {
        ("Math", "MULTIPLY"): ("Value", "Value_001"),
        ("VectorMath", "MULTIPLY"): ("Vector", "Vector_001"),
        ("VectorMath", "SCALE"): ("Vector", "Scale"),
        ("Mix", "MULTIPLY"): ("A_Color", "B_Color"),
        ("MixRGB", "MULTIPLY"): ("Color1", "Color2"),
    }.get((node.kind, str(operation)), ())
    if not names or not all(name in node.inputs for name in names):
        return [value]
    first, second = (node.inputs[name] for name in names)
    share = node.inputs.get("Factor_Float", node.inputs.get("Fac", 1.0))
    return factors(first) + (
        factors(second) if is_constant(share, 1) else [mix(share, 1.0, second)]
    )
