"""Textures to draw into, kept from frame to frame."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gpu

from ...gpu_shaders import screen
from . import textures

DEPTH = "DEPTH_COMPONENT32F"
CLEAR = (0.0, 0.0, 0.0, 0.0)


class Targets:
    """Named textures of one size, each made when it is first asked for."""

    def __init__(self, size: tuple[int, int], color_format: str = "RGBA16F") -> None:
        self.size = size
        self.color_format = color_format
        self._textures: dict[str, gpu.types.GPUTexture] = {}

    def get(self, name: str, texture_format: str = "", shrink: int = 1) -> gpu.types.GPUTexture:
        """A texture of this size over `shrink`, rounded up."""
        if name not in self._textures:
            width, height = (-(-side // shrink) for side in self.size)
            self._textures[name] = textures.empty(
                width, height, texture_format or self.color_format
            )
        return self._textures[name]


@contextmanager
def drawing(
    *colors: gpu.types.GPUTexture,
    depth: gpu.types.GPUTexture | None = None,
    blend: str = "NONE",
    test: str = "NONE",
    write_depth: bool = False,
    clear_color: tuple[float, ...] | None = None,
    clear_depth: bool = False,
) -> Iterator[None]:
    """Draw into these textures. A frame buffer belongs to one context, so none is kept."""
    frame_buffer: Any = gpu.types.GPUFrameBuffer(depth_slot=depth, color_slots=colors or None)
    with frame_buffer.bind(), screen.state(blend, test, write_depth):
        if clear_color:
            frame_buffer.clear(color=clear_color)
        if clear_depth:
            frame_buffer.clear(depth=1.0)
        yield


def fill(texture: gpu.types.GPUTexture, color: tuple[float, ...] = CLEAR) -> None:
    """Set every texel."""
    with drawing(texture, clear_color=color):
        pass


def lay(picture: gpu.types.GPUTexture, weight: float = 1.0) -> None:
    """Draw a picture of the same size into the bound target, with the blending that is set."""
    screen.draw("passes/copy.frag.glsl", textures={"picture": picture}, uniforms={"weight": weight})


def average_in(mean: gpu.types.GPUTexture, picture: gpu.types.GPUTexture, count: int) -> None:
    """Make `mean`, of `count` pictures so far, the mean of those and this one."""
    if count:
        with drawing(mean, blend="MULTIPLY"):
            screen.draw("passes/uniform.frag.glsl", uniforms={"color": (count / (count + 1),) * 4})
    with drawing(mean, blend="ADDITIVE_PREMULT" if count else "NONE"):
        lay(picture, 1 / (count + 1))
