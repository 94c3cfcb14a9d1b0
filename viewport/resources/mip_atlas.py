"""MIP pyramids in one texture, built on the GPU. `gpu_shaders/fabric/atlas.glsl` reads them."""

import math
from dataclasses import dataclass
from typing import Any

import gpu

from ...gpu_shaders import screen
from . import textures

Texture = gpu.types.GPUTexture

_PASS = "fabric/atlas_pass.glsl"


@dataclass(frozen=True)
class Atlas:
    texture: Texture
    size: tuple[int, int]
    """Columns and rows of level 0."""
    mean: tuple[float, ...]

    @property
    def shape(self) -> tuple[float, ...]:
        """The uniform that describes it to the shader."""
        return (*self.size, 1 / self.texture.width, 1 / self.texture.height)


def build(source: Texture, texture_format: str) -> Atlas:
    """The pyramid of exact means over a texture of any size."""
    width, height = source.width, source.height
    top = (max(width, height) - 1).bit_length()
    places = [place(width, height, level) for level in range(top + 1)]
    right = max(x + columns for x, _, columns, _ in places)
    atlas = textures.empty(right + 1, max(y + rows for _, y, _, rows in places) + 1, texture_format)
    atlas.clear(format="FLOAT", value=(0.0, 0.0, 0.0, 0.0))
    for level, (x, y, _, _) in enumerate(places):
        if level:
            # Full floats where they are small, so that rounding does not add up over the levels.
            precision = "RGBA32F" if source.width * source.height <= 1 << 20 else "RGBA16F"
            smaller = textures.empty((source.width + 1) // 2, (source.height + 1) // 2, precision)
            _run("SHRINK", source, smaller)
            source = smaller
        _run("COPY", source, atlas, (x, y), (x - 1, y - 1, source.width + 2, source.height + 2))
    return Atlas(
        atlas, (width, height), tuple(map(float, textures.read(copy(source, "RGBA32F"))[0, 0]))
    )


def copy(source: Texture, texture_format: str) -> Texture:
    """Level 0 of a texture, with plain bilinear filtering whatever the preferences say."""
    target = textures.empty(source.width, source.height, texture_format)
    _run("COPY", source, target)
    return target


def premultiplied(color: Texture, opacity: Atlas | None) -> Texture:
    """sRGB bytes as linear colours, weighted by the mask that lies over them or by their alpha."""
    target = textures.empty(color.width, color.height, "RGBA16F")
    defines, bound = {"PREMULTIPLY": 1}, {"source": color}
    uniforms: dict[str, Any] = {"sizes": (color.width, color.height), "origin": (0, 0, 0)}
    if opacity:
        finer = min(opacity.size[0] / color.width, opacity.size[1] / color.height)
        defines["WEIGHTS"], bound["weights"] = 1, opacity.texture
        uniforms.update(origin=(0, 0, max(0, math.ceil(math.log2(finer)))), shape=opacity.shape)
    screen.fill(target, _PASS, defines=defines, textures=bound, uniforms=uniforms)
    return target


def place(width: int, height: int, level: int) -> tuple[int, int, int, int]:
    """A level's first texel and its size, as `atlas_level` finds them."""
    scale = 0.5**level
    x, y = width + 3, math.floor(height * (1 - 2 * scale)) + 4 * level - 3
    if level == 0:
        x, y = 1, 1
    elif level > 2:
        x, y = x + width // 4 + 3, math.floor(height * (0.75 - 2 * scale)) + 4 * level - 7
    return x, y, math.ceil(width * scale), math.ceil(height * scale)


def _run(
    job: str,
    source: Texture,
    target: Texture,
    origin: tuple[int, int] = (0, 0),
    viewport: tuple[int, int, int, int] | None = None,
) -> None:
    uniforms = {
        "sizes": (source.width, source.height, target.width, target.height),
        "origin": origin,
    }
    screen.fill(
        target,
        _PASS,
        defines={job: 1},
        textures={"source": source},
        uniforms=uniforms,
        viewport=viewport,
    )
