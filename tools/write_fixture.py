"""Writes the small .blend file that pins the current stored format.

    python -m tools.write_fixture [PATH]

Run it with Blender 4.5, so that every supported version can open the file, and only when
`store.FORMAT_VERSION` has been raised: the file of a released format is never written again.
"""

import sys
from pathlib import Path

import bpy

import thick_surfaces
from tests.support.format_scene import build
from tests.support.paths import FORMATS
from thick_surfaces.materials import store


def main() -> None:
    default = FORMATS / f"format_{store.FORMAT_VERSION}.blend"
    path = Path(sys.argv[1]) if sys.argv[1:] else default
    path.parent.mkdir(exist_ok=True)
    thick_surfaces.register()
    try:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        # Unlike Save, this leaves out the screens, and with them the paths of this computer.
        bpy.data.libraries.write(str(path), {build()}, compress=True)
    finally:
        thick_surfaces.unregister()


if __name__ == "__main__":
    main()
