"""Diffuse light on the walls of square threads: `fabric/walls.glsl`."""

from ...materials.fabric.constants import WALL_LEAN
from ..language.graph import Value
from . import Pair


def slot_sky(depths: Pair, occlusion: Value) -> Pair:
    """The sky that a wall sees out of the front and the back of a slot, each up to 1/2.

    `depths` are the distances to them, over the slot's width.
    """

    def seen(depth: Value) -> Value:
        hidden = depth * depth.graph.math("INVERSE_SQRT", depth.madd(depth, 1.0))
        return hidden.madd(occlusion * -0.5, 0.5)

    return seen(depths[0]), seen(depths[1])


def lobe_kept(lean: Value, loss: Value | float) -> Value:
    """What the sheet leaves of a diffuse lobe, which loses `loss` for each unit of `lean`."""
    return lean.min(WALL_LEAN).madd(-loss, 1.0)
