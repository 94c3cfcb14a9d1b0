"""Finds in an alpha the mask: the pattern of holes, which can be given thickness."""

import itertools
from functools import partial, reduce
from typing import NamedTuple

from . import algebra
from .coordinates import MESH, VIEW, frame_of, is_patterned, needs
from .model import Input, Node, Output, rewritten

# What passes a pattern on in proportion, so that its two ends tell all that lies between.
_BLENDS = ("Clamp", "Mix", "MixRGB", "RGBToBW", "Invert")
_OPERATIONS = ("ADD", "SUBTRACT", "MULTIPLY", "MULTIPLY_ADD", "MINIMUM", "MAXIMUM")
_MOST_PATTERNS = 3


class Split(NamedTuple):
    """An alpha as cut_out × (fill + (1 - fill) × mask). Only the mask is baked."""

    mask: Input
    cut_out: Input = 1.0
    fill: Input = 0.0


def split(alpha: Input) -> Split:
    """The mask is the finest pattern among the factors. What depends on the view stays live."""
    found = algebra.factors(alpha)
    varying = [it for it in found if isinstance(it, Output)]
    parts = {factor: part for factor in varying if (part := _split_factor(factor))}
    if framed := {it: frame for it, part in parts.items() if (frame := frame_of(part.mask))}:
        finest = max(framed.values(), key=lambda frame: frame.density)
        chosen = [it for it in parts if framed.get(it) == finest]
    else:
        chosen = [it for it, part in parts.items() if MESH not in needs(part.mask)] or list(parts)
    constants = [it for it in found if not isinstance(it, Output)]
    return Split(
        algebra.product([*(parts[it].mask for it in varying if it in chosen), *constants]),
        algebra.product([parts[it].cut_out if it in chosen else it for it in varying]),
        algebra.product([parts[it].fill for it in chosen]) if chosen else 0.0,
    )


def _split_factor(factor: Output) -> Split | None:
    """One that is blended with a view term goes between what it is on a thread and in a hole."""
    if VIEW not in needs(factor):
        return Split(factor) if is_patterned(factor) else None
    patterns = _patterns_in(factor)
    if not patterns or len(patterns) > _MOST_PATTERNS:
        return None
    ends = [
        algebra.saturate(_with_values(factor, dict(zip(patterns, corner, strict=True))))
        for corner in itertools.product((0.0, 1.0), repeat=len(patterns))
    ]
    low, high = (reduce(partial(algebra.math, it), ends) for it in ("MINIMUM", "MAXIMUM"))
    over_low = algebra.subtract(algebra.saturate(factor), low)
    mask = algebra.divide(over_low, algebra.subtract(high, low))
    return Split(mask, high, algebra.divide(low, high))


def _patterns_in(value: Output) -> list[Output] | None:
    """The largest parts that do not depend on the view; None if one is more than blended."""
    if not is_patterned(value):
        return []
    if VIEW not in needs(value):
        return [value]
    if not _is_blend(value.node):
        return None
    found: list[Output] = []
    for source in value.node.sources():
        if (patterns := _patterns_in(source)) is None:
            return None
        found += patterns
    return list(dict.fromkeys(found))


def _is_blend(node: Node) -> bool:
    is_math = node.kind == "Math" and node.settings["operation"] in _OPERATIONS
    return is_math or node.kind in _BLENDS


def _with_values(value: Output, values: dict[Output, float]) -> Input:
    return rewritten(value, lambda old, new: values.get(old, new))
