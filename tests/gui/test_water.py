"""Reliefs with no ground in the real window."""

from pathlib import Path

from tests.support import window_launch


def test_the_scene_shows_through_water_and_through_a_pane(tmp_path):
    results, log = window_launch.run(Path(__file__).with_name("script_water.py"), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []
