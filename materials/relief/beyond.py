"""What a relief shows of the scene beyond its mesh."""

from . import layers
from .layers import Shape
from .properties import ReliefSettings


def has_level(relief: ReliefSettings) -> bool:
    """Whether the layer lies about one plane."""
    layer = layers.of(relief)
    return layer is not None and layer.shape in (Shape.LEVEL, Shape.WAVES)


def is_pane(relief: ReliefSettings) -> bool:
    """With no ground, a level or waves are the top of a body of water. All else has air behind."""
    return not relief.use_ground and not has_level(relief)


def shows_objects(relief: ReliefSettings) -> bool:
    """Whether rays that enter the layer can meet the scene's objects."""
    return not relief.use_ground or (relief.show_submerged and layers.of(relief) is not None)


def level(relief: ReliefSettings) -> float:
    """The height of a level or of waves. With no ground they lie on the mesh."""
    return float(relief.level) if relief.use_ground else 1.0


def midlevel(relief: ReliefSettings) -> float:
    """The height that lies on the mesh."""
    return float(relief.midlevel) if relief.use_ground else 1.0
