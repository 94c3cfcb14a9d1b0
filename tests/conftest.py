"""Every test runs on the real `bpy` and `gpu`, with the add-on on, in an empty file."""

import bpy
import pytest

import thick_surfaces
from tests.support.paths import SHARED
from thick_surfaces.viewport import context


@pytest.fixture(scope="session", autouse=True)
def add_on():
    context.ensure()
    thick_surfaces.register()
    yield
    thick_surfaces.unregister()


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
