"""What goes wrong only on Windows."""

import os
import re
import tempfile

import numpy as np

from tests.support.paths import CHECKOUT
from thick_surfaces.viewport import display
from thick_surfaces.viewport.resources import textures


def test_arrays_for_blender_have_the_integer_type_of_its_fast_path():
    """`foreach_get` wants buffer format "i". With NumPy 1 on Windows, `int32` is format "l"."""
    assert memoryview(np.zeros(1, np.intc)).format == "i"
    layers = {it.parent for it in CHECKOUT.glob("*/__init__.py")} - {CHECKOUT / "bake"}
    paths = [path for layer in layers - {CHECKOUT / "tools"} for path in layer.rglob("*.py")]
    assert len(paths) > 100
    assert [it for it in paths if re.search(r"\bnp\.u?int32\b", it.read_text("utf-8"))] == []


def test_a_temporary_file_that_cannot_be_removed_does_not_stop_the_preview(tmp_path, monkeypatch):
    def locked(path, **_):
        raise OSError(32, "The file is being used by another process", path)

    display.table.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(tmp_path))
        patch.setattr(os, "unlink", locked)
        table = display.table(display.Transform("sRGB", "AgX"))
    assert list(tmp_path.glob("*/*.png"))
    assert textures.read(table.texture)[-1, -1, 0] > 0.95
