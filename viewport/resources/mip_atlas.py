"""MIP pyramids in one texture, built on the GPU. `gpu_shaders/lib/atlas.glsl` has the layout."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...bake.steps import Steps, finish
from . import textures, uploads
from .uploads import Size, Texture

# Up to this many texels a level is worked out in full floats, so that rounding does not add up.
_MOST_EXACT_TEXELS = 1 << 20


@dataclass(frozen=True)
class Atlas:
    texture: Texture
    size: Size
    """Columns and rows of level 0."""

    @property
    def texel(self) -> tuple[float, float]:
        """One texel, in the coordinates of the whole texture."""
        return 1 / self.texture.width, 1 / self.texture.height

    @cached_property
    def mean(self) -> tuple[float, ...]:
        """Of each channel. Reading it waits for the GPU."""
        top = place(*self.size, top_level(self.size))
        return tuple(map(float, textures.read(self.texture, top)[0, 0]))


def allocate(size: Size, texture_format: str) -> Atlas:
    """A black atlas. With its border, level 0 is the lower left corner of the texture."""
    places = [place(*size, level) for level in range(top_level(size) + 1)]
    right = max(x + columns for x, _, columns, _ in places)
    top = max(y + rows for _, y, _, rows in places)
    texture = textures.empty(right + 1, top + 1, texture_format)
    texture.clear(format="FLOAT", value=(0.0, 0.0, 0.0, 0.0))
    return Atlas(texture, size)


def add_levels(atlas: Atlas, source: Texture | None = None) -> Steps[None]:
    """Draw the other levels from level 0, or from a `source` that holds it more exactly."""
    corner, size = (0, 0) if source else (1, 1), atlas.size
    source = source or atlas.texture
    # A span of at most two texels touches three, unless every level halves evenly.
    defines = {"TAPS": 2 if all(side.bit_count() == 1 for side in size) else 3}
    for level in range(1, top_level(atlas.size) + 1):
        x, y, columns, rows = place(*atlas.size, level)
        is_exact = columns * rows <= _MOST_EXACT_TEXELS
        smaller = textures.empty(columns, rows, "RGBA32F" if is_exact else "RGBA16F")
        uniforms = {"source_corner": corner, "source_size": size, "target_corner": (0, 0)}
        bound, rect = {"source": source}, (0, 0, columns, rows)
        yield from uploads.draw(smaller, uploads.ATLAS_PASS, bound, uniforms, rect, defines)
        yield from uploads.copy(smaller, atlas.texture, (x, y), border=1)
        source, corner, size = smaller, (0, 0), (columns, rows)


def build(source: Texture, texture_format: str) -> Atlas:
    """The pyramid of exact means over a texture of any size."""
    atlas = allocate((source.width, source.height), texture_format)
    finish(uploads.copy(source, atlas.texture, (1, 1), border=1))
    finish(add_levels(atlas, source))
    return atlas


def top_level(size: Size) -> int:
    """The level that is one texel."""
    return (max(size) - 1).bit_length()


def place(width: int, height: int, level: int) -> tuple[int, int, int, int]:
    """A level's first texel and its size, as `atlas_level` finds them."""
    scale = 0.5**level
    x, y = width + 3, math.floor(height * (1 - 2 * scale)) + 4 * level - 3
    if level == 0:
        x, y = 1, 1
    elif level > 2:
        x, y = x + width // 4 + 3, math.floor(height * (0.75 - 2 * scale)) + 4 * level - 7
    return x, y, math.ceil(width * scale), math.ceil(height * scale)
