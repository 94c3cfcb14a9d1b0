"""What an image file says about itself, read without decoding it.

Blender learns an image's size only by loading all of it, and it fills the missing part of a
truncated JPEG or TIFF in silence. A look at the file first refuses both cases cheaply.

Nothing that every supported build ships does this. `imbuf` has no call that stops at the header.
OpenImageIO has, but Debian's Blender lacks its binding, and it cannot open a packed file.
"""

import io
import struct
from typing import BinaryIO, NamedTuple

_JPEG_FRAME_MARKERS = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_START_OF_SCAN = 0xDA
# The pixels come in strips or in tiles, and each way has its own tags.
_TIFF_TAGS = {
    256: "width",
    257: "height",
    273: "offsets",
    279: "sizes",
    324: "offsets",
    325: "sizes",
}
_TIFF_INTEGERS = {3: "H", 4: "I", 16: "Q"}
_TGA_UNCOMPRESSED, _TGA_RUN_LENGTH = (1, 2, 3), (9, 10, 11)
_TEXT_HEADER_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 20


class Header(NamedTuple):
    """`complete` is False only when the file is known to end early."""

    width: int
    height: int
    complete: bool = True


def read_header(file: BinaryIO) -> Header | None:
    """The header of a PNG, JPEG, TIFF, WebP, OpenEXR, BMP, Radiance or TGA file, else None."""
    length = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(32)
    try:
        if start.startswith(b"\x89PNG\r\n\x1a\n"):
            return _png(file, length)
        if start.startswith(b"\xff\xd8\xff"):
            return _jpeg(file)
        if start[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return _tiff(file, start, length)
        if start.startswith(b"RIFF") and start[8:12] == b"WEBP":
            return _webp(start, length)
        if start.startswith(b"\x76\x2f\x31\x01"):
            return _exr(file)
        if start.startswith(b"BM"):
            return _bmp(start)
        if start.startswith(b"#?"):
            return _radiance(file)
    except (struct.error, OverflowError, ValueError):
        return Header(0, 0, complete=False)
    return _tga(start, length)


def _unpack(file: BinaryIO, layout: str) -> tuple[int, ...]:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def _png(file: BinaryIO, length: int) -> Header:
    file.seek(16)
    width, height = _unpack(file, ">II")
    position = 8
    while position + 12 <= length:
        file.seek(position)
        (size,) = _unpack(file, ">I")
        if file.read(4) == b"IEND":
            return Header(width, height)
        position += 12 + size
    return Header(width, height, complete=False)


def _jpeg(file: BinaryIO) -> Header | None:
    file.seek(2)
    width = height = marker = 0
    while marker != _JPEG_START_OF_SCAN:
        if _unpack(file, "B") != (0xFF,):
            return None
        marker = 0xFF
        while marker == 0xFF:
            (marker,) = _unpack(file, "B")
        (size,) = _unpack(file, ">H")
        end = file.tell() + max(size - 2, 0)
        if marker in _JPEG_FRAME_MARKERS:
            height, width = _unpack(file, ">xHH")
        file.seek(end)
    # The end marker cannot occur inside compressed data, and cameras append more after it.
    tail = b""
    while block := file.read(_BLOCK_BYTES):
        if b"\xff\xd9" in tail + block:
            return Header(width, height)
        tail = block[-1:]
    return Header(width, height, complete=False)


def _tiff(file: BinaryIO, start: bytes, length: int) -> Header | None:
    order = "<" if start.startswith(b"II") else ">"
    big = b"+" in start[2:4]
    pointer, room = ("Q", 8) if big else ("I", 4)
    file.seek(room)
    file.seek(_unpack(file, order + pointer)[0])
    (count,) = _unpack(file, order + ("Q" if big else "H"))
    first = file.tell()
    fields = {}
    for index in range(count):
        file.seek(first + index * (4 + 2 * room))
        tag, kind, number = _unpack(file, f"{order}HH{pointer}")
        if tag in _TIFF_TAGS and kind in _TIFF_INTEGERS and 0 < number < length:
            layout = f"{order}{number}{_TIFF_INTEGERS[kind]}"
            if struct.calcsize(layout) > room:
                file.seek(_unpack(file, order + pointer)[0])
            fields[_TIFF_TAGS[tag]] = _unpack(file, layout)
    if "width" not in fields or "height" not in fields:
        return None
    pieces = zip(fields.get("offsets", ()), fields.get("sizes", ()), strict=False)
    complete = all(offset + size <= length for offset, size in pieces)
    return Header(fields["width"][0], fields["height"][0], complete)


def _webp(start: bytes, length: int) -> Header:
    complete = length >= 8 + struct.unpack_from("<I", start, 4)[0]
    if start[12:16] == b"VP8X":
        width, height = (int.from_bytes(start[at : at + 3], "little") + 1 for at in (24, 27))
    elif start[12:16] == b"VP8L":
        (bits,) = struct.unpack_from("<I", start, 21)
        width, height = (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    else:
        width, height = (size & 0x3FFF for size in struct.unpack_from("<HH", start, 26))
    return Header(width, height, complete)


def _exr(file: BinaryIO) -> Header | None:
    file.seek(0)
    _, found, rest = file.read(_TEXT_HEADER_BYTES).partition(b"dataWindow\0box2i\0")
    if not found:
        return None
    left, top, right, bottom = struct.unpack_from("<4x4i", rest)
    return Header(right - left + 1, bottom - top + 1)


def _bmp(start: bytes) -> Header:
    (header_size,) = struct.unpack_from("<I", start, 14)
    width, height = struct.unpack_from("<HH" if header_size == 12 else "<ii", start, 18)
    return Header(width, abs(height))


def _radiance(file: BinaryIO) -> Header | None:
    file.seek(0)
    words = file.read(_TEXT_HEADER_BYTES).partition(b"\n\n")[2].partition(b"\n")[0].split()
    return Header(int(words[3]), int(words[1])) if len(words) == 4 else None


def _tga(start: bytes, length: int) -> Header | None:
    """TGA has no signature, so it is recognised last, by fields that make sense."""
    if len(start) < 18:
        return None
    has_palette, kind, width, height, bits = struct.unpack_from("<xBB9xHHB", start)
    known = kind in _TGA_UNCOMPRESSED + _TGA_RUN_LENGTH and bits in (8, 15, 16, 24, 32)
    if has_palette > 1 or not known:
        return None
    return Header(width, height, kind in _TGA_RUN_LENGTH or length >= width * height * bits // 8)
