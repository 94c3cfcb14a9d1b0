"""Works out a plan of arithmetic nodes in NumPy, in single precision as Cycles does.

A number is an (n, 1) array, and a vector or a colour is (n, 3). An unknown node raises KeyError.
"""

import numpy as np

from thick_surfaces.materials.graphs.model import Output
from thick_surfaces.nodes.language.plan import GROUP_INPUT

_LUMINANCE = np.array((0.2126, 0.7152, 0.0722), np.float32)


def _divide(a, b):
    return np.where(b != 0, a / b, 0)


def _fract(a):
    return a - np.floor(a)


def _dot(a, b):
    return (a * b).sum(axis=-1, keepdims=True)


def _length(a):
    return np.sqrt(_dot(a, a))


def _refract(ray, normal, ratio):
    normal = _divide(normal, _length(normal))
    cosine = _dot(ray, normal)
    square = 1 - ratio * ratio * (1 - cosine * cosine)
    return np.where(square < 0, 0, ratio * ray - (ratio * cosine + np.sqrt(square)) * normal)


_OPERATIONS = {
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "SCALE": np.multiply,
    "DIVIDE": _divide,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "POWER": np.power,
    "SQRT": lambda a: np.sqrt(np.maximum(a, 0)),
    "INVERSE_SQRT": lambda a: np.where(a > 0, 1 / np.sqrt(a), 0),
    "ABSOLUTE": np.abs,
    "MINIMUM": np.minimum,
    "MAXIMUM": np.maximum,
    "LESS_THAN": np.less,
    "GREATER_THAN": np.greater,
    "COMPARE": lambda a, b, distance: np.abs(a - b) <= distance,
    "FLOOR": np.floor,
    "FRACT": _fract,
    "FRACTION": _fract,
    "FLOORED_MODULO": lambda a, b: a - np.floor(_divide(a, b)) * b,
    "WRAP": lambda a, high, low: a - (high - low) * np.floor((a - low) / (high - low)),
    "PINGPONG": lambda a, b: np.abs(_fract((a - b) / (2 * b)) * 2 * b - b),
    "SINE": np.sin,
    "COSINE": np.cos,
    "DOT_PRODUCT": _dot,
    "CROSS_PRODUCT": np.cross,
    "LENGTH": _length,
    "DISTANCE": lambda a, b: _length(a - b),
    "NORMALIZE": lambda a: _divide(a, _length(a)),
    "REFRACT": _refract,
}


def evaluate(plan, inputs):
    """The plan's outputs by name, for its `inputs` by name."""
    count, results = len(next(iter(inputs.values()))), {}

    def read(source, is_vector):
        if isinstance(source, Output):
            value = results[source.node][source.socket]
            if source.type != "VALUE" and not is_vector:
                # Blender's own conversions.
                value = _dot(value, _LUMINANCE if source.type == "RGBA" else 1 / 3)
        else:
            value = source
        return np.broadcast_to(np.asarray(value, np.float32), (count, 3 if is_vector else 1))

    with np.errstate(all="ignore"):
        for node in plan.nodes:
            results[node] = inputs if node.kind == GROUP_INPUT else _run(node, read)
    return {name: read(output, output.type != "VALUE") for name, output in plan.outputs.items()}


def _run(node, read):
    """A node's outputs, by their identifiers."""
    settings = node.settings

    def number(socket, default=0.0):
        return read(node.inputs.get(socket, default), False)

    def vector(socket):
        return read(node.inputs[socket], True)

    def parts(socket, names):
        return dict(zip(names, np.split(vector(socket), 3, axis=-1), strict=True))

    def math():
        value = _OPERATIONS[settings["operation"]](*map(number, sorted(node.inputs)))
        return {"Value": value.clip(0, 1) if settings.get("use_clamp") else value}

    def vector_math():
        operands = [vector(socket) for socket in sorted(node.inputs) if socket != "Scale"]
        if "Scale" in node.inputs:
            operands.append(number("Scale"))
        return dict.fromkeys(("Vector", "Value"), _OPERATIONS[settings["operation"]](*operands))

    def mix():
        kind, factor = settings["data_type"].title(), number("Factor_Float")
        factor = factor.clip(0, 1) if settings["clamp_factor"] else factor
        first, second = ((vector if kind == "Vector" else number)(f"{end}_{kind}") for end in "AB")
        return {f"Result_{kind}": first * (1 - factor) + second * factor}

    def map_range():
        start, low, high = number("From Min"), number("To Min"), number("To Max", 1.0)
        share = _divide(number("Value") - start, number("From Max", 1.0) - start).clip(0, 1)
        curves = {"LINEAR": share, "SMOOTHSTEP": share * share * (3 - 2 * share)}
        return {"Result": low + (high - low) * curves[settings.get("interpolation_type", "LINEAR")]}

    channels = "Red", "Green", "Blue"
    return {
        "Math": math,
        "VectorMath": vector_math,
        "Mix": mix,
        "MapRange": map_range,
        "Value": lambda: {"Value": settings["value"]},
        "Clamp": lambda: {"Result": number("Value").clip(number("Min"), number("Max"))},
        "Gamma": lambda: {"Color": vector("Color") ** number("Gamma")},
        "CombineXYZ": lambda: {"Vector": np.hstack([number(axis) for axis in "XYZ"])},
        "CombineColor": lambda: {"Color": np.hstack([number(name) for name in channels])},
        "SeparateXYZ": lambda: parts("Vector", "XYZ"),
        "SeparateColor": lambda: parts("Color", channels),
    }[node.kind]()
