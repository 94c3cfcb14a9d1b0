"""Install the zip into a scratch profile and draw the demos with that copy: `make demo`."""

import importlib.util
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
        # The zip has no command line. Under this name, the checkout's drives the installed copy.
        name = "bl_ext.user_default.thick_surfaces.cli"
        spec = importlib.util.spec_from_file_location(name, package.CHECKOUT / "cli.py")
        cli = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(cli)
        output = package.CHECKOUT / "build" / "demo"
        return int(cli.main(["demo", "--output", str(output), *arguments]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], package.zip_path()))
