"""A build that Blender's jobs disturb."""

import bpy
import pytest

from tests.support import node_scenes, scenes
from thick_surfaces.materials import node_state
from thick_surfaces.nodes.attach import group_node
from thick_surfaces.nodes.language import retry, writer


@pytest.fixture
def disturbed(monkeypatch):
    """The third tree has no sockets, once."""
    real, calls = writer._check_sockets, []

    def check(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise LookupError("not yet")
        real(*arguments)

    monkeypatch.setattr(writer, "_check_sockets", check)
    return scenes.baked(node_scenes.fabric())


def test_it_is_made_again_and_leaves_no_spare_group(disturbed, monkeypatch):
    monkeypatch.setattr(retry, "is_job_running", lambda: True)
    group_node.build(disturbed)
    assert node_state.has_nodes(disturbed) and group_node.problem(disturbed) is None
    assert all(it.users for it in bpy.data.node_groups)


def test_with_no_job_the_fault_is_not_hidden(disturbed):
    with pytest.raises(LookupError):
        group_node.build(disturbed)
