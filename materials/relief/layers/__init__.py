"""The layers that can lie over a relief's ground. Each module has one, with its own settings."""

from typing import TYPE_CHECKING

from .drops import Drops
from .image import Image
from .layer import Layer, Shape
from .level import Level
from .waves import Waves

if TYPE_CHECKING:
    from ..properties import ReliefSettings

__all__ = ["LAYERS", "Layer", "Layers", "Shape", "of"]


class Layers(Level, Image, Waves, Drops):
    """The registry. A relief's settings inherit those of every layer named here."""


LAYERS: dict[str, Layer] = {
    layer.identifier: layer for layer in (vars(base)["LAYER"] for base in Layers.__bases__)
}


def of(relief: "ReliefSettings") -> Layer | None:
    """The relief's layer; None for dry ground."""
    return LAYERS.get(relief.layer)
