"""Hundreds of a user's actions, in any order, raise nothing and leave nothing stale or unused."""

import os

import numpy as np
import pytest

from tests.support import fresh_pictures
from tests.support.random_walk import WEIGHTS, Walk
from thick_surfaces.viewport import status

STEPS = 300


@pytest.mark.slow(each_version=True)
def test_a_random_walk_ends_as_a_fresh_process_would(tmp_path, capfd):
    walk = Walk(int(os.environ.get("THICK_SURFACES_SEED", "0")), tmp_path)
    for _ in range(STEPS):
        walk.step()
        assert status.EVERYTHING not in status.messages, walk.done[-12:]
    walk.save()
    walk.redraw()
    # Blender prints what a handler raises, and goes on.
    printed = "".join(capfd.readouterr())
    assert "Traceback" not in printed, printed[printed.find("Traceback") :][:3000]
    assert set(walk.done) == set(WEIGHTS)
    assert len(walk.done) > 200

    # The last picture comes first, from a process that has opened nothing else.
    paths = list(walk.pictures)[::-1]
    assert np.mean([it[..., 3].max() > 0 for it in walk.pictures.values()]) > 0.8
    fresh = dict(zip(paths, fresh_pictures.of(paths), strict=True))
    assert [it.name for it in paths if np.abs(walk.pictures[it] - fresh[it]).max() > 1e-4] == []
