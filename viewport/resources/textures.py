"""Arrays and images as GPU textures, and back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import gpu
import numpy as np
from numpy.typing import NDArray

from ...host import caches
from . import bakes

# Lifting the size limit makes Blender reload every texture, so it is done once an image.
_unshrunk: dict[int, gpu.types.GPUTexture] = caches.of_file({})


def from_array(values: NDArray[Any], texture_format: Any) -> gpu.types.GPUTexture:
    """One level, filtered linearly, clamped at the edges.

    `values` is (rows, columns) or (rows, columns, channels), with as many channels as the format.
    """
    flat: Any = np.ascontiguousarray(values, dtype=np.float32).ravel()
    data: Any = gpu.types.Buffer("FLOAT", flat.size, flat)
    size = (values.shape[1], values.shape[0])
    return gpu.types.GPUTexture(size, format=texture_format, data=data)


def empty(width: int, height: int, texture_format: Any = "RGBA16F") -> gpu.types.GPUTexture:
    """A texture to draw into."""
    return gpu.types.GPUTexture((width, height), format=texture_format)


def from_image(image: bpy.types.Image) -> gpu.types.GPUTexture:
    """Blender's own texture of a baked image: repeating, with MIP levels, at its full size.

    Blender caches it. Floats arrive as half floats unless `use_half_precision` is off.
    """
    gpu.shader.unbind()
    if image.session_uid in _unshrunk:
        return _unshrunk[image.session_uid]
    texture = gpu.texture.from_image(image)
    if (texture.width, texture.height) != tuple(image.size):
        with _no_size_limit():
            texture = _unshrunk[image.session_uid] = gpu.texture.from_image(image)
    return texture


def read(
    texture: gpu.types.GPUTexture, rect: tuple[int, int, int, int] | None = None
) -> NDArray[np.float32]:
    """A colour texture's values, or those of its (x, y, columns, rows), as (rows, columns, 4)."""
    x, y, columns, rows = rect or (0, 0, texture.width, texture.height)
    values: Any = np.empty((rows, columns, 4), np.float32)
    target: Any = gpu.types.Buffer("FLOAT", values.size, values.ravel())
    frame_buffer: Any = gpu.types.GPUFrameBuffer(color_slots=texture)
    with frame_buffer.bind():
        frame_buffer.read_color(x, y, columns, rows, 4, 0, "FLOAT", data=target)
    return values


@bakes.pruning.connect
def _prune(_bakes: set[str]) -> None:
    for uid in _unshrunk.keys() - {image.session_uid for image in bpy.data.images}:
        del _unshrunk[uid]


@contextmanager
def _no_size_limit() -> Iterator[None]:
    preferences = bpy.context.preferences
    limit, was_dirty = preferences.system.gl_texture_limit, preferences.is_dirty
    preferences.system.gl_texture_limit = "CLAMP_OFF"
    try:
        yield
    finally:
        preferences.system.gl_texture_limit = limit
        preferences.is_dirty = was_dirty
