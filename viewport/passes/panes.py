"""Glass and other see-through ordinary meshes: they bend, tint and shine over what lies behind."""

from typing import Any

import numpy as np

from ...gpu_shaders.blocks import Block
from ..resources.targets import CLEAR, DEPTH, Targets, drawing, lay
from ..scene.draw_list import Draw
from .painter import Bindings, Painter, whole


class Panes:
    """Works on the targets "color" and "depth".

    `alone` says that nobody else draws them. Otherwise Blender has, under our picture.
    """

    def __init__(
        self, painter: Painter, panes: list[Draw], ours: list[Draw], targets: Targets, alone: bool
    ) -> None:
        self._painter, self._targets, self._alone = painter, targets, alone
        self._calls = whole(panes)
        self._bending = whole(it for it in panes if any(it.bound.inputs.uniforms["glass"]))
        if panes:
            depth = targets.get("our depth", DEPTH)
            with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=True):
                painter.shapes(whole(ours))

    def draw(self, *, in_front: bool) -> None:
        """Those in front of the nearest fabric or relief, or else those behind it."""
        if not self._calls:
            return
        targets = self._targets
        color, behind = targets.get("color"), targets.get("behind")
        shared = Bindings(
            {"IN_FRONT": int(in_front), **({"ALONE": 1} if self._alone else {})},
            {
                "behind": behind,
                "opaque_depth": targets.get("depth", DEPTH),
                "our_depth": targets.get("our depth", DEPTH),
            },
        )
        if self._bending:
            self._bend(shared)
        with drawing(behind):
            lay(color)
        for step, blend in (("PANE_TINT", "MULTIPLY"), ("PANE_LIGHT", "ADDITIVE_PREMULT")):
            with drawing(color, blend=blend):
                self._painter.shaded(self._calls, shared | Bindings({step: 1}))

    def _bend(self, shared: Bindings) -> None:
        targets = self._targets
        color, back = targets.get("color"), targets.get("back faces", "RGBA32F")
        nearest: Any = {
            "depth": targets.get("pane depth", DEPTH),
            "test": "LESS",
            "write_depth": True,
        }
        with drawing(targets.get("behind")):
            lay(color)
        with drawing(back, clear_color=CLEAR, clear_depth=True, **nearest):
            self._painter.shaded(self._bending, Bindings({"PANE_BACK": 1}))
        lens = Block({"rows": np.linalg.inv(self._painter.views[0].to_clip).tolist()})
        with drawing(color, clear_depth=True, **nearest):
            own = Bindings({"PANE_BEND": 1}, {"back_faces": back}, {"lens": lens})
            self._painter.shaded(self._bending, shared | own)
