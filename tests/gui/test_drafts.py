"""Drafts in the real window."""

from pathlib import Path

from tests.support import window_launch


def test_a_dropped_file_weaves_the_curtains_and_its_draft_opens_for_painting(tmp_path):
    results, log = window_launch.run(Path(__file__).with_name("script_drafts.py"), tmp_path)
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert results["dropped"] == ["DRAFT", True, 3]
    assert results["editor"] == ["PAINT", 6, 5]
