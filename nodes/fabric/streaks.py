"""Slubs and heather as nodes. Each sample reads its own thread, and the engines average them."""

from typing import Any

import bpy

from ...bake import streaks
from ...bake.steps import finish
from ...materials import store
from ...materials.fabric import units
from ...materials.fabric.constants import WEFT_STREAKS_FROM
from ...materials.store import encoder, integrity
from ..formulas.streaks import slub_passing, slub_swell
from ..language.graph import Operand, Value, name_values
from ..language.writer import OURS
from .mask import Mask

# Custom property on the table's image, which all materials of a file share.
_MARK = "thick_surfaces_streaks"


class Streaks:
    """At the mesh's own point. A setting that is off gets no nodes, and its pair is None."""

    def __init__(self, mask: Mask, is_woven: bool) -> None:
        self._mask, self.graph, settings = mask, mask.graph, mask.settings
        used = [it for it in ("slubs", "heather") if it in mask.in_use and is_woven]
        self._amounts: dict[str, Value] = {name: settings.live(f"fabric.{name}") for name in used}
        with self.graph.section("Streaks"):
            self.slubs, self.dyes = self.at(mask.uv)
        name_values(slubs=self.slubs, dyes=self.dyes)

    def at(self, place: Value) -> tuple[Value | None, Value | None]:
        """The slubs and the dyes of the warp and the weft, at a place in repeats of the mask."""
        if not self._amounts:
            return None, None
        graph, meta = self.graph, self._mask.meta
        pitches = [side / it for side, it in zip(meta["size"], meta["round"]["pitch"], strict=True)]
        x, y, _ = graph.channels(place * (*pitches, 0.0))
        warp, weft = self._thread(x, y, (0.0, 0.0)), self._thread(y, x, WEFT_STREAKS_FROM)

        def pair(name: str, channel: int) -> Value | None:
            amount = self._amounts.get(name)
            stored = graph.vector(warp[channel], weft[channel], 0.5)
            return amount and stored.madd(amount * 2.0, -amount)

        return pair("slubs", 0), pair("heather", 1)

    def _thread(self, across: Value, along: Value, first: tuple[float, ...]) -> tuple[Value, ...]:
        graph, length = self.graph, streaks.ROWS * streaks.ROW_LENGTH
        start = (first[0] + 0.5) / streaks.THREADS, first[1] / length + 0.5 / streaks.ROWS, 0.0
        point = graph.vector(graph.math("ROUND", across), along)
        point = point.madd((1 / streaks.THREADS, 1 / length, 0.0), start)
        return graph.channels(graph.image(_image(), point, "REPEAT")["Color"])

    def swell(self, radii: Operand) -> Value | None:
        """The change of each layer's chord."""
        return self.slubs and slub_swell(self.slubs, radii)

    def covering(self, coverage: Value, passed: Value) -> Value:
        """A ray's coverage with the slubs. `passed` is the mean of rays at its slant.

        A ray that meets a hole cannot pass more than all, so thin places open the threads instead.
        """
        if not self.slubs:
            return coverage
        gain = slub_passing(self.slubs, (*units.yarn_odds(self._mask.meta), 0.0))
        opened = ((gain - 1.0) * passed / (1.0 - passed)).saturate()
        return (coverage - 1.0).madd(gain.min(1.0), 1.0) * (1.0 - opened)


def of_layer(pair: Value | None, weft: Operand) -> Value | None:
    """The warp's value, or the weft's."""
    return pair and pair.graph.mix(weft, *pair.graph.channels(pair)[:2])


def _image() -> Any:
    images: Any = bpy.data.images
    known = (it for it in images if _MARK in it and not it.library and integrity.is_intact(it))
    if (image := next(known, None)) is None:
        content = finish(encoder.encode(streaks.table()))
        image = store.packed_image(".streaks", encoder.suffix(streaks.table()), content)
        image[_MARK] = image[OURS] = True
    return image
