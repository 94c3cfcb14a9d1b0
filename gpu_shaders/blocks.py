"""Uniform buffers made from plain Python values.

    Block({"depth": 0.1, "size": (64, 32), "waves": [{"phase": 0.0}, {"phase": 1.0}]})

gives GLSL a `float depth`, a `vec2 size` and `waves[i].phase`. A list of rows is an array of vec4.
"""

from array import array
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import gpu

Values = Mapping[str, Any]

_TYPES = {1: "float", 2: "vec2", 3: "vec3", 4: "vec4"}


class Field(NamedTuple):
    """`element` is a count of floats, or a struct's fields. `length` is 0 unless it is an array."""

    name: str
    element: "int | Layout"
    length: int = 0


Layout = tuple[Field, ...]


class Block:
    """A struct that has the same layout under std140 and under Metal's rules."""

    def __init__(self, values: Values) -> None:
        values = values or {"unused": 0.0}
        self.layout = layout_of(values)
        floats: Any = array("f")
        _pack(values, self.layout, floats)
        self.size = 4 * len(floats)
        """In bytes."""
        self.buffer = gpu.types.GPUUniformBuf(floats)


def layout_of(values: Values) -> Layout:
    """The fields that hold these values."""
    return tuple(_field(name, value) for name, value in values.items())


def declare(type_name: str, layout: Layout) -> str:
    """The GLSL struct for a layout, after any that it contains."""
    inner, lines = "", ""
    for name, element, length in _arranged(layout):
        if isinstance(element, int):
            element_type = _TYPES[element]
        else:
            element_type = f"{type_name}_{name}"
            inner += declare(element_type, element)
        lines += f"  {element_type} {name}{f'[{length}]' if length else ''};\n"
    return f"{inner}struct {type_name} {{\n{lines}}};\n"


def _field(name: str, value: Any) -> Field:
    if not hasattr(value, "__len__"):
        return Field(name, 1)
    if isinstance(value[0], Mapping):
        return Field(name, layout_of(value[0]), len(value))
    is_array = hasattr(value[0], "__len__")
    width = len(value[0] if is_array else value)
    if not 2 <= width <= 4:
        raise ValueError(f'Uniform "{name}" has {width} numbers; a vector holds 2 to 4')
    return Field(name, 4, len(value)) if is_array else Field(name, width)


@cache
def _arranged(layout: Layout) -> Layout:
    """Pairs, then single floats up to a multiple of 16 bytes, then all that starts on one.

    The two sets of rules differ over what may share a vec3's last four bytes, so nothing does.
    """
    pairs, singles = ([it for it in layout if it.element == width] for width in (2, 1))
    padding = [Field(f"padding{i}", 1) for i in range(-(2 * len(pairs) + len(singles)) % 4)]
    return (*pairs, *singles, *padding, *(it for it in layout if it.element not in (1, 2)))


def _pack(values: Values, layout: Layout, floats: Any) -> None:
    for name, element, length in _arranged(layout):
        value = values.get(name, 0.0)
        if element == 1:
            floats.append(value)
        elif element == 2:
            floats.extend(tuple(value))
        else:
            for item in value if length else (value,):
                if isinstance(element, int):
                    floats.extend((*item, 0.0, 0.0)[:4])
                else:
                    _pack(item, element, floats)
