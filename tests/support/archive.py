"""The extension's zip, made as `make zip` makes it."""

import subprocess
import sys
from pathlib import Path

from tests.support.paths import CHECKOUT


def package(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, CHECKOUT / "tools" / "package.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def build(directory: Path) -> Path:
    done = package(directory)
    assert done.returncode == 0, done.stdout + done.stderr
    return Path(done.stdout.strip())
