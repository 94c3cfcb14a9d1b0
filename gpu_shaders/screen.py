"""Full-screen passes: one fragment shader run over every texel of a target."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import gpu

from . import loader
from .blocks import Block, Values


@cache
def _triangle() -> gpu.types.GPUBatch:
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id="corner", comp_type="F32", len=2, fetch_mode="FLOAT")
    corners = gpu.types.GPUVertBuf(layout, 3)
    corners.attr_fill("corner", ((-1.0, -1.0), (3.0, -1.0), (-1.0, 3.0)))
    return gpu.types.GPUBatch(type="TRIS", buf=corners)


@contextmanager
def state(blend: Any = "NONE", depth: Any = "NONE", write_depth: bool = False) -> Iterator[None]:
    """Set blending and the depth test, and put them back afterwards."""
    before: Any = gpu.state.blend_get(), gpu.state.depth_test_get(), gpu.state.depth_mask_get()
    gpu.state.blend_set(blend)
    gpu.state.depth_test_set(depth)
    gpu.state.depth_mask_set(write_depth)
    try:
        yield
    finally:
        gpu.state.blend_set(before[0])
        gpu.state.depth_test_set(before[1])
        gpu.state.depth_mask_set(before[2])
        # Blender 5.2 crashes in `from_image` if the shader bound last has been freed.
        gpu.shader.unbind()


def draw(
    fragment: str,
    *,
    defines: loader.Defines | None = None,
    textures: loader.Textures | None = None,
    uniforms: Values | None = None,
    blocks: loader.Blocks | None = None,
    outputs: int = 1,
    writes_depth: bool = False,
) -> None:
    """Run a shader over the bound frame buffer.

    It reads `screen_uv` and `material.<uniform>`, and writes `result`.
    """
    blocks = {**(blocks or {}), **({"material": Block(uniforms)} if uniforms else {})}
    program = loader.shader(
        [fragment],
        defines=defines,
        textures=textures,
        blocks=blocks,
        outputs=outputs,
        writes_depth=writes_depth,
    )
    loader.bind(program, textures or {}, blocks)
    _triangle().draw(program)


def fill(
    target: gpu.types.GPUTexture,
    fragment: str,
    *,
    defines: loader.Defines | None = None,
    textures: loader.Textures | None = None,
    uniforms: Values | None = None,
    viewport: tuple[int, int, int, int] | None = None,
) -> None:
    """Run a shader into a texture, or into the (x, y, width, height) part of it."""
    frame_buffer: Any = gpu.types.GPUFrameBuffer(color_slots=target)
    with frame_buffer.bind(), state():
        if viewport:
            gpu.state.viewport_set(*viewport)
        draw(fragment, defines=defines, textures=textures, uniforms=uniforms)


def clear() -> None:
    """Free the triangle."""
    _triangle.cache_clear()
