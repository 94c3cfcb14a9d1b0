"""What the viewport shows of saved files, in a Blender that has not seen them being made.

    python -m tests.support.fresh_pictures BLEND...

Each picture is written beside its file. Between files the add-on is unloaded and imported again, so
that none of its caches survives but the compiled shaders.
"""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import bpy
import numpy as np

from tests.support.paths import CHECKOUT

PIXELS = 24
_KEPT = "thick_surfaces.gpu_shaders"


def viewport():
    return import_module("tests.support.viewport").Viewport(PIXELS, PIXELS)


def of(paths):
    """The picture of each file, from another process."""
    command = [sys.executable, "-m", "tests.support.fresh_pictures", *paths]
    done = subprocess.run(command, capture_output=True, text=True, cwd=CHECKOUT, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return [np.load(path.with_suffix(".npy")) for path in paths]


def _draw(path):
    add_on = import_module("thick_surfaces")
    add_on.register()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path))
        np.save(path.with_suffix(".npy"), viewport().pixels())
    finally:
        shaders = import_module(f"{_KEPT}.loader")._shaders
        compiled = dict(shaders)
        add_on.unregister()
        shaders.update(compiled)
    for name in list(sys.modules):
        if name.startswith(("thick_surfaces", "tests.support.viewport")) and _KEPT not in name:
            del sys.modules[name]


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        _draw(Path(argument))
    # The `bpy` module of 4.5 never ends its shutdown once an add-on has been imported twice.
    os._exit(0)
