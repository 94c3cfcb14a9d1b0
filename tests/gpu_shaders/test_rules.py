"""Blender turns GLSL into Metal by text substitution, so the shaders keep to Metal's rules too."""

import re

import pytest

from thick_surfaces.gpu_shaders import source

RESERVED = re.compile(
    r"\b(vertex|fragment|kernel|device|constant|thread|threadgroup|half[234]?|sampler|template"
    r"|typename|class|namespace|using|this|new|delete|operator|private|public|protected|auto|char"
    r"|short|long|signed|unsigned|static|inline|explicit|friend|virtual|union|enum|register|extern"
    r"|and|or|not|xor|try|catch|throw|packed|stage_in|access|texture2d|array|metal)\b"
)
MATRIX = re.compile(r"\bmat([234])\s*\(")
SWIZZLE = re.compile(r"\.([xyzw]{1,4}|[rgba]{1,4})$")
FUNCTION = re.compile(r"^\w+ (\w+)\(([^)]*)\)\s*\{", re.MULTILINE)


def code_of(text):
    return re.sub(r'/\*.*?\*/|//[^\n]*|#include "[^"]*"', "", text, flags=re.DOTALL)


def arguments_at(code, start):
    """The arguments of the call whose bracket opens just before `start`."""
    arguments, depth = [""], 1
    for character in code[start:]:
        depth += (character == "(") - (character == ")")
        if not depth:
            break
        if character == "," and depth == 1:
            arguments.append("")
        else:
            arguments[-1] += character
    return [it.strip() for it in arguments]


def breaches(text, library=""):
    code = code_of(text)
    found = [f"reserved {word}" for word in RESERVED.findall(code)]
    if re.search(r"^const\b[^=;(]*\[", code, re.MULTILINE):
        found.append("global const array")
    if re.search(r"^(layout\b|(flat |smooth )?(in|out|uniform) )", code, re.MULTILINE):
        found.append("hand-written interface")
    if re.search(r"\bwhile\b|\bfor\s*\([^;]*;\s*;", code):
        found.append("unbounded loop")
    for match in MATRIX.finditer(code):
        arguments, size = arguments_at(code, match.end()), int(match[1])
        is_diagonal = re.fullmatch(r"[\d.]+", arguments[0]) and len(arguments) == 1
        if len(arguments) not in (size, size * size) and not is_diagonal:
            found.append("matrix from neither scalars nor columns")
    for name, parameters in FUNCTION.findall(code_of(library) + code):
        outs = [i for i, it in enumerate(parameters.split(",")) if re.search(r"\b(in)?out\b", it)]
        for call in re.finditer(rf"\b{name}\(", code) if outs else ():
            given = arguments_at(code, call.end())
            if len(given) == len(parameters.split(",")) and any(
                SWIZZLE.search(given[i]) for i in outs
            ):
                found.append("swizzle as an out argument")
    return found


def test_every_shader_keeps_to_the_metal_rules():
    texts = {
        path.relative_to(source.ROOT): path.read_text() for path in source.ROOT.rglob("*.glsl")
    }
    assert len(texts) > 20
    library = "\n".join(texts.values())
    assert {name: found for name, text in texts.items() if (found := breaches(text, library))} == {}


@pytest.mark.parametrize(
    "text",
    [
        "float kernel = 1.0;",
        "const float weights[2] = float[2](1.0, 2.0);",
        "out vec4 color;",
        "void f()\n{\n  mat3 m = mat3(model);\n}",
        "void f(float a, out vec2 b)\n{\n}\nvoid g()\n{\n  f(max(1.0, 2.0), c.xy);\n}",
        "void f()\n{\n  for (int i = 0;; i++) {}\n}",
    ],
)
def test_each_rule_is_noticed(text):
    assert len(breaches(text)) == 1
