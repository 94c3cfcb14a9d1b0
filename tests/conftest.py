"""Every test runs on the real `bpy` and `gpu`, with the add-on on, in an empty file."""

import tests.support.drivers  # noqa: F401

# isort: split
import os

import bpy
import pytest

import thick_surfaces
from tests.support import bake_cache
from tests.support.paths import SHARED
from thick_surfaces.viewport import context


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("first_case_quick") and any(item.callspec.indices.values()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def add_on():
    context.ensure()
    thick_surfaces.register()
    yield
    thick_surfaces.unregister()


@pytest.fixture(scope="session")
def bakes_of_the_run(tmp_path_factory):
    """Each run gets a new temporary folder, and each of its workers a folder inside that."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "bakes"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture(autouse=True)
def cached_bakes(request, bakes_of_the_run):
    if request.node.get_closest_marker("really_bakes"):
        yield
    else:
        with bake_cache.kept_in(bakes_of_the_run):
            yield


@pytest.fixture(autouse=True)
def scene(add_on):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@pytest.fixture
def shared():
    """The folder of real textures and PngSuite files beside the checkout."""
    if not (SHARED / "textures").is_dir():
        pytest.skip("no folder of real textures beside the checkout")
    return SHARED
