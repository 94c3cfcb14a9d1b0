"""Build the extension's zip with Blender's own tool, and validate it: `make zip`.

An argument names the folder to write to, or a zip to validate.
"""

import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
DIST = CHECKOUT / "dist"


def extension_tool(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """Run what `blender --command extension` runs. The bpy wheel ships it as a script."""
    script = next(file for file in metadata.files("bpy") or () if file.name == "blender_ext.py")
    command = [sys.executable, str(script.locate()), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def zip_path(directory: Path = DIST) -> Path:
    """Where `build` writes the zip."""
    manifest = tomllib.loads((CHECKOUT / "blender_manifest.toml").read_text("utf-8"))
    return directory / f"{manifest['id']}-{manifest['version']}.zip"


def build(directory: Path = DIST) -> Path:
    """Write the zip into `directory`, validate it and return its path."""
    directory.mkdir(parents=True, exist_ok=True)
    path = zip_path(directory)
    for arguments in (
        ("build", "--source-dir", CHECKOUT, "--output-filepath", path),
        ("validate", path),
    ):
        result = extension_tool(*arguments)
        if result.returncode:
            raise SystemExit(f"extension {arguments[0]} failed:\n{result.stdout}{result.stderr}")
    return path


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else DIST
    if target.suffix == ".zip":
        sys.exit(extension_tool("validate", target).returncode)
    print(build(target))
