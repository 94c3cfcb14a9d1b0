"""Baking in the real window."""

from pathlib import Path

import numpy as np
import pytest

from tests.support import window_launch


def test_a_bake_runs_in_slices_cancels_undoes_and_goes_stale(tmp_path):
    results, log = window_launch.run(Path(__file__).with_name("script_bake.py"), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []


@pytest.mark.parametrize("backend", ["opengl", "vulkan"])
def test_the_first_draw_after_a_bake_is_that_of_the_stored_maps(tmp_path, backend):
    script = Path(__file__).with_name("script_handover.py")
    results, log = window_launch.run(script, tmp_path, "--gpu-backend", backend)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    for kind in ("RELIEF", "FABRIC"):
        first, again = np.array(results[kind])
        assert first.std(axis=0).max() > 0.03
        assert np.abs(first - again).max() < 0.02
