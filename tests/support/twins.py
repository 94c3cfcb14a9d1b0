"""Finds the formulas of the nodes and their twins in GLSL, and runs a formula on arrays."""

import importlib
import inspect
import pkgutil
import typing

import numpy as np

from tests.support import plan_evaluator
from thick_surfaces.gpu_shaders import source
from thick_surfaces.nodes import formulas
from thick_surfaces.nodes.language.graph import Graph, Value


def public_formulas():
    """Each public function of `nodes/formulas`, by "module.function"."""
    found = {}
    for entry in pkgutil.iter_modules(formulas.__path__):
        module = importlib.import_module(f"{formulas.__name__}.{entry.name}")
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and not name.startswith("_"):
                found[f"{entry.name}.{name}"] = function
    return found


def glsl_file(formula):
    """The one shader file that has the name of this formula's module."""
    (path,) = source.ROOT.glob(f"*/{formula.partition('.')[0]}.glsl")
    return path.relative_to(source.ROOT).as_posix()


def run(function, arguments, results=lambda found: found):
    """The outputs of a formula's nodes, as a list of arrays. `arguments` are (n, width) arrays.

    `results` picks the values to work out from what the formula returns.
    """
    hints = typing.get_type_hints(function)
    if hints["return"] is float:
        rows = np.hstack(list(arguments.values()))
        return [np.array([[function(**dict(zip(arguments, row, strict=True)))] for row in rows])]
    graph, inputs = Graph("Twin"), {}

    def socket(name, array):
        is_vector = array.shape[1] > 1
        inputs[name] = np.pad(array, ((0, 0), (0, 3 - array.shape[1]))) if is_vector else array
        return graph.input(name, "Vector" if is_vector else "Float")

    def argument(name, array):
        if typing.get_origin(hints[name]) in (tuple, typing.get_origin(typing.Sequence)):
            return tuple(socket(f"{name} {i}", part[:, None]) for i, part in enumerate(array.T))
        return socket(name, array)

    found = results(function(**{name: argument(name, array) for name, array in arguments.items()}))
    for index, value in enumerate([found] if isinstance(found, Value) else found):
        graph.output(str(index), value)
    return list(plan_evaluator.evaluate(graph.finish(), inputs).values())
