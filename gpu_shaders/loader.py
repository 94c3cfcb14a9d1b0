"""Builds shaders from `.glsl` files with `GPUShaderCreateInfo`, each once.

A shader's resources are declared from what is bound to it: every texture is a `sampler2D` of its
name, and every `Block` a struct of its name. Outputs are `vec4 result`, `result1`, and so on.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import gpu

from . import source
from .blocks import Block, Layout, declare

Defines = Mapping[str, int | float | str]
Textures = Mapping[str, gpu.types.GPUTexture]
Blocks = Mapping[str, Block]


class ShaderError(Exception):
    """A shader that this GPU's compiler refused."""


@dataclass(frozen=True)
class VertexStage:
    """A vertex shader's file, with its inputs and outputs as (type, name)."""

    file: str
    attributes: tuple[tuple[str, str], ...]
    smooth: tuple[tuple[str, str], ...] = ()
    flat: tuple[tuple[str, str], ...] = ()
    constants: tuple[tuple[str, str], ...] = ()


SCREEN = VertexStage("passes/screen.vert.glsl", (("VEC2", "corner"),), (("VEC2", "screen_uv"),))

counts: Counter[str] = Counter()
"""How many shaders were compiled, under "compiled"."""

_shaders: dict[tuple[Any, ...], gpu.types.GPUShader | ShaderError] = {}


def shader(
    fragment: Sequence[str],
    *,
    vertex: VertexStage = SCREEN,
    defines: Defines | None = None,
    textures: Textures | None = None,
    blocks: Blocks | None = None,
    outputs: int = 1,
    writes_depth: bool = False,
) -> gpu.types.GPUShader:
    """The shader whose fragment stage is these files joined. A failure is remembered too."""
    key = (
        tuple(fragment),
        vertex,
        tuple(sorted((defines or {}).items())),
        tuple(sorted((name, "DEPTH" in it.format) for name, it in (textures or {}).items())),
        tuple(sorted((name, block.layout) for name, block in (blocks or {}).items())),
        outputs,
        writes_depth,
    )
    if key not in _shaders:
        _shaders[key] = _compile(*key)
    found = _shaders[key]
    if isinstance(found, ShaderError):
        raise ShaderError(*found.args)
    return found


def constants(module: object) -> dict[str, int | float | str]:
    """A module's upper-case names, as defines. A tuple of floats becomes a vector."""
    return {
        name: f"vec{len(value)}{value}" if isinstance(value, tuple) else value
        for name, value in vars(module).items()
        if name.isupper()
    }


def bind(program: gpu.types.GPUShader, textures: Textures, blocks: Blocks) -> None:
    """Bind a shader and its resources. Those that the compiler dropped as unused are skipped."""
    program.bind()
    for name, texture in textures.items():
        try:
            program.uniform_sampler(name, texture)
        except ValueError:
            continue
    for name, block in blocks.items():
        try:
            program.uniform_block(name, block.buffer)
        except (ValueError, BufferError):
            continue


def clear() -> None:
    """Free every shader."""
    _shaders.clear()


def _compile(
    fragment: tuple[str, ...],
    vertex: VertexStage,
    defines: tuple[tuple[str, int | float | str], ...],
    samplers: tuple[tuple[str, bool], ...],
    layouts: tuple[tuple[str, Layout], ...],
    outputs: int,
    writes_depth: bool,
) -> gpu.types.GPUShader | ShaderError:
    info: Any = gpu.types.GPUShaderCreateInfo()
    interface: Any = gpu.types.GPUStageInterfaceInfo("thick_surfaces_interface")
    for slot, (kind, name) in enumerate(vertex.attributes):
        info.vertex_in(slot, kind, name)
    for kind, name in vertex.smooth:
        interface.smooth(kind, name)
    for kind, name in vertex.flat:
        interface.flat(kind, name)
    if vertex.smooth or vertex.flat:
        info.vertex_out(interface)
    for kind, name in vertex.constants:
        info.push_constant(kind, name)
    for name, value in defines:
        info.define(name, str(int(value) if isinstance(value, bool) else value))
    for slot, (name, is_depth) in enumerate(samplers):
        info.sampler(slot, "DEPTH_2D" if is_depth else "FLOAT_2D", name)
    if layouts:
        info.typedef_source("".join(declare(f"Block_{name}", form) for name, form in layouts))
    for slot, (name, _) in enumerate(layouts):
        info.uniform_buf(slot, f"Block_{name}", name)
    for slot in range(outputs):
        info.fragment_out(slot, "VEC4", f"result{slot or ''}")
    if writes_depth:
        info.depth_write("ANY")
    info.vertex_source(source.expand([vertex.file])[0])
    text, files = source.expand(fragment, numbered=True)
    info.fragment_source(text)
    counts["compiled"] += 1
    try:
        return gpu.shader.create_from_info(info)
    except Exception:  # Blender raises the base class, and prints the compiler's log.
        for index, name in enumerate(files, start=1):
            print(f"Thick Surfaces: lines from {index * source.LINES_PER_FILE} are in {name}")
        return ShaderError(
            f'The shader "{fragment[0]}" did not compile on this GPU. '
            "The system console has the compiler's log."
        )
