"""One step of a test, in a Blender that has seen nothing else.

    python -m tests.support.fresh_process save|draw BLEND PICTURE

`save` builds, bakes and saves a scene; `draw` opens it. Both write what the preview shows.
"""

import sys

import bpy
import numpy as np

import thick_surfaces
from tests.support import format_scene, scenes
from thick_surfaces.materials import baking_status


def main(step, blend, picture):
    if step == "save":
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        format_scene.build()
        bpy.ops.wm.save_as_mainfile(filepath=blend)
    else:
        bpy.ops.wm.open_mainfile(filepath=blend)
    assert not any(baking_status.is_stale(material) for material in bpy.data.materials)
    np.save(picture, scenes.render())


if __name__ == "__main__":
    thick_surfaces.register()
    try:
        main(*sys.argv[1:])
    finally:
        thick_surfaces.unregister()
