"""Reads `.glsl` files and expands their `#include "path"` lines.

Paths are relative to this folder. A file is included once, where it is first named, so an
`#include` does not belong inside an `#if`.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent
LINES_PER_FILE = 1000

_INCLUDE = re.compile(r'#include "([\w/.]+)"')


@cache
def _lines(name: str) -> list[str]:
    return (ROOT / name).read_text(encoding="utf-8").splitlines()


def expand(names: Iterable[str], *, numbered: bool = False) -> tuple[str, list[str]]:
    """The joined text of these files, and every file in it.

    When `numbered`, the compiler calls line 12 of the third file 3012.
    """
    files: list[str] = []
    text: list[str] = []

    def add(name: str) -> None:
        if name in files:
            return
        files.append(name)
        base = len(files) * LINES_PER_FILE
        marked = False
        for number, line in enumerate(_lines(name), start=1):
            if match := _INCLUDE.fullmatch(line.strip()):
                add(match[1])
                marked = False
                continue
            if numbered and not marked:
                text.append(f"#line {base + number}")
                marked = True
            text.append(line)

    for name in names:
        add(name)
    return "\n".join(text) + "\n", files
