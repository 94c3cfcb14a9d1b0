"""Computes each fabric's maps once in a run of the tests, for all of its workers.

Only arithmetic on arrays is skipped. Images are still read, and maps still encoded and stored. An
entry is found by the values of all arguments and not by the add-on's own key, so a key that leaves
something out still fails its tests.
"""

import hashlib
import os
import pickle
from contextlib import ExitStack, contextmanager
from dataclasses import is_dataclass
from unittest import mock

import numpy as np

from thick_surfaces.bake import fabric, yarns

COSTLY = ((fabric, "bake"), (fabric, "bake_round"), (yarns, "generate"))


@contextmanager
def kept_in(folder):
    """While it lasts, the costly steps keep their results in this folder."""
    with ExitStack() as patches:
        for module, name in COSTLY:
            patches.enter_context(
                mock.patch.object(module, name, cached(getattr(module, name), folder))
            )
        yield


def cached(steps, folder):
    """The same generator function. A run that fails or is cancelled leaves no entry."""

    def cached_steps(*arguments, **keywords):
        call = _plain((steps.__module__, steps.__name__, arguments, sorted(keywords.items())))
        entry = folder / hashlib.sha256(repr(call).encode()).hexdigest()
        if entry.exists():
            yield 1.0
            return pickle.loads(entry.read_bytes())
        result = yield from steps(*arguments, **keywords)
        # Another worker must never see half of a file.
        draft = entry.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(result))
        draft.replace(entry)
        return result

    return cached_steps


def _plain(value):
    """A value whose `repr` leaves nothing out."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if is_dataclass(value):
        return type(value).__name__, _plain(list(vars(value).items()))
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int | float | np.generic):
        return value
    raise TypeError(f"The bake cache cannot tell one {type(value).__name__} from another.")
