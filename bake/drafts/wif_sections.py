"""The text of a WIF file as sections of entries, each of which knows its line.

It is an INI file, but `configparser` refuses what weaving programs write: text before the first
section, notes after a heading, a section given twice. Nor does it keep line numbers.
"""

import codecs
import math
import re
from dataclasses import dataclass, field
from typing import NoReturn

from .limits import DraftError

_HEADING = re.compile(r"\[([^\]]*)\]")
_WHOLE = re.compile(r"\+?[0-9]{1,9}(\.0*)?")
_TRUTH = {
    **dict.fromkeys(("true", "on", "yes", "1"), True),
    **dict.fromkeys(("false", "off", "no", "0"), False),
}


@dataclass(frozen=True)
class Entry:
    line: int
    section: str
    key: str
    value: str

    def refuse(self, cause: str) -> NoReturn:
        raise DraftError(f"Line {self.line}, in [{self.section}]: {cause}")

    def whole_numbers(self) -> list[int]:
        parts = self.value.replace(",", " ").split()
        if wrong := next((it for it in parts if not _WHOLE.fullmatch(it)), None):
            self.refuse(f'"{wrong[:20]}" is not a whole number from 0 up')
        return [int(it.partition(".")[0]) for it in parts]

    def count(self) -> int:
        if len(numbers := self.whole_numbers()) != 1:
            self.refuse(f'{self.key.title()} should be one number, not "{self.value[:20]}"')
        return numbers[0]

    def length(self) -> float:
        """Some programs write a decimal comma."""
        try:
            number = float(self.value.replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0.0 <= number < 1e6:
            self.refuse(f'"{self.value[:20]}" is not a length')
        return number

    def truth(self) -> bool:
        if self.value.lower() not in _TRUTH:
            self.refuse(f'{self.key.title()} should be true or false, not "{self.value[:20]}"')
        return _TRUTH[self.value.lower()]


@dataclass
class Sections:
    """Names and keys are in upper case. An entry with no `=` has its whole line as its key."""

    entries: dict[str, list[Entry]] = field(default_factory=dict)
    last_line: int = 0

    def setting(self, section: str, key: str) -> Entry | None:
        """An entry that has a value."""
        found = [it for it in self.entries.get(section, ()) if it.key == key and it.value]
        return found[-1] if found else None

    def numbered(self, section: str) -> dict[int, Entry]:
        """By their numbers, from 1. A line that starts with no digit is somebody's note."""
        found: dict[int, Entry] = {}
        for entry in self.entries.get(section, ()):
            if not re.match(r"[-+]?[0-9]", entry.key):
                continue
            if not _WHOLE.fullmatch(entry.key) or not (number := int(float(entry.key))):
                entry.refuse(f'"{entry.key[:20]}" should be a number from 1 up, and then "="')
            first = found.setdefault(number, entry)
            if first.value != entry.value:
                entry.refuse(f"{number} has another value in line {first.line}")
        return found


def read(content: bytes) -> Sections:
    """Keeps all sections, known or not."""
    sections, name = Sections(), ""
    lines = re.split(r"\r*\n|\r", _decoded(content))
    for number, whole_line in enumerate(lines, 1):
        line = whole_line.partition(";")[0].partition("#")[0].strip(" \t\xa0\ufeff\x00\x1a")
        if heading := _HEADING.match(line):
            name = _plain(heading[1])
            sections.entries.setdefault(name, [])
        elif name and line:
            key, equals, value = line.partition("=")
            if not equals and _WHOLE.fullmatch(key):
                key += " "
            entry = Entry(number, name, _plain(key) if equals else key, value.strip(" \t\xa0\"'"))
            sections.entries[name].append(entry)
    sections.last_line = len(lines) - (not lines[-1])
    return sections


def _plain(name: str) -> str:
    return " ".join(name.upper().split())


def _decoded(content: bytes) -> str:
    """Only ASCII matters, so any 8-bit encoding will do."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    return content.decode("utf-8-sig", "replace")
