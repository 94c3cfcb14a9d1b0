"""Preprocessed GLSL as Godot's shading language, by rules that know no particular shader.

- Only what `fragment` and `light` reach is kept, so a file may be included for one function.
- Godot has no uniform structs. `material.depth` becomes a call of `material_depth()` if the source
  has that function, else the inspector's uniform `depth` if there is one, else a constant.
  `material.waves[i].phase` is `material_waves_phase(i)` or a constant array in the same way.
  `exported.depth` is always the constant.
- No variable may have the name of a function or a uniform, so such a one gains an underscore.
- A number too small for Godot to print is given by its bits.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import slots
from .preprocessor import TranslationError, arguments, closing, is_code, tokens

_STAGES = ("vertex", "fragment", "light")
_TYPE = re.compile(r"void|bool|u?int|float|[biu]?vec[234]|mat[234]|sampler2D")
_KEYWORDS = {
    *("if", "else", "for", "while", "do", "switch", "case", "default", "break", "continue"),
    *("return", "discard", "const", "in", "out", "inout", "struct", "true", "false"),
}
# Those that GLSL ES 3.00, and so each of Godot's renderers, has.
_BUILT_IN = set(
    re.findall(
        r"\w+",
        """radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh pow exp log
        exp2 log2 sqrt inversesqrt abs sign floor trunc round roundEven ceil fract mod modf min max
        clamp mix step smoothstep isnan isinf floatBitsToInt floatBitsToUint intBitsToFloat
        uintBitsToFloat packHalf2x16 unpackHalf2x16 length distance dot cross normalize faceforward
        reflect refract matrixCompMult outerProduct transpose determinant inverse lessThan
        lessThanEqual greaterThan greaterThanEqual equal notEqual any all not textureSize texture
        textureLod textureGrad texelFetch dFdx dFdy fwidth""",
    )
)
# Godot hands floats on to the driver with 14 decimals, which makes 0 of a guard such as 1e-20.
_SMALL, _LEAST_LITERAL = re.compile(r"[\d.]+[eE]-\d+"), 1e-12
# Words that Godot keeps for itself and GLSL does not.
_RESERVED = {"instance", "global", "source_color", "render_mode", "shader_type", "group_uniforms"}


@dataclass
class Translation:
    """The code without its uniforms, and those of the controls and textures that it reads."""

    code: str = ""
    controls: set[str] = field(default_factory=set)
    textures: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class _Declaration:
    """A function, struct, constant or varying, with the comment just above it."""

    name: str
    code: list[str]
    parameters: int | None


def translate(
    text: str, fields: Mapping[str, Any], controls: Mapping[str, str], textures: Collection[str]
) -> Translation:
    """`fields` are the values of `material`; `controls` has the code that reads each uniform."""
    return _Translator(text, fields, controls, textures).run()


class _Translator:
    def __init__(
        self,
        text: str,
        fields: Mapping[str, Any],
        controls: Mapping[str, str],
        textures: Collection[str],
    ) -> None:
        self.fields, self.controls, self.textures = fields, controls, textures
        self.declared: dict[str, list[_Declaration]] = {}
        for declaration in _declarations(tokens(text)):
            self.declared.setdefault(declaration.name, []).append(declaration)
        self.functions = {
            name: found[0].parameters
            for name, found in self.declared.items()
            if found[0].parameters is not None
        }
        self.taken = {*_BUILT_IN, *_STAGES, *self.functions, *controls}
        self.result = Translation()
        self.constants: dict[str, str] = {}
        self.started: set[str] = set()
        self.finished: list[str] = []

    def run(self) -> Translation:
        for stage in _STAGES:
            if stage in self.declared:
                self._keep(stage)
        constants = "".join(self.constants[name] for name in sorted(self.constants))
        self.result.code = "\n".join([constants, *self.finished])
        return self.result

    def _keep(self, name: str) -> None:
        """Translate a declaration, after all that it uses."""
        if name in self.started:
            return
        self.started.add(name)
        declaration, *overloads = self.declared[name]
        if overloads:
            raise TranslationError(f"{name} is declared twice, and Godot has no overloads")
        text = "".join(self._translated(declaration.code, declaration))
        self.finished.append(text.strip() + "\n")

    def _translated(self, code: list[str], owner: _Declaration) -> Iterator[str]:
        index, before = 0, ""
        while index < len(code):
            token, after = code[index], code[index + 1 : index + 2]
            if token in ("material", "exported") and before != "." and after == ["."]:
                token, index = self._field(code, index, owner)
            elif token in _RESERVED:
                token += "_"
            elif _SMALL.fullmatch(token) and float(token) < _LEAST_LITERAL:
                token = f"intBitsToFloat({np.float32(token).view(np.intc)} /* {token} */)"
            elif token.isidentifier() and before != ".":
                token = self._name(code, index, before, owner)
            yield token
            before = code[index] if is_code(code[index]) else before
            index += 1

    def _name(self, code: list[str], index: int, before: str, owner: _Declaration) -> str:
        name = code[index]
        if name in _KEYWORDS or _TYPE.fullmatch(name):
            return name
        if code[index + 1 : index + 2] == ["("]:
            self._call(name, len(arguments(code, index + 1)), owner)
        elif name.startswith("gl_"):
            raise TranslationError(f"{owner.name} reads {name}; hand it in as an argument")
        elif name in self.taken:
            return name if owner.parameters is None else f"{name}_"
        elif name in self.textures:
            self.result.textures.add(name)
        elif name in self.declared:
            self._keep(name)
        return name

    def _call(self, name: str, given: int, owner: _Declaration) -> None:
        if name in self.declared:
            if self.functions.get(name, given) != given:
                wanted = self.functions[name]
                raise TranslationError(f"{owner.name} gives {name} {given} of {wanted} arguments")
            self._keep(name)
        elif name not in _BUILT_IN:
            raise TranslationError(f"{owner.name} calls {name}, which Godot does not have")

    def _field(self, code: list[str], start: int, owner: _Declaration) -> tuple[str, int]:
        """What stands for the field that is read at `start`, and the index of its last token."""
        name, end, item = code[start + 2], start + 2, ""
        value = self.fields.get(name)
        if code[end + 1 : end + 2] == ["["] and np.asarray(value).dtype == object:
            inside, end = end + 2, closing(code, end + 1)
            item = "".join(self._translated(code[inside:end], owner))
            if code[end + 1] != ".":
                raise TranslationError(f"{owner.name} copies a whole item of material.{name}")
            end += 2
            name = f"{name}_{code[end]}"
            value = [it[code[end]] for it in value] if value and code[end] in value[0] else None
        if code[start] == "material":
            if (function := f"material_{name}") in self.functions and function != owner.name:
                self._keep(function)
                return f"{function}({item})", end
            if name in self.controls:
                self.result.controls.add(name)
                reading = tokens(self.controls[name])
                for helper in set(reading) & self.functions.keys() - {name}:
                    self._keep(helper)
                return self.controls[name], end
        if value is None:
            raise TranslationError(f"{owner.name} reads material.{name}, which has no value")
        self.constants[name] = _constant(f"exported_{name}", value, is_array=bool(item))
        return f"exported_{name}" + (f"[{item}]" if item else ""), end


def _constant(name: str, value: Any, is_array: bool) -> str:
    if not np.isfinite(np.array(value, np.float32)).all():
        raise TranslationError(f"{name} is not a finite number")
    is_array = is_array or np.ndim(value) == 2
    size = np.size(value[0] if is_array else value)
    kind = f"vec{size}" if size > 1 else "float"
    if not is_array:
        return f"const {kind} {name} = {slots.literal(value)};\n"
    return f"const {kind} {name}[{len(value)}] = {{{', '.join(map(slots.literal, value))}}};\n"


def _declarations(code: list[str]) -> Iterator[_Declaration]:
    start = 0
    while start < len(code):
        if not is_code(code[start]):
            start += 1
            continue
        end = next((i for i in range(start, len(code)) if code[i] in "(={[;"), None)
        words = [it for it in code[start:end] if is_code(it)]
        if end is None or not words:
            raise TranslationError(f'"{"".join(code[start : start + 9])}" declares nothing')
        parameters = len(arguments(code, end)) if code[end] == "(" else None
        if parameters is None and words[0] not in ("struct", "const", "varying"):
            raise TranslationError(f"{words[-1]} is a global variable, and Godot has none")
        while code[end] != ";" and (parameters is None or code[end] != "}"):
            end = closing(code, end) if code[end] in "([{" else end + 1
        has_comment = start > 1 and code[start - 1] == "\n" and not is_code(code[start - 2])
        if parameters is None or code[end] == "}":
            yield _Declaration(words[-1], code[start - 2 * has_comment : end + 1], parameters)
        start = end + 1
