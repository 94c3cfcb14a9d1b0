"""Depth peeling: fabric's layers in each pixel, from the front.

A cheap pass finds each pixel's next fragment, and the shading pass runs only on that one, so a
fragment is shaded once however many layers there are. Counting the layers waits for the GPU, so
while anything moves `draw_roughly` stands in.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import gpu
import numpy as np

from ...gpu_shaders import screen
from ..resources import textures
from ..resources.targets import CLEAR, DEPTH, Targets, drawing, fill, lay
from .painter import Bindings, Call, Painter

BLOCK = 16
BEFORE_ALL = (-1.0, 0.0, 0.0, 0.0)
AFTER_ALL = (2.0, 0.0, 0.0, 0.0)


def draw_roughly(
    painter: Painter,
    calls: list[Call],
    targets: Targets,
    opaque: gpu.types.GPUTexture,
    onto: gpu.types.GPUTexture,
) -> None:
    """Lay all the fabric over `onto` with one shading pass: exact for up to two layers.

    The nearest layer lies over all others, which have their exact coverage and their mean colour.
    """
    key, depth = targets.get("key 1", "RGBA32F"), targets.get("layer depth", DEPTH)
    # A pixel that keeps an old key has no fragment to read it.
    with drawing(key, depth=depth, test="LESS", write_depth=True, clear_depth=True):
        painter.shapes(calls, "passes/nearest.frag.glsl")
    sums = {
        "color_sum": targets.get("rest"),
        "optical_depth": targets.get("optical depth", "R16F"),
        "first_layer": targets.get("layers"),
    }
    with drawing(
        *sums.values(), depth=opaque, blend="ADDITIVE_PREMULT", test="LESS", clear_color=CLEAR
    ):
        extra = Bindings({"ORDER_FIRST_AND_REST": 1}, {"layer_key": key})
        painter.shaded(calls, extra, outputs=3)
    with drawing(onto, blend="ALPHA_PREMULT"):
        screen.draw("passes/rest.frag.glsl", defines={"UNDER_FIRST": 1}, textures=sums)


class Peeler:
    """Peels the fabric in front of `opaque_depth`.

    `so_far` holds the layers peeled, premultiplied; `key` has the last one's depth in red.
    Given a number of `layers`, it takes every pixel to have so many, and reads nothing back.
    """

    def __init__(
        self,
        painter: Painter,
        calls: list[Call],
        targets: Targets,
        opaque: gpu.types.GPUTexture,
        layers: int = 0,
    ) -> None:
        self._painter, self._calls, self._targets, self._opaque = painter, calls, targets, opaque
        self._peeled = 0
        self._counts = None if layers else self._count()
        self.layers = layers if self._counts is None else int(self._counts.max())
        """The most fragments in any pixel."""

    @property
    def so_far(self) -> gpu.types.GPUTexture:
        return self._targets.get("layers")

    @property
    def key(self) -> gpu.types.GPUTexture:
        return self._targets.get(f"key {self._peeled % 2}", "RGBA32F")

    def peel(self) -> None:
        """Add the next layer to `so_far`."""
        if not self._peeled:
            fill(self.so_far)
            fill(self.key, BEFORE_ALL)
        inputs = {"layer_key": self.key, "layers_so_far": self.so_far, "opaque_depth": self._opaque}
        self._peeled += 1
        depth = self._targets.get("layer depth", DEPTH)
        with (
            drawing(
                self.key,
                depth=depth,
                test="LESS",
                write_depth=True,
                clear_color=AFTER_ALL,
                clear_depth=True,
            ),
            self._only_where(self._peeled),
        ):
            self._painter.shapes(self._calls, "passes/peel.frag.glsl", Bindings(textures=inputs))
        with (
            drawing(self.so_far, depth=depth, blend="ADDITIVE_PREMULT", test="EQUAL"),
            self._only_where(self._peeled),
        ):
            self._painter.shaded(self._calls, Bindings({"ORDER_LAYER": 1}, {"layer_key": self.key}))

    def merge_rest(self, onto: gpu.types.GPUTexture) -> None:
        """Lay all the layers not yet peeled over `onto`, as one."""
        if self.layers <= self._peeled:
            return
        colors, optical = self._targets.get("rest"), self._targets.get("optical depth", "R16F")
        with (
            drawing(
                colors,
                optical,
                depth=self._opaque,
                blend="ADDITIVE_PREMULT",
                test="LESS",
                clear_color=CLEAR,
            ),
            self._only_where(self._peeled + 1),
        ):
            extra = Bindings({"ORDER_REST": 1}, {"layer_key": self.key})
            self._painter.shaded(self._calls, extra, outputs=2)
        with drawing(onto, blend="ALPHA_PREMULT"):
            sums = {"color_sum": colors, "optical_depth": optical}
            screen.draw("passes/rest.frag.glsl", textures=sums)

    def draw(self, onto: gpu.types.GPUTexture, limit: int) -> None:
        """Lay all the fabric over `onto`, the first `limit` layers in exact order."""
        if not self.layers:
            return
        for _ in range(min(self.layers, limit)):
            self.peel()
        self.merge_rest(onto)
        with drawing(onto, blend="ALPHA_PREMULT"):
            lay(self.so_far)

    def _count(self) -> np.ndarray:
        """The most fragments in a pixel of each block. Python's `gpu` has no occlusion query."""
        counts = self._targets.get("counts", "R16F")
        with drawing(
            counts, depth=self._opaque, blend="ADDITIVE_PREMULT", test="LESS", clear_color=CLEAR
        ):
            self._painter.shapes(self._calls)
        most = self._targets.get("most", "RGBA32F", shrink=BLOCK)
        screen.fill(
            most,
            "passes/block_maximum.frag.glsl",
            defines={"BLOCK": BLOCK},
            textures={"counts": counts},
        )
        return textures.read(most)[..., 0]

    @contextmanager
    def _only_where(self, layers: int) -> Iterator[None]:
        """Scissor to the blocks that have this many layers."""
        if self._counts is None:
            yield
            return
        deep = self._counts >= layers
        x, y = (np.flatnonzero(deep.any(axis=axis))[[0, -1]] * BLOCK for axis in (0, 1))
        width, height = self._targets.size
        right, top = min(x[1] + BLOCK, width), min(y[1] + BLOCK, height)
        gpu.state.scissor_set(int(x[0]), int(y[0]), int(right - x[0]), int(top - y[0]))
        gpu.state.scissor_test_set(True)
        try:
            yield
        finally:
            gpu.state.scissor_test_set(False)
