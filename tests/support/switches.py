"""Finds the `#if` branches of the GLSL, and the defines under which each is compiled."""

import itertools
import re
from dataclasses import dataclass, replace
from functools import cache

from tests.support.metal import numbered_lines

_DIRECTIVE = re.compile(r"\s*#\s*(\w+)\s*(.*)")
_NAME = re.compile(r"\b[A-Z_][A-Z_0-9]*\b")


@dataclass(frozen=True)
class Directive:
    place: str
    word: str
    rest: str


@cache
def directives(files):
    matches = (
        (file, number, _DIRECTIVE.match(line)) for file, number, line in numbered_lines(files)
    )
    return [Directive(f"{file}:{number}", *it.groups()) for file, number, it in matches if it]


@cache
def branches(files):
    """By each branch's place, the names that the conditions around it and before it read."""
    found, reading = {}, []
    for it in directives(files):
        if it.word.startswith("if"):
            reading.append(set())
        if it.word == "endif":
            reading.pop()
        elif it.word.startswith(("if", "el")):
            reading[-1].update(_NAME.findall(it.rest))
            found[it.place] = sorted(set().union(*reading))
    return found


def reached(stage):
    """The places of the branches that the preprocessor keeps."""
    defines, found = dict(stage.defines), set()
    nest = [(True, True)]  # Whether this branch is kept, and whether one of its `#if` has been.
    for it in directives(stage.files):
        if it.word.startswith("if"):
            nest.append((False, not nest[-1][0]))
        if it.word == "endif":
            nest.pop()
        elif it.word.startswith(("if", "el")):
            taken = nest[-1][1]
            kept = not taken and _holds(it, defines)
            nest[-1] = kept, taken or kept
            if kept:
                found.add(it.place)
        elif it.word == "define" and nest[-1][0]:
            name, _, value = it.rest.partition(" ")
            defines[name] = value.strip() or 1
    return found


def switched(stage, place, most=3):
    """Copies of the stage that reach a branch, those with the fewest defines changed first."""
    names = branches(stage.files).get(place, ())
    for count in range(1, most + 1):
        for chosen in itertools.combinations(names, count):
            for values in itertools.product((1, None, 2), repeat=count):
                defines = dict(stage.defines) | dict(zip(chosen, values, strict=True))
                copy = replace(
                    stage, defines=tuple(it for it in defines.items() if it[1] is not None)
                )
                if place in reached(copy):
                    yield copy


def _holds(directive, defines):
    if directive.word == "else":
        return True
    if directive.word in ("ifdef", "ifndef"):
        return (directive.rest.strip() in defines) == (directive.word == "ifdef")
    text = re.sub(
        r"defined\s*\(?\s*(\w+)\s*\)?", lambda it: str(int(it[1] in defines)), directive.rest
    )
    while _NAME.search(text):
        text = _NAME.sub(lambda it: f"({_number(defines.get(it[0], 0))})", text)
    text = re.sub(r"!(?!=)", " not ", text.replace("&&", " and ").replace("||", " or "))
    return bool(eval(text.strip()))


def _number(value):
    return int(value) if isinstance(value, bool) else value
