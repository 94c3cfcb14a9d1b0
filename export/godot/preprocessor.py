"""GLSL's preprocessor, run here rather than in the engine.

Godot has one too, but some of our switches, such as NORMAL_MAP, are names of its built-ins.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_COMMENT = r"/\*.*?\*/|//[^\n]*"
_TOKEN = re.compile(rf"{_COMMENT}|\s+|0[xX]\w+|\.?\d(?:[eE][-+]|[\w.])*|\w+|.", re.DOTALL)
_DIRECTIVE = re.compile(r"\s*#\s*(\w+)\s*(.*)", re.DOTALL)
_DEFINITION = re.compile(r"(\w+)(?:\(([^)]*)\))?(.*)", re.DOTALL)
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    # Python's ~ binds as tightly as GLSL's !, for which it stands.
    ast.Invert: operator.not_,
}


class TranslationError(Exception):
    """GLSL that cannot be put into Godot's language."""


@dataclass(frozen=True)
class _Macro:
    body: str
    parameters: tuple[str, ...] | None = None


def tokens(text: str) -> list[str]:
    """Names, numbers, comments, runs of space and single signs. Joined, they are the text."""
    return _TOKEN.findall(text)


def is_code(token: str) -> bool:
    """Whether a token is neither space nor a comment."""
    return not (token.isspace() or token.startswith(("/*", "//")))


def closing(code: list[str], start: int) -> int:
    """The index of the bracket that closes the one at `start`."""
    depth = 0
    for index in range(start, len(code)):
        depth += (code[index] in "([{") - (code[index] in ")]}")
        if depth == 0:
            return index
    raise TranslationError(f'a "{code[start]}" is never closed')


def arguments(code: list[str], start: int) -> list[str]:
    """The text between the commas of the bracket that opens at `start`."""
    found, index, end = [""], start + 1, closing(code, start)
    while index < end:
        last = closing(code, index) if code[index] in "([{" else index
        if code[index] == ",":
            found.append("")
        else:
            found[-1] += "".join(code[index : last + 1])
        index = last + 1
    return [it.strip() for it in found if it.strip()]


def preprocess(text: str, defines: Mapping[str, int | float | str]) -> str:
    """The lines that these defines switch on, with every macro expanded and no directive left."""
    macros = {
        name: _Macro(str(int(value) if isinstance(value, bool) else value))
        for name, value in defines.items()
    }
    done, pending = "", ""
    # For each open #if: whether this branch is on, and whether one has been.
    branches: list[tuple[bool, bool]] = []
    for line in text.replace("\\\n", "").splitlines(keepends=True):
        is_on = all(on for on, _ in branches)
        directive = _DIRECTIVE.match(line)
        if not directive:
            pending += line if is_on else ""
            continue
        name, rest = directive[1], re.sub(_COMMENT, "", directive[2]).strip()
        if name in ("if", "ifdef", "ifndef"):
            test = {"if": rest, "ifdef": f"defined({rest})", "ifndef": f"!defined({rest})"}[name]
            holds = is_on and _holds(test, macros)
            branches.append((holds, holds or not is_on))
        elif name in ("elif", "else", "endif"):
            if not branches:
                raise TranslationError(f"#{name} has no #if")
            _, was_on = branches.pop()
            if name != "endif":
                holds = not was_on and (name == "else" or _holds(rest, macros))
                branches.append((holds, was_on or holds))
        elif is_on:
            done, pending = done + _expanded(pending, macros), ""
            _declare(name, rest, macros)
    if branches:
        raise TranslationError("an #if has no #endif")
    return done + _expanded(pending, macros)


def _declare(directive: str, rest: str, macros: dict[str, _Macro]) -> None:
    if directive == "undef":
        macros.pop(rest, None)
    elif directive == "define" and "#" not in rest and (match := _DEFINITION.fullmatch(rest)):
        parameters = None if match[2] is None else tuple(re.findall(r"\w+", match[2]))
        macros[match[1]] = _Macro(match[3].strip(), parameters)
    else:
        raise TranslationError(f'"#{directive} {rest}" is not supported')


def _expanded(text: str, macros: Mapping[str, _Macro]) -> str:
    return "".join(_expansions(tokens(text), macros))


def _expansions(code: list[str], macros: Mapping[str, _Macro]) -> Iterator[str]:
    index = 0
    while index < len(code):
        name, macro = code[index], macros.get(code[index])
        index += 1
        if macro is None or (macro.parameters is not None and code[index : index + 1] != ["("]):
            yield name
            continue
        body = macro.body
        if macro.parameters is not None:
            given = [_expanded(it, macros) for it in arguments(code, index)]
            if len(given) != len(macro.parameters):
                raise TranslationError(f"{name} takes {len(macro.parameters)} arguments")
            values = dict(zip(macro.parameters, given, strict=True))
            body = "".join(values.get(it, it) for it in tokens(body))
            index = closing(code, index) + 1
        yield _expanded(body, {other: it for other, it in macros.items() if other != name})


def _holds(condition: str, macros: Mapping[str, _Macro]) -> bool:
    text = re.sub(
        r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))",
        lambda match: str(int((match[1] or match[2]) in macros)),
        condition,
    )
    text = _expanded(text, macros).replace("&&", " and ").replace("||", " or ")
    try:
        return bool(_value(ast.parse(re.sub("!(?!=)", "~", text).strip(), mode="eval").body))
    except (SyntaxError, KeyError):
        raise TranslationError(f'"#if {condition}" is not supported') from None


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name():
            return 0
        case ast.BoolOp(kind, values):
            return (all if isinstance(kind, ast.And) else any)(map(_value, values))
        case ast.UnaryOp(kind, operand):
            return _OPERATORS[type(kind)](_value(operand))
        case ast.BinOp(left, kind, right) | ast.Compare(left, [kind], [right]):
            return _OPERATORS[type(kind)](_value(left), _value(right))
    raise SyntaxError
