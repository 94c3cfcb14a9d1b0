"""A flat layer."""

from .layer import Layer, Shape


class Level:
    LAYER = Layer(
        "LEVEL", 1, "Level", "Flat, like still water or a glass coat", Shape.LEVEL, ("level",)
    )
