"""Large textures, filled a band of rows at a time so that a window can redraw in between."""

from collections.abc import Callable, Mapping
from typing import Any

import gpu
from numpy.typing import NDArray

from ...bake.steps import Steps, bands, within
from ...gpu_shaders import screen
from . import textures

Texture = gpu.types.GPUTexture
Size = tuple[int, int]
"""Columns and rows."""

# A software driver draws this many texels in about 50 ms.
BAND_TEXELS = 1 << 19


def upload(
    target: Texture, stored: NDArray[Any], to_floats: Callable[[NDArray[Any]], NDArray[Any]]
) -> Steps[None]:
    """Fill the lower left corner of `target`. `to_floats` gives a band one or four channels."""
    for rows in bands(stored.shape, BAND_TEXELS):
        values = to_floats(stored[rows])
        band = textures.from_array(values, "R32F" if values.ndim == 2 else "RGBA32F")
        extent, share = (band.width, band.height), rows.stop / len(stored)
        copy = draw(target, {"COPY": 1}, {"source": band}, extent, (0, rows.start))
        yield from within(copy, share, share)


def with_room_for_levels(size: Size, texture_format: str) -> Steps[Texture]:
    """A black texture, laid out as `gpu_shaders/relief/levels.glsl` says."""
    columns, rows = size
    texture = textures.empty(columns + columns // 2 + 1, rows + _top_level(size), texture_format)
    yield 0.0
    texture.clear(format="FLOAT", value=(0.0, 0.0, 0.0, 0.0))
    yield 0.0
    return texture


def add_levels(texture: Texture, size: Size) -> Steps[None]:
    """Draw the other MIP levels from level 0."""
    columns, rows = size
    source, larger = texture, size
    for level in range(1, _top_level(size) + 1):
        smaller = max(columns >> level, 1), max(rows >> level, 1)
        # Full floats where they are small, so that rounding does not add up over the levels.
        shrunk = textures.empty(*smaller, "RGBA32F" if max(smaller) <= 1024 else "RGBA16F")
        defines = {"SHRINK": 1, "TAPS": 2 if _halves_evenly(size) else 3}
        yield from draw(shrunk, defines, {"source": source}, smaller, source_size=larger)
        corner = columns, rows - (rows >> (level - 1)) + level - 1
        yield from draw(texture, {"COPY": 1}, {"source": shrunk}, smaller, corner)
        source, larger = shrunk, smaller


def draw(
    target: Texture,
    defines: Mapping[str, int],
    bound: Mapping[str, Texture],
    size: Size,
    corner: Size = (0, 0),
    source_size: Size = (0, 0),
    **uniforms: Any,
) -> Steps[None]:
    """Run a pass of `relief/maps.frag.glsl` over `size` texels of `target`, from `corner` on."""
    for rows in bands(size[::-1], BAND_TEXELS):
        screen.fill(
            target,
            "relief/maps.frag.glsl",
            defines=defines,
            textures=bound,
            uniforms={"place": (*corner, *source_size), **uniforms},
            viewport=(corner[0], corner[1] + rows.start, size[0], rows.stop - rows.start),
        )
        if target.width * target.height > BAND_TEXELS:
            _wait_for(target)
        yield rows.stop / size[1]


def _wait_for(texture: Texture) -> None:
    """Finish the queued passes. A driver would otherwise save them all for the next redraw."""
    frame_buffer: Any = gpu.types.GPUFrameBuffer(color_slots=texture)
    with frame_buffer.bind():
        frame_buffer.read_color(0, 0, 1, 1, 4, 0, "FLOAT")


def _top_level(size: Size) -> int:
    return max(size).bit_length() - 1


def _halves_evenly(size: Size) -> bool:
    return all(side.bit_count() == 1 for side in size)
