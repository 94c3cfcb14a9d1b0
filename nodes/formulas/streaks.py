"""What slubs and heather do to a yarn: `fabric/streaks.glsl`. Pairs are for warp and weft."""

from ...materials.fabric.constants import HEATHER_ON_WHITE, SLUB_OPACITY
from ..language.graph import Operand, Value, X, Y


def slub_passing(slubs: Value, odds: Operand) -> Value:
    """The factor on what the holes pass. `odds` are each family's width over its gap."""
    gaps = (1.0 - slubs * odds).max(0.0)
    return gaps.dot(X) * gaps.dot(Y)


def slub_swell(slubs: Value, radii: Operand) -> Value:
    """The change of each layer's chord."""
    return (slubs + 2.0) * slubs * radii * radii


def slub_translucency(translucency: Value, slub: Value) -> Value:
    """A thick place passes less light, and throws more back."""
    return (slub.madd(-SLUB_OPACITY, 1.0) * translucency).saturate()


def heathered(color: Value, dye: Value) -> Value:
    """`dye` has a mean of 0, so the cloth keeps its colour from afar."""
    return (color * color.madd(HEATHER_ON_WHITE - 1.0, 1.0)).madd(dye, color).min(1.0)
