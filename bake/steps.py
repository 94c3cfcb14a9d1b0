"""Long work as generators that yield the share done, so that the window can redraw in between."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

T = TypeVar("T")
Steps = Generator[float, None, T]

# About 10 ms of simple arithmetic, and small enough to stay in the processor's cache.
BAND_TEXELS = 1 << 18


def finish(steps: Steps[T]) -> T:
    """Run to the end."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: T = stop.value
            return result


def within(steps: Steps[T], start: float, end: float) -> Steps[T]:
    """The same work, with its progress running from `start` to `end`."""
    with closing(steps):
        while True:
            try:
                share = next(steps)
            except StopIteration as stop:
                result: T = stop.value
                return result
            yield start + (end - start) * min(max(share, 0.0), 1.0)


def bands(shape: Sequence[int], texels: int = BAND_TEXELS, at_least: int = 1) -> Iterator[slice]:
    """Runs of rows that cover an array, each of about `texels` texels and `at_least` rows."""
    step = max(at_least, texels // shape[1])
    for start in range(0, shape[0], step):
        yield slice(start, min(start + step, shape[0]))
