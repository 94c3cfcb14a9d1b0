"""Splits long draws. Windows resets a GPU that is busy with one for two seconds, macOS likewise.

Work is counted in rounds of a shader's loops, as if every ray took all that it may.
"""

from collections.abc import Iterator
from typing import Any

import gpu

from ...bake.steps import bands

MOST_ROUNDS = 1 << 27
"""At a fetch or two a round, a few tenths of a second for a GPU that does 10^9 fetches in one."""


def runs(rows: int, rounds_a_row: int) -> Iterator[slice]:
    """Runs of rows to draw into the bound target. Each is finished before the next is given."""
    for run in bands((rows, rounds_a_row), MOST_ROUNDS):
        if run.start:
            # A driver would otherwise send them all as one job.
            frame_buffer: Any = gpu.state.active_framebuffer_get()
            frame_buffer.read_color(0, 0, 1, 1, 4, 0, "FLOAT")
        yield run


def tiles(rect: tuple[int, int, int, int], rounds_a_texel: int) -> Iterator[None]:
    """Draw the same thing for each item: it reaches one band of this (x, y, columns, rows)."""
    x, y, columns, rows = rect
    if columns * rows * rounds_a_texel <= MOST_ROUNDS:
        yield
        return
    gpu.state.scissor_test_set(True)
    try:
        for run in runs(rows, columns * rounds_a_texel):
            gpu.state.scissor_set(x, y + run.start, columns, run.stop - run.start)
            yield
    finally:
        gpu.state.scissor_test_set(False)
