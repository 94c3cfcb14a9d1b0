"""Writes a set of files into one folder: all of them or none, and none over another unasked."""

import os
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..materials.errors import UserError

# Leaves room for a map's name within the 255 bytes that file systems allow.
_LONGEST_STEM_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def stem_of(name: str) -> str:
    """A material's name as the start of a file name: letters of any script, digits, - and _."""
    short = name.encode(errors="ignore")[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    stem = re.sub(r"[^\w-]+", "_", short).strip("_-") or "material"
    return f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem


def write(folder: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    """Each file is written under a passing name first, so a full disk harms no earlier export."""
    drafts = {}
    try:
        _check_room(folder, files, overwrite)
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            drafts[name] = folder / f".{secrets.token_hex(8)}.part"
            drafts[name].write_bytes(content)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
        raise UserError(
            f'The folder "{folder}" cannot be written to: {error.strerror}. Pick another folder.'
        ) from None


def _check_room(folder: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    for name in sorted(files):
        path = folder / name
        if path.is_dir():
            raise UserError(f'"{path}" is a folder. Move it away, or pick another folder.')
        if os.path.lexists(path) and not overwrite:
            raise UserError(f'"{path}" already exists. Turn on Overwrite, or pick another folder.')
