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
"""Columns and rows, or the place of a texel."""

# A software driver draws this many texels in about 50 ms.
BAND_TEXELS = 1 << 19

ATLAS_PASS = "passes/atlas.frag.glsl"


def upload(
    target: Texture, stored: NDArray[Any], to_floats: Callable[[NDArray[Any]], NDArray[Any]]
) -> Steps[None]:
    """Fill the lower left corner of `target`. `to_floats` gives a band one or four channels."""
    for rows in bands(stored.shape, BAND_TEXELS):
        values = to_floats(stored[rows])
        band = textures.from_array(values, "R32F" if values.ndim == 2 else "RGBA32F")
        share = rows.stop / len(stored)
        yield from within(copy(band, target, (0, rows.start)), share, share)


def copy(source: Texture, target: Texture, corner: Size = (0, 0), border: int = 0) -> Steps[None]:
    """Put a texture into another from `corner` on, and repeat it over a border."""
    (x, y), columns, rows = corner, source.width, source.height
    uniforms = {"source_corner": (0, 0), "source_size": (columns, rows), "target_corner": corner}
    rect = x - border, y - border, columns + 2 * border, rows + 2 * border
    return draw(target, ATLAS_PASS, {"source": source}, uniforms, rect)


def draw(
    target: Texture,
    fragment: str,
    bound: Mapping[str, Texture],
    uniforms: Mapping[str, Any],
    rect: tuple[int, int, int, int],
    defines: Mapping[str, int] | None = None,
) -> Steps[None]:
    """Run a shader that goes by `gl_FragCoord` over the (x, y, columns, rows) of `target`."""
    x, y, columns, count = rect
    is_large = count * columns > BAND_TEXELS // 2
    for rows in bands((count, columns), BAND_TEXELS):
        band = x, y + rows.start, columns, rows.stop - rows.start
        screen.fill(
            target, fragment, defines=defines, textures=bound, uniforms=uniforms, viewport=band
        )
        if is_large and _Pacing.waits:
            textures.read(target, (0, 0, 1, 1))
        yield rows.stop / count


def paced(steps: Steps[None]) -> Steps[None]:
    """The same passes, each finished before its step ends.

    A driver would otherwise save them all for the next redraw.
    """
    try:
        while True:
            _Pacing.waits = True
            share = next(steps, None)
            _Pacing.waits = False
            if share is None:
                return
            yield share
    finally:
        _Pacing.waits = False
        steps.close()


class _Pacing:
    waits = False
