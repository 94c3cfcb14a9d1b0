"""Long work as generators that yield the share done, so that the window can redraw in between."""

from collections.abc import Generator, Iterator
from contextlib import closing
from typing import TypeVar

T = TypeVar("T")
Steps = Generator[float, None, T]

# A few milliseconds of NumPy on four floats a texel.
_BAND_TEXELS = 1 << 18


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


def bands(shape: tuple[int, ...]) -> Iterator[tuple[slice, float]]:
    """Runs of rows that cover an image, each with the share of rows before it."""
    step = max(1, _BAND_TEXELS // shape[1])
    for start in range(0, shape[0], step):
        yield slice(start, start + step), start / shape[0]
