"""How large a draft may be, and the error for one that cannot be used. It loads no NumPy."""

MOST_THREADS = 4096
"""Ends, or picks, in one repeat of a draft or of an order of colours."""
MOST_CROSSINGS = 2048 * 2048
LEAST_RATIO, MOST_RATIO = 0.1, 10.0
"""Of one thread's width or spacing to the usual one."""

CRIMP_RANGE = 2.5
"""A stored byte stands for a height from minus this to this, in units of the crimp."""
HIGHEST_FLOAT = 1.45
"""No yarn's axis rises above this, in the same units."""


class DraftError(ValueError):
    """The message is for the artist. It says what is wrong, and where."""


def check_size(ends: int, picks: int) -> None:
    """Refuse a draft that is too large, before anything of that size is made."""
    if max(ends, picks) > MOST_THREADS or ends * picks > MOST_CROSSINGS:
        raise DraftError(
            f"{ends:,} ends by {picks:,} picks is too large. The limit is {MOST_THREADS:,} threads "
            f"each way, and {MOST_CROSSINGS:,} crossings"
        )
