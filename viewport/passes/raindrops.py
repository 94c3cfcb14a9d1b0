"""Raindrops on panes, in passes of their own.

Few pixels have a drop, but a driver may run a branch for all of them. A depth test does spare it
the rest. A pixel keeps its nearest drop only, which hides the others.
"""

from dataclasses import replace

import gpu

from ..resources.targets import DEPTH, Targets, drawing
from ..scene.draw_list import Draw, bounds_of
from .painter import Bindings, Painter, whole


class Raindrops:
    """Works on the targets "color" and "depth".

    Drops that fabric may cover are drawn ahead into a picture, which their pane reads when its turn
    comes. It is quicker to draw the others over the finished layers.
    """

    def __init__(self, painter: Painter, layered: list[Draw], targets: Targets) -> None:
        self._painter, self._targets = painter, targets
        self._panes = [it for it in layered if "RAIN_DROPS" in it.bound.defines]
        self._come_last = not self._may_be_covered(layered)

    def prepare(self) -> Painter:
        """The painter for the layers."""
        if self._come_last:
            given = Bindings({"DROPS_FOLLOW": 1})
        else:
            color = self._targets.get("drops", "RGBA16F")
            depth = self._targets.get("drops depth", DEPTH)
            self._draw(color, depth, is_picture=True)
            given = Bindings({"DROPS_DRAWN": 1}, {"drops_color": color, "drops_depth": depth})
        known = self._painter.by_material
        panes = {it.bound: known.get(it.bound, Bindings()) | given for it in self._panes}
        return replace(self._painter, by_material={**known, **panes})

    def finish(self) -> None:
        """Call it after the layers."""
        if self._panes and self._come_last:
            color, depth = self._targets.get("color"), self._targets.get("depth", DEPTH)
            self._draw(color, depth, is_picture=False)

    def _may_be_covered(self, layered: list[Draw]) -> bool:
        """By anything but clear glass, as far as boxes on the screen tell."""
        others = [it for it in layered if it not in self._panes or "LAYER" in it.bound.defines]
        if not (self._panes and others):
            return False
        view = self._painter.views[0]
        ours, theirs = (view.screen_boxes(bounds_of(it)) for it in (self._panes, others))
        overlap = (ours[:, None, 0] <= theirs[:, 1]) & (ours[:, None, 1] >= theirs[:, 0])
        return bool(overlap.all(axis=2).any())

    def _draw(
        self, color: gpu.types.GPUTexture, depth: gpu.types.GPUTexture, *, is_picture: bool
    ) -> None:
        with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=is_picture):
            self._painter.shaded(whole(self._panes), Bindings({"FIND_DROPS": 1}))
        blend = "NONE" if is_picture else "ALPHA_PREMULT"
        with drawing(color, depth=depth, blend=blend, test="EQUAL"):
            self._painter.shaded(whole(self._panes), Bindings({"SHADE_DROPS": 1}))
