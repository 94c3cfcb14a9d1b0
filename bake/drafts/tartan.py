"""A tartan's thread count, such as `K/4 R24 K24 Y/4`, as stripes."""

import re

from .limits import MOST_THREADS, DraftError

# fmt: off
_SHADES = {
    "K": "141416", "W": "f0ece0", "N": "80807c", "LN": "b8b8b4", "DN": "4a4a4a",
    "R": "b81c24", "LR": "e07070", "DR": "78141c", "C": "a0183c", "M": "681c30",
    "G": "1c6434", "LG": "74a468", "DG": "123c24",
    "B": "24387c", "LB": "88a8d4", "DB": "161e48", "A": "5890b0",
    "Y": "e4bc20", "LY": "f0e08c", "DY": "b88c18", "O": "dc7018", "LO": "eca058", "DO": "a84814",
    "P": "5c2470", "LP": "a884c0", "DP": "381448", "T": "603c1c", "LT": "a07c50", "DT": "382410",
}
# fmt: on
_SHADE = re.compile(r"([A-Z]+)\s*(?:=\s*#?|#)([0-9A-F]{6})(?:[A-Z ]*(?=;))?")
_STRIPE = re.compile(r"([A-Z]+)\s*(/?)\s*([0-9]{1,9})(?![0-9])")
_BETWEEN = re.compile(r"[\s,;.…]*")


def stripes(text: str, is_symmetric: bool = False) -> list[tuple[tuple[float, ...], int]]:
    """Each stripe's sRGB colour, from 0 to 1, and its number of threads, for one whole repeat.

    A slash marks a pivot, about which the sett is mirrored; its count is that of the whole stripe.
    `R=C80000` gives a letter a shade of its own.
    """
    text = text.upper()
    shades, text = _SHADES | dict(_SHADE.findall(text)), _SHADE.sub(" ", text)
    for rest in _STRIPE.split(text)[::4]:
        if not _BETWEEN.fullmatch(rest):
            raise DraftError(
                f'"{rest.strip()[:20]}" is not a colour and a count. Write them as in K4 R24 Y4'
            )
    found = _STRIPE.findall(text)
    if not found:
        raise DraftError("The thread count is empty. Write it as in K4 R24 Y4")
    for letters, _, count in found:
        if letters not in shades:
            raise DraftError(f'"{letters}" is no known colour. Give it one, as in {letters}=C80000')
        if not int(count):
            raise DraftError(f'"{letters}{count}" has no threads')
    if any(slash for _, slash, _ in found[1:-1]):
        raise DraftError("Only the first and the last stripe can be pivots, with a slash")
    if is_symmetric or found[0][1] or found[-1][1]:
        found += found[-2:0:-1]
    if (total := sum(int(count) for *_, count in found)) > MOST_THREADS:
        raise DraftError(f"The sett has {total:,} threads, and the limit is {MOST_THREADS:,}")
    return [
        (tuple(it / 255 for it in bytes.fromhex(shades[letters])), int(count))
        for letters, _, count in found
    ]
