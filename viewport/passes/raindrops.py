"""Raindrops on panes, drawn ahead into a picture of their own.

Few pixels have a drop, but a driver may run a branch for all of them. A depth test does spare it
the rest. A pixel keeps its nearest drop only, which hides the others.
"""

from dataclasses import replace

from ..resources.targets import DEPTH, Targets, drawing
from ..scene.draw_list import Draw
from .painter import Bindings, Painter, whole


def drawn_ahead(painter: Painter, layered: list[Draw], targets: Targets) -> Painter:
    """The painter, with the drops' picture for the panes that have them."""
    panes = [it for it in layered if "RAIN_DROPS" in it.bound.defines]
    if not panes:
        return painter
    color, depth = targets.get("drops", "RGBA16F"), targets.get("drops depth", DEPTH)
    with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=True):
        painter.shaded(whole(panes), Bindings({"FIND_DROPS": 1}))
    with drawing(color, depth=depth, test="EQUAL"):
        painter.shaded(whole(panes), Bindings({"SHADE_DROPS": 1}))
    picture = Bindings({"DROPS_DRAWN": 1}, {"drops_color": color, "drops_depth": depth})
    given = {it.bound: painter.by_material.get(it.bound, Bindings()) | picture for it in panes}
    return replace(painter, by_material={**painter.by_material, **given})
