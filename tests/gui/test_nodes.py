"""Render nodes in the real window."""

from pathlib import Path

from tests.support import window_launch


def test_nodes_build_undo_follow_the_panel_render_and_warn_of_bounces(tmp_path):
    results, log = window_launch.run(Path(__file__).with_name("script_nodes.py"), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []
