"""The soft shine of fibres that stand off the cloth: `fabric/sheen.glsl`."""

from ...materials.fabric.constants import SHEEN_GRAZING, SHEEN_HEAD_ON
from ..language.graph import Value


def sheen_albedo(cosine: Value) -> Value:
    """The share of even light that full sheen returns to a view at this cosine."""
    grazing = 1.0 - abs(cosine)
    return (grazing * grazing).madd(SHEEN_GRAZING, SHEEN_HEAD_ON)


def sheen_color(color: Value, cosine: Value, sheen: Value) -> Value:
    """What the sheen on threads of this colour returns of even light."""
    root = color.graph.node("Gamma", {0: color, 1: 0.5})[0]
    return root * (sheen_albedo(cosine) * sheen)


def sheen_leaves(color: Value, shine: Value) -> Value:
    """The share of the threads' own light that is left by a sheen of the colour `shine`."""
    return ((1.0 - shine) / color.max(1e-6)).min(1.0)
