"""Playback in the real application, which `make test-gui` also runs."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.support import window_launch
from tools.benchkit import Row


def cases() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        results, log = window_launch.run(Path(__file__).with_name("playback.py"), Path(folder))
    assert results.pop("finished", False), log
    for name, rounds in results.items():
        note = f"{1000 * min(off for _, off in rounds):.0f} ms a frame with it off"
        ratios = [on / off for on, off in rounds]
        yield Row(f"Cloth playback, {name}: preview on / off", ratios, "×", 1.3, note=note)
