"""Shaders as C++, for clang to check against `metal.hpp`. This is not Metal's own compiler."""

import re
import subprocess
from dataclasses import dataclass

from tests.support.paths import SUPPORT
from thick_surfaces.gpu_shaders import blocks, source

CLANG = (
    *("clang++", "-std=c++20", "-fsyntax-only", "-w", "-ferror-limit=5", "-fno-caret-diagnostics"),
    *("-flax-vector-conversions=none", "-Xclang", "-cl-single-precision-constant"),
    *("-include", str(SUPPORT / "metal.hpp")),
)
_BUILT_IN = {
    True: "vec4 gl_Position; int gl_VertexID; int gl_InstanceID;",
    False: "vec4 gl_FragCoord; bool gl_FrontFacing;",
}


@dataclass(frozen=True)
class Stage:
    """A vertex or fragment shader, with all that the loader declares for it."""

    files: tuple[str, ...]
    is_vertex: bool
    defines: tuple = ()
    variables: tuple = ()
    """(type, name) of its inputs, outputs and samplers."""
    layouts: tuple = ()


def stages_of(fragment, vertex, defines, samplers, layouts, outputs, writes_depth):
    """Both stages, from the arguments of `loader._compile`."""
    shared = (*vertex.smooth, *vertex.flat, *vertex.constants)
    shared += tuple(("depth2D" if is_depth else "sampler2D", name) for name, is_depth in samplers)
    written = tuple(("VEC4", f"result{slot or ''}") for slot in range(outputs))
    written += (("FLOAT", "gl_FragDepth"),) * writes_depth
    return (
        Stage((vertex.file,), True, defines, shared + vertex.attributes, layouts),
        Stage(fragment, False, defines, shared + written, layouts),
    )


def numbered_lines(files):
    """(file, line number, text) of the files with their includes, and without comments."""
    text, names = source.expand(files, numbered=True)
    text = re.sub(r"/\*.*?\*/|//[^\n]*", lambda it: "\n" * it[0].count("\n"), text, flags=re.DOTALL)
    for line in text.splitlines():
        if line.startswith("#line "):
            index, number = divmod(int(line.split()[1]), source.LINES_PER_FILE)
        else:
            yield names[index - 1], number, line
            number += 1


def as_cpp(stage, body=None):
    """The stage as a class. `body` is GLSL to use instead of its files."""
    if body is None:
        text, names = source.expand(stage.files, numbered=True)

        def named(match):
            index, number = divmod(int(match[1]), source.LINES_PER_FILE)
            return f'#line {number} "{names[index - 1]}"'

        body = re.sub(r"#line (\d+)", named, text)
    body = re.sub(r"([(,]\s*)(?:in)?out\s+(\w+)\s+(\w+)(\[\w*\])?", r"\1Out<\2\4> \3", body)
    body = re.sub(r"([(,]\s*)in\s+(?=\w+\s+\w)", r"\1", body)
    # Blender turns `float[2](a, b)` into braces.
    body = re.sub(r"=\s*\w+\[\w*\]\((.*?)\);", r"= {\1};", body, flags=re.DOTALL)
    lines = [
        f"#define {name} {int(it) if isinstance(it, bool) else it}" for name, it in stage.defines
    ]
    lines += [blocks.declare(f"Block_{name}", layout) for name, layout in stage.layouts]
    lines += ["struct Shader {", _BUILT_IN[stage.is_vertex]]
    lines += [f"{it.lower() if it.isupper() else it} {name};" for it, name in stage.variables]
    lines += [f"const Block_{name} &{name};" for name, _ in stage.layouts]
    return "\n".join((*lines, body, "};\n"))


def errors(text):
    """What clang finds wrong with C++ source."""
    done = subprocess.run([*CLANG, "-xc++", "-"], input=text, capture_output=True, text=True)
    found = [line for line in done.stderr.splitlines() if "error:" in line]
    assert bool(found) == bool(done.returncode), done.stderr
    return found
