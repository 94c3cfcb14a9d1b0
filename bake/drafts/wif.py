"""Drafts in the Weaving Information File format, version 1.1.

Here a draft's colours are sRGB, from 0 to 1, and its widths and spacings are in centimetres.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import wif_sections
from .limits import MOST_THREADS, DraftError, check_size
from .model import SPACING, WIDTH, Draft, Lifts, Order
from .wif_sections import Entry, Sections

MOST_BYTES = 32 << 20

_CENTIMETRES = {"cent": 1.0, "cm": 1.0, "inch": 2.54, "in": 2.54, "deci": 2.54 / 720}
_BYTE = 255


def read(content: bytes) -> tuple[Draft, list[str]]:
    """The draft, and remarks on it. Raises `DraftError`."""
    sections = wif_sections.read(content)
    if "WIF" not in sections.entries:
        raise DraftError(f"None of its {sections.last_line} lines is [WIF], so it is no WIF file")
    declared = [_limit(sections, it, "THREADS") for it in ("WARP", "WEFT")]
    threading, shed = _required(sections, "THREADING"), _shed(sections)
    remarks: list[str] = []
    ends = _size(threading, declared[0], "ends", remarks)
    picks = _size(shed, declared[1], "picks", remarks)
    try:
        check_size(ends, picks)
    except DraftError as error:
        (sections.setting("WEFT", "THREADS") or shed[max(shed)]).refuse(str(error))
    lifts = _lifts(sections, threading, shed, ends, picks)
    warp, weft = _order(sections, "WARP", ends), _order(sections, "WEFT", picks)
    for column in (WIDTH, SPACING):
        # What one family does not give is taken to be as in the other.
        for order, other in ((warp, weft), (weft, warp)):
            order[order[:, column] == 0, column] = _usual(order[:, column], other[:, column])
    return Draft(lifts, warp, weft), remarks


def _usual(*families: NDArray[Any]) -> float:
    return next((float(np.median(it[it > 0])) for it in families if it.any()), 1.0)


def _limit(sections: Sections, section: str, key: str) -> int:
    """A number that the file declares; 0 if it does not."""
    entry = sections.setting(section, key)
    if entry and entry.count() > MOST_THREADS:
        entry.refuse(f"{entry.count():,} {key.lower()} are past the limit of {MOST_THREADS:,}")
    return entry.count() if entry else 0


def _required(sections: Sections, name: str, instead: str = "") -> dict[int, Entry]:
    found = sections.numbered(name)
    if not any(it.value for it in found.values()):
        raise DraftError(f"It ends at line {sections.last_line} with no [{name}]{instead}")
    return found


def _shed(sections: Sections) -> dict[int, Entry]:
    """Each pick's treadles if those tell all, and else its shafts."""
    treadling, liftplan = sections.numbered("TREADLING"), sections.numbered("LIFTPLAN")
    has_tieup = any(it.value for it in sections.numbered("TIEUP").values())
    if liftplan and not (has_tieup and len(treadling) >= len(liftplan)):
        return _required(sections, "LIFTPLAN")
    treadling = _required(sections, "TREADLING", " or [LIFTPLAN]")
    _required(sections, "TIEUP")
    return treadling


def _size(entries: Mapping[int, Entry], declared: int, what: str, remarks: list[str]) -> int:
    """Some programs declare their largest warp, whatever is threaded on it."""
    last, most = max(entries), declared or MOST_THREADS
    if last > most:
        entries[last].refuse(f"thread {last:,} is past the last of {most:,} {what}")
    if last < declared:
        remarks.append(f"It declares {declared:,} {what}, but describes only {last:,}.")
    return declared if 2 * last > declared > 0 else last


def _lifts(
    sections: Sections,
    threading: Mapping[int, Entry],
    shed: Mapping[int, Entry],
    ends: int,
    picks: int,
) -> Lifts:
    shafts = _limit(sections, "WEAVING", "SHAFTS") or MOST_THREADS
    threaded = _table(threading, ends, shafts, "shaft")
    if shed[max(shed)].section == "LIFTPLAN":
        moved = _table(shed, picks, shafts, "shaft")
    else:
        treadles, tieup = _limit(sections, "WEAVING", "TREADLES"), sections.numbered("TIEUP")
        pressed = _table(shed, picks, treadles or MOST_THREADS, "treadle")
        moved = pressed @ _table(tieup, pressed.shape[1], shafts, "shaft")
    used = min(moved.shape[1], threaded.shape[1])
    is_moved: Lifts = moved[:, :used] @ threaded[:, :used].T > 0
    rising = sections.setting("WEAVING", "RISING SHED")
    return is_moved if not rising or rising.truth() else ~is_moved


def _table(entries: Mapping[int, Entry], rows: int, most: int, what: str) -> NDArray[np.float32]:
    """1 in each row at the numbers that its entry lists. 0 stands for none."""
    lists = {row: entry.whole_numbers() or [0] for row, entry in entries.items() if row <= rows}
    for row, numbers in lists.items():
        if max(numbers) > most:
            entries[row].refuse(f"there is no {what} {max(numbers):,}, since the loom has {most:,}")
    table = np.zeros((rows, 1 + max(map(max, lists.values()), default=0)), np.float32)
    for row, numbers in lists.items():
        table[row - 1, numbers] = 1
    return table[:, 1:]


def _order(sections: Sections, family: str, count: int) -> Order:
    """A length that is not given is 0."""
    order, palette = np.zeros((count, 5)), _Palette(sections)

    def each(key: str, section: str) -> Iterable[tuple[Any, Entry]]:
        if usual := sections.setting(family, key):
            yield slice(None), usual
        for number, entry in sections.numbered(f"{family} {section}").items():
            if number <= count and entry.value:
                yield number - 1, entry

    order[:, :3] = 1.0
    for threads, entry in each("COLOR", "COLORS"):
        if color := palette.color(entry):
            order[threads, :3] = color
    units = sections.setting(family, "UNITS")
    unit = _CENTIMETRES.get(units.value.lower()[:4], 1.0) if units else 1.0
    for column, key in ((WIDTH, "THICKNESS"), (SPACING, "SPACING")):
        for threads, entry in each(key, key):
            order[threads, column] = entry.length() * unit
    return order


class _Palette:
    def __init__(self, sections: Sections) -> None:
        self._table = sections.numbered("COLOR TABLE")
        span = sections.setting("COLOR PALETTE", "RANGE")
        ends = span.whole_numbers() if span else [0, _BYTE]
        if span and (len(ends) != 2 or ends[0] >= ends[1]):
            span.refuse(f'Range should be a low and a high number, not "{span.value[:20]}"')
        self._low, self._high = ends

    def color(self, entry: Entry) -> list[float] | None:
        """Of an entry that gives an index, which in old files has its colour after it."""
        index, *own = entry.whole_numbers() or [0]
        if index in self._table:
            return self._scaled(self._table[index].whole_numbers(), self._table[index])
        if own:
            return self._scaled(own, entry)
        if index and self._table:
            entry.refuse(f"colour {index:,} is not in [COLOR TABLE]")
        return None

    def _scaled(self, parts: list[int], entry: Entry) -> list[float]:
        parts = parts[1:] if len(parts) == 4 else parts
        if len(parts) != 3 or min(parts) < self._low or max(parts) > self._high:
            entry.refuse(
                f'"{entry.value[:30]}" is not red, green and blue from {self._low} to {self._high}'
            )
        return [(it - self._low) / (self._high - self._low) for it in parts]


def write(draft: Draft) -> bytes:
    """For a rising shed, with the fewest shafts and treadles."""
    draft = draft.whole()
    by_shaft, threading = _distinct(draft.lifts.T)
    tieup, treadling = _distinct(by_shaft.T)
    colors = np.rint(np.vstack([draft.warp, draft.weft])[:, :3].clip(0, 1) * _BYTE).astype(int)
    table, indices = _distinct(colors)
    sections: dict[str, Mapping[Any, Any]] = {
        "WEAVING": {"Shafts": len(by_shaft), "Treadles": len(tieup), "Rising Shed": "true"},
        "COLOR PALETTE": {"Entries": len(table), "Range": f"0,{_BYTE}"},
        "COLOR TABLE": _counted(map(_listed, table)),
        "THREADING": _counted(threading + 1),
        "TIEUP": _counted(_listed(np.flatnonzero(it) + 1) or "0" for it in tieup),
        "TREADLING": _counted(treadling + 1),
    }
    for family, order, colored in (
        ("WARP", draft.warp, indices[: len(draft.warp)]),
        ("WEFT", draft.weft, indices[len(draft.warp) :]),
    ):
        usual = {"Threads": len(order), "Color": colored[0] + 1, "Units": "Centimeters"}
        sections[f"{family} COLORS"] = _counted(colored + 1)
        for column, key in ((SPACING, "Spacing"), (WIDTH, "Thickness")):
            lengths = [
                np.format_float_positional(it, 6, fractional=False) for it in order[:, column]
            ]
            usual[key] = lengths[0]
            if len(set(lengths)) > 1:
                sections[f"{family} {key.upper()}"] = _counted(lengths)
        sections[family] = usual
    # The format's authors ask for their own date and address here.
    about = {"Version": 1.1, "Date": "April 20, 1997", "Developers": "wif@mhsoft.com"}
    head: dict[str, Mapping[Any, Any]] = {
        "WIF": {**about, "Source Program": "Thick Surfaces"},
        "CONTENTS": dict.fromkeys(sections, "true"),
    }
    lines = [
        line
        for name, entries in (head | sections).items()
        for line in (f"[{name}]", *(f"{key}={value}" for key, value in entries.items()), "")
    ]
    return "\r\n".join(lines).encode("ascii")


def _distinct(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The different rows in the order that they come in, and which of them each row is."""
    seen: dict[bytes, int] = {}
    indices = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])
    return rows[np.unique(indices, return_index=True)[1]], indices


def _counted(values: Iterable[Any]) -> dict[int, Any]:
    return dict(enumerate(values, 1))


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(map(str, numbers))
