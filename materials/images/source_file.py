"""The file behind an image: whether it can be baked, and whether it has changed."""

import io
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import bpy

from ...bake.steps import Steps
from ...host.caches import BoundedCache
from ..errors import UserError
from ..recipe import Source
from . import tiles
from .header import read_header

SIZE_LIMIT = 8192
"""The longest side of a source image, in texels."""

_BLOCK_BYTES = 1 << 22
_USUAL_SPACE = "Linear Rec.709"
_REFUSED = {
    "SEQUENCE": "is an image sequence. Set its Source to Single Image, or pick one frame's file.",
    "MOVIE": "is a movie. Save one frame as an image and pick that.",
    "VIEWER": "is a render result. Save it as an image and pick that.",
}

_checksums: BoundedCache[tuple[Path, int, int], str] = BoundedCache(256)


def path_of(image: bpy.types.Image, tile: int = 0) -> Path:
    """Where the image's file is, also when the image comes from a library."""
    path = Path(bpy.path.abspath(image.filepath, library=image.library)).absolute()
    return tiles.path_of(path, tile) if tile else path


def packed_bytes(image: Any, tile: int = 0) -> bytes | None:
    """The image's file, or that of one of its UDIM tiles, if it is packed."""
    return tiles.packed(image, tile) if tile else image.packed_file and image.packed_file.data


def _tiles_of(image: bpy.types.Image) -> list[int]:
    """The numbers of a UDIM image's tiles; for any other image, one 0."""
    return [tile.number for tile in image.tiles] if image.source == "TILED" else [0]


def working_space() -> str:
    """From Blender 5.0 on, each file chooses what scene-linear means."""
    return str(getattr(getattr(bpy.data, "colorspace", None), "working_space", _USUAL_SPACE))


def unusual_working_space() -> str:
    """Empty for the one that every file had before, so that older bakes stay current."""
    return "" if working_space() == _USUAL_SPACE else working_space()


def size_of(image: Any) -> tuple[int, int]:
    """Columns and rows. Blender decodes the whole image to answer."""
    return image.size[0], image.size[1]


def is_unsaved(image: bpy.types.Image) -> bool:
    """Whether the pixels exist only in memory."""
    return bool(image.is_dirty or image.source == "GENERATED")


def check(image: bpy.types.Image) -> None:
    """Refuse an image that cannot be baked, without decoding it."""
    if image.source in _REFUSED:
        raise UserError(f'"{image.name}" {_REFUSED[image.source]}')
    if image.is_missing:
        raise UserError(f'"{image.name}" is missing from its library. Relocate the library.')
    if image.source == "TILED" and (image.is_dirty or not (image.filepath or image.packed_file)):
        # Python is given the pixels of the first tile only.
        raise UserError(
            f'"{image.name}" has UDIM tiles that are not saved. Save or pack the image.'
        )
    if image.is_dirty:
        check_size(image.name, *size_of(image))
    elif image.source == "GENERATED":
        check_size(image.name, image.generated_width, image.generated_height)
    else:
        for tile in _tiles_of(image):
            _check_file(image, tile)


def _check_file(image: bpy.types.Image, tile: int) -> None:
    with _open(image, tile) as file:
        header = read_header(file)
    if header:
        check_size(image.name, header.width, header.height)
        if not header.complete:
            raise UserError(
                f'"{image.name}" is truncated: its file ends early. Save or copy it again.'
            )


def check_size(name: str, width: int, height: int) -> None:
    """Refuse a size past the limit."""
    if max(width, height) > SIZE_LIMIT:
        raise UserError(
            f'"{name}" is {width} × {height} pixels, and the limit is '
            f"{SIZE_LIMIT} × {SIZE_LIMIT}. Scale it down."
        )


def stamp(source: Source) -> Steps[str]:
    """Text that stays the same only while the source's values do; empty for painted pixels.

    Moving, packing or unpacking the file does not change it.
    """
    image: Any = source.image
    if image.is_dirty:
        return ""
    if image.source == "GENERATED":
        size = (image.generated_width, image.generated_height, image.use_generated_float)
        content = f"{image.generated_type} {size} {image.generated_color[:]}"
    else:
        sums = []
        for tile in _tiles_of(image):
            sums += [*([str(tile)] if tile else []), (yield from checksum(image, tile))]
        content = " ".join(sums)
    tagged = source.role == "COLOR" or source.managed or image.source == "GENERATED"
    return f"{content} {image.alpha_mode} {image.colorspace_settings.name if tagged else ''}"


def _open(image: bpy.types.Image, tile: int) -> BinaryIO:
    if (packed := packed_bytes(image, tile)) is not None:
        return io.BytesIO(packed)
    if not image.filepath:
        raise UserError(f'"{image.name}" is empty: it has no file and no pixels. Pick an image.')
    path = path_of(image, tile)
    try:
        if path.stat().st_size == 0:
            raise UserError(f'"{image.name}" is empty: its file has no bytes. Save it again.')
        return path.open("rb")
    except FileNotFoundError:
        raise UserError(
            f'"{image.name}" is missing: there is no file "{path}". '
            "Use File > External Data > Find Missing Files."
        ) from None
    except OSError as error:
        raise UserError(
            f'"{image.name}" cannot be read from "{path}": {error.strerror}. Pick another file.'
        ) from None


def checksum(image: bpy.types.Image, tile: int = 0) -> Steps[str]:
    """Of the image's file: its length, and its CRC."""
    # Opening a packed file copies all of it.
    yield 0.0
    with _open(image, tile) as file:
        yield 0.0
        length = file.seek(0, io.SEEK_END)
        path = None if image.packed_file else path_of(image, tile)
        identity = (path, length, path.stat().st_mtime_ns) if path else None
        if identity and identity in _checksums:
            return _checksums[identity]
        file.seek(0)
        crc = 0
        while block := file.read(_BLOCK_BYTES):
            crc = zlib.crc32(block, crc)
            yield file.tell() / length
    text = f"{length} {crc:08x}"
    if identity:
        _checksums[identity] = text
    return text
