"""What round threads hide from each other: `fabric/yarn_light.glsl`."""

from ...materials.fabric.constants import (
    FIBRE_TINT,
    FLANKS_OPEN,
    FLANKS_SHUT,
    SHUT_PASSING,
    TRUE_OCCLUSION,
    YARNS_APART,
)
from ..language.graph import Operand, Value


def yarn_passing(openness: float) -> float:
    """The share of the light that leaves a flank for the far side of the cloth, and gets there."""
    return min(max((openness - FLANKS_SHUT) / (FLANKS_OPEN - FLANKS_SHUT), 0.0), 1.0)


def yarn_unhidden(color: Operand, hidden: Operand, bulge: Value, occlusion: Value) -> Value:
    """Light that a neighbour hides comes back off it, as far as its colour lets it."""
    share = bulge.min(1.0) * (occlusion / TRUE_OCCLUSION) * hidden
    return bulge.graph.mix(share, 1.0, color)


def yarn_deepening(color: Value, openness: Value) -> Value:
    """The factor on the colour of light that diffuses through: dense cloth filters it twice."""
    graph = color.graph
    apart = openness.madd((1.0 - SHUT_PASSING) / YARNS_APART, SHUT_PASSING).min(1.0)
    passing = graph.ramp(openness, FLANKS_SHUT, FLANKS_OPEN)
    return graph.mix(passing, color * FIBRE_TINT, 1.0) * apart
