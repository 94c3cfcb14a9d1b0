"""What the bake, the preview, the nodes and the panel need to know of a layer."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import bpy

from ...recipe import Part


class Shape(Enum):
    """How a ray finds the layer's surface. Shaders and nodes have one search for each."""

    LEVEL = auto()
    WAVES = auto()
    FIELD = auto()
    """Baked heights, in the part "layer"."""


@dataclass(frozen=True)
class Layer:
    """An item of `relief.layer`. Files store its `number`."""

    identifier: str
    number: int
    label: str
    description: str
    shape: Shape
    shown: tuple[str, ...]
    """The settings under it on the panel's first screen."""
    part: Callable[[bpy.types.Material], Part] | None = None
    """What a field bakes."""
    lies_on_ground: bool = False
    """Small bodies that Ground Height scales with the ground, and that bend no light as a whole."""
