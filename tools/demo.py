"""Install the zip into a scratch profile and draw the demos with that copy: `make demo`."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

from tools import package


def main(arguments: list[str], archive: Path | str) -> int:
    """`arguments` are those of `thick-surfaces demo`."""
    with tempfile.TemporaryDirectory(prefix="thick-surfaces-") as profile:
        # Blender reads this once, as it is imported.
        os.environ["BLENDER_USER_RESOURCES"] = profile
        import bpy

        bpy.ops.extensions.package_install_files(
            filepath=str(archive), repo="user_default", enable_on_install=True
        )
        cli = importlib.import_module("bl_ext.user_default.thick_surfaces.cli")
        output = package.CHECKOUT / "build" / "demo"
        return int(cli.main(["demo", "--output", str(output), *arguments]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], package.zip_path()))
