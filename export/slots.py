"""The vec4 uniforms that games set under `THICK_LIVE`, and the named fields that shaders read.

Slots are released, so they never change. A field that is in no slot is built into the shader.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

Slots = Mapping[str, tuple[str, ...]]
"""For each slot, the fields whose numbers fill it in turn. An array of structs fills an array."""


def packed(slots: Slots, fields: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The value of each slot that the material uses: four floats, or rows of four."""
    found: dict[str, list[Any]] = {}
    for slot, names in slots.items():
        values = [fields[name] for name in names if name in fields]
        if values and _is_array(values[0]):
            found[slot] = [_four(item.values()) for item in values[0]]
        elif values:
            found[slot] = _four(values)
    return found


def assignments(slots: Slots, fields: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each field, with the GLSL that gives its value: a swizzle of `material`, or a constant."""
    sources: dict[str, str] = {}
    for slot, names in slots.items():
        if _is_array(fields.get(names[0])):
            for index, item in enumerate(fields[names[0]]):
                for name, swizzle in _swizzles(item):
                    yield f"{names[0]}[{index}].{name}", f"material.{slot}[{index}].{swizzle}"
            continue
        for name, swizzle in _swizzles({name: fields[name] for name in names if name in fields}):
            sources.setdefault(name, f"material.{slot}.{swizzle}")
    for name, value in fields.items():
        if not _is_array(value):
            yield name, sources.get(name) or literal(value)


def literal(value: Any) -> str:
    """A float or a vector in GLSL."""
    numbers = [str(number) for number in np.array(value, np.float32).ravel()]
    return f"vec{len(numbers)}({', '.join(numbers)})" if len(numbers) > 1 else numbers[0]


def _is_array(value: Any) -> bool:
    return isinstance(value, list) and isinstance(value[0], Mapping)


def _four(values: Any) -> list[float]:
    return [*(float(number) for value in values for number in np.ravel(value)), 0.0, 0.0, 0.0][:4]


def _swizzles(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    start = 0
    for name, value in values.items():
        yield name, "xyzw"[start : start + np.size(value)]
        start += np.size(value)
