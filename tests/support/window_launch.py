"""Run a script in the real application, with the zip built and a scratch profile."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from tests.support import archive
from tests.support.paths import CHECKOUT


def run(script: Path, folder: Path, *arguments: str, **variables: str) -> tuple[Any, str]:
    """What the script put in `window.results`, and all that Blender printed.

    The script's screenshots are left in `folder`.
    """
    environment = os.environ | variables
    environment |= {
        "THICK_SURFACES_ZIP": str(archive.build(folder)),
        "BLENDER_USER_RESOURCES": str(folder / "profile"),
        "SCREEN_DIR": str(folder),
    }
    command = [
        str(CHECKOUT / "tools" / "blender.sh"),
        *("--factory-startup", "--enable-event-simulate", *arguments),
        *("--python-expr", f"import sys; sys.path += {[str(CHECKOUT)]}"),
        *("--python-exit-code", "1", "--python", str(script)),
    ]
    done = subprocess.run(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1500,
        check=False,
    )
    log = f"{done.stdout}\nexit status {done.returncode}"
    (folder / "log.txt").write_text(log)
    results = folder / "results.json"
    return json.loads(results.read_text()) if results.exists() else {}, log
