"""The sums of phasors from which overlapping weaves get their moiré: see `fabric/moire.glsl`."""

from dataclasses import replace

from ..resources.targets import CLEAR, DEPTH, Targets, drawing
from ..scene.draw_list import Draw
from .painter import Bindings, Painter, whole


def prepare(painter: Painter, layered: list[Draw], targets: Targets) -> Painter:
    """The painter, with the sums for those of the draws that have moiré."""
    weaves = [draw for draw in layered if "MOIRE" in draw.bound.defines]
    if not weaves:
        return painter
    sums, depth = targets.get("moire", "RGBA16F"), targets.get("depth", DEPTH)
    with drawing(sums, depth=depth, blend="ADDITIVE_PREMULT", test="LESS", clear_color=CLEAR):
        painter.shaded(whole(weaves), Bindings({"MOIRE_PHASORS": 1}))
    given = Bindings({"MOIRE_SUMS": 1}, {"moire_sums": sums})
    return replace(
        painter, by_material={**painter.by_material, **{it.bound: given for it in weaves}}
    )
