"""The GPU test and a job's thread, in the real window. On Vulkan, which the wheels do not run."""

from pathlib import Path

from tests.support import window_launch


def test_the_gpu_test_copies_its_report_and_a_bake_job_leaves_the_nodes_alone(tmp_path):
    script = Path(__file__).with_name("script_machines.py")
    results, log = window_launch.run(script, tmp_path, "--gpu-backend", "vulkan")
    assert "Traceback" not in log, log
    assert results.get("finished"), log
    assert [name for name, held in results.items() if not held] == []
