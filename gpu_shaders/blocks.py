"""Uniform buffers made from plain Python values."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import gpu

Layout = tuple[tuple[str, int], ...]
"""Each field's name and its length as an array; 0 for a single vec4."""


class Block:
    """A std140 struct whose fields are all vec4, so that no padding rule can bite.

    A value of up to four numbers is a `vec4`, padded with zeros; a list of such is an array.
    """

    def __init__(self, values: Mapping[str, Sequence[Any]]) -> None:
        floats: Any = array("f")
        layout = []
        for name, value in (values or {"unused": (0.0,)}).items():
            is_array = hasattr(value[0], "__len__")
            layout.append((name, len(value) if is_array else 0))
            rows: Any = value if is_array else (value,)
            for row in rows:
                if len(row) > 4:
                    raise ValueError(f'Uniform "{name}" has {len(row)} numbers; a vec4 holds 4')
                floats.extend((*row, 0.0, 0.0, 0.0)[:4])
        self.layout: Layout = tuple(layout)
        self.buffer = gpu.types.GPUUniformBuf(floats)


def declare(type_name: str, layout: Layout) -> str:
    """The GLSL struct for a layout."""
    fields = "".join(f"  vec4 {name}{f'[{n}]' if n else ''};\n" for name, n in layout)
    return f"struct {type_name} {{\n{fields}}};\n"
