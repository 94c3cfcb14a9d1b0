"""UDIM images. They are read as one picture, from tile 1001 to the last row and column in use."""

from pathlib import Path
from typing import Any

import bpy

_FIRST, _PER_ROW = 1001, 10


def place(number: int) -> tuple[int, int]:
    """A tile's column and row."""
    row, column = divmod(number - _FIRST, _PER_ROW)
    return column, row


def span(image: bpy.types.Image | None) -> tuple[int, int]:
    """The UV units that an image covers along u and v."""
    if image is None or image.source != "TILED":
        return 1, 1
    columns, rows = zip(*(place(tile.number) for tile in image.tiles), strict=True)
    return max(columns) + 1, max(rows) + 1


def path_of(pattern: Path, number: int) -> Path:
    """A tile's file, where the name has <UDIM> or <UVTILE>."""
    column, row = place(number)
    name = pattern.name.replace("<UDIM>", str(number))
    return pattern.with_name(name.replace("<UVTILE>", f"u{column + 1}_v{row + 1}"))


def packed(image: Any, number: int) -> bytes | None:
    """A tile's file, if it is packed."""
    files = (it.packed_file for it in image.packed_files if it.tile_number == number)
    return next((file.data for file in files), None)
