"""Baking in the real window."""

from pathlib import Path

from tools import window_launch


def test_a_bake_runs_in_slices_cancels_undoes_and_goes_stale(tmp_path):
    results, log = window_launch.run(Path(__file__).with_name("script_bake.py"), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []
