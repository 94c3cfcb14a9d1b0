"""What a kind of surface asks to have baked.

A material's bake is a list of parts. Each is stored, shared and found stale on its own, so a new
colour image does not redo the mask's work:

    Part("mask", {"mask": Source(image, "MASK")}, compute=bake_mask)

Naming the parts is cheap and reads no pixel; panels do it on every redraw.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

Role = Literal["MASK", "HEIGHT", "VALUE", "COLOR", "NORMAL"]

GRAPH_MARK = "thick_surfaces_graph"
"""Custom property on an image that was made from nodes: a hash of those nodes."""


@dataclass(frozen=True)
class Source:
    """A user's image, and how to read it. Arrays are float32, with row 0 at v = 0.

    MASK, HEIGHT and VALUE give the stored values as (rows, columns), from 0 to 1. COLOR gives
    scene-linear straight RGBA. NORMAL gives (rows, columns, 3) stored values, green up.
    """

    image: bpy.types.Image
    role: Role
    channel: str = "AUTO"
    invert: bool = False
    """1 - value for MASK and HEIGHT; for NORMAL, the file is a DirectX map."""
    normalize: bool = False
    """Stretch the values to fill 0 to 1."""
    managed: bool = False
    """Scene-linear values, by the image's colour space, in place of the stored ones."""


@dataclass
class Baked:
    """A part's result: JSON facts, and maps of one to four channels, as integers or floats."""

    maps: dict[str, NDArray[Any]]
    meta: dict[str, Any] = field(default_factory=dict)


Work = Generator[float, None, Baked]
"""Yields its progress, 0 to 1, at least ten times a second, and returns the result."""


@dataclass(frozen=True)
class Part:
    """One piece of a bake. Equal name, source pixels and options mean an equal result."""

    name: str
    sources: Mapping[str, Source]
    compute: Callable[[dict[str, NDArray[Any]], Mapping[str, Any]], Work]
    """Takes the sources' arrays and the options. May raise `UserError`."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """JSON values that change the result."""
