"""Runs one function of the real shaders on arrays of arguments, through `gpu`.

It is compiled with only the functions that it calls and with no `material`, so one that reads a
uniform does not compile.
"""

import re
from functools import cache
from typing import NamedTuple

import gpu
import numpy as np

from thick_surfaces.gpu_shaders import loader, screen, source
from thick_surfaces.materials.fabric import constants as fabric_constants
from thick_surfaces.materials.finish import constants as finish_constants
from thick_surfaces.materials.relief import constants as relief_constants
from thick_surfaces.materials.relief import rain

WIDTHS = {"float": 1, "vec2": 2, "vec3": 3, "vec4": 4}

_FUNCTION = re.compile(r"^(\w+) (\w+)\(([^)]*)\)\n\{.*?^\}", re.MULTILINE | re.DOTALL)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_SWITCHES = (
    *("LAYER_WAVES", "OUTLINE", "RAIN", "RAIN_RINGS", "RAIN_DROPS"),
    *("ROUND_THREADS", "UNEVEN_YARNS", "YARN_FIBRES"),
)


class Signature(NamedTuple):
    result: str
    parameters: dict[str, str]
    """The type of each, by its name."""


def signatures(file):
    """Of the functions that this file itself defines, by name."""
    text = _COMMENT.sub("", (source.ROOT / file).read_text("utf-8"))
    return {
        name: Signature(result, {word: kind for kind, word in re.findall(r"(\w+) (\w+)", listed)})
        for result, name, listed in _FUNCTION.findall(text)
    }


def run(file, name, arguments, directory):
    """The function's results as (n, width). `arguments` are (n, width) arrays, by name."""
    signature = signatures(file)[name]
    count = len(next(iter(arguments.values())))
    table = np.zeros((len(signature.parameters), count, 4), np.float32)
    readings = []
    for row, (parameter, kind) in enumerate(signature.parameters.items()):
        table[row, :, : WIDTHS[kind]] = arguments[parameter]
        texel = f"texelFetch(arguments, ivec2(int(gl_FragCoord.x), {row}), 0)"
        readings.append(f"{texel}.{'xyzw'[: WIDTHS[kind]]}")
    width = WIDTHS[signature.result]
    call = f"{name}({', '.join(readings)}){', 0.0' * (4 - width)}"
    path = directory / f"{name}.frag.glsl"
    path.write_text(f"{_only(file, name)}\nvoid main()\n{{\n  result = vec4({call});\n}}\n")

    data = gpu.types.Buffer("FLOAT", table.size, table.ravel())
    textures = {"arguments": gpu.types.GPUTexture((count, len(table)), format="RGBA32F", data=data)}
    target = gpu.types.GPUTexture((count, 1), format="RGBA32F")
    screen.fill(target, str(path), defines=_defines(), textures=textures)
    pixels = target.read()
    pixels.dimensions = count * 4
    return np.array(pixels, np.float32).reshape(count, 4)[:, :width]


def _defines():
    defines = dict.fromkeys(_SWITCHES, 1)
    for module in (fabric_constants, finish_constants, relief_constants, rain):
        defines.update(loader.constants(module))
    return defines


@cache
def _expanded(file):
    return _COMMENT.sub("", source.expand([file])[0])


def _only(file, name):
    """The file with its includes, less the functions that `name` does not reach."""
    text, needed = _expanded(file), {name}
    # A function comes after those that it calls.
    for function in reversed(list(_FUNCTION.finditer(text))):
        if function[2] in needed:
            needed.update(re.findall(r"(\w+)\(", function[0]))
    text = _FUNCTION.sub(lambda function: function[0] if function[2] in needed else "", text)
    return re.sub(r"\n\s*\n", "\n", text)
