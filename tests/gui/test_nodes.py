"""Render nodes in the real window."""

from pathlib import Path

import pytest

from tests.support import window_launch


@pytest.mark.parametrize("script", ["script_nodes.py", "script_convert.py"])
def test_nodes_are_made_undone_edited_and_rendered(script, tmp_path):
    results, log = window_launch.run(Path(__file__).with_name(script), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []
