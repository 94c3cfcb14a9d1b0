"""Cuts a large PNG or OpenEXR file into small files of a few rows each, from the top down.

Blender decodes a file in one call, which stops the window for as long as it takes. Strips go
through the same decoders and give the same values, with a pause after each.

Blender has no call that decodes some rows: `imbuf` crops only after loading, and before 5.2 it
gives no pixels at all. OpenImageIO reads scan lines, but not in every build (see `header`), and an
extension may not use a thread.
"""

import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..store.encoder import png_chunk
from . import exr

# About 30 ms of decoding.
STRIP_TEXELS = 1 << 19

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# By colour type, the places in RGBA of what the file stores. A palette's indices have none.
_PNG_CHANNELS = {0: [0], 2: [0, 1, 2], 4: [0, 3], 6: [0, 1, 2, 3]}
_INFLATED_AT_ONCE = 1 << 16
# By compression, the rows that an OpenEXR block holds.
_EXR_BLOCK_ROWS = dict(enumerate((1, 1, 1, 16, 32, 16, 32, 32, 32, 256)))

DAMAGE = (struct.error, zlib.error, ValueError, LookupError, StopIteration)
"""What cutting a damaged file raises."""


class PngStrips:
    """A PNG's rows are stored as differences from the row above. So a strip starts with a copy of
    that row, which `follow` gets from the strip before."""

    def __init__(self, content: bytes) -> None:
        self.columns, self.rows, depth, kind, interlaced = struct.unpack_from(
            ">IIBBxxB", content, 16
        )
        if interlaced or depth < 8:
            raise ValueError("The rows cannot be told apart")
        self.step = max(1, STRIP_TEXELS // max(self.columns, 1))
        self._content = memoryview(content)
        self._channels, self._type = _PNG_CHANNELS[kind], np.dtype(f">u{depth // 8}")
        self._above = bytes(1 + self.columns * len(self._channels) * self._type.itemsize)
        first = next(start for name, start, _ in self._chunks() if name == b"IDAT")
        self._before_pixels = content[33 : first - 8]
        self._inflated, self._ready = self._inflate(), bytearray()

    def strip(self, _start: int, rows: int) -> bytes:
        """The file of the next rows."""
        length = rows * len(self._above)
        while len(self._ready) < length:
            piece = next(self._inflated, None)
            if piece is None:
                raise ValueError("The pixels end early")
            self._ready += piece
        lines = self._above + self._ready[:length]
        del self._ready[:length]
        header = struct.pack(">II", self.columns, rows + 1) + self._content[24:29]
        return b"".join(
            [
                *(_PNG_SIGNATURE, png_chunk(b"IHDR", header), self._before_pixels),
                *(png_chunk(b"IDAT", zlib.compress(lines, 0)), png_chunk(b"IEND", b"")),
            ]
        )

    def follow(self, last_row: NDArray[np.float32]) -> None:
        """Take the stored RGBA values of the strip's lowest row."""
        samples = np.rint(last_row[:, self._channels] * np.iinfo(self._type).max)
        self._above = b"\0" + samples.astype(self._type).tobytes()

    def _chunks(self) -> Iterator[tuple[bytes, int, int]]:
        position = len(_PNG_SIGNATURE)
        while position < len(self._content):
            size, name = struct.unpack_from(">I4s", self._content, position)
            yield name, position + 8, position + 8 + size
            position += 12 + size

    def _inflate(self) -> Iterator[bytes]:
        stream = zlib.decompressobj()
        for name, start, end in self._chunks():
            if name != b"IDAT":
                continue
            checksum = zlib.crc32(name)
            for place in range(start, end, _INFLATED_AT_ONCE):
                piece = self._content[place : min(place + _INFLATED_AT_ONCE, end)]
                checksum = zlib.crc32(piece, checksum)
                is_last = place + _INFLATED_AT_ONCE >= end
                if is_last and (checksum,) != struct.unpack_from(">I", self._content, end):
                    raise ValueError("A chunk does not match its checksum")
                yield stream.decompress(piece)


class ExrStrips:
    """Blocks of scan lines are compressed apart, so a strip is some of them under a new header."""

    def __init__(self, content: bytes) -> None:
        if content[5] & exr.NOT_SCAN_LINES:
            raise ValueError("The file is not one picture in scan lines")
        self._content = content
        self._attributes, self._table = exr.attributes(content)
        window = content[self._attributes[b"dataWindow"]]
        self._left, self._top, right, bottom = struct.unpack("<4i", window)
        self.columns, self.rows = right - self._left + 1, bottom - self._top + 1
        self._block_rows = _EXR_BLOCK_ROWS[content[self._attributes[b"compression"].start]]
        blocks = STRIP_TEXELS // max(self.columns * self._block_rows, 1)
        self.step = max(blocks, 1) * self._block_rows
        self._blocks = self._find_blocks()

    def _find_blocks(self) -> dict[int, slice]:
        """By first row. An image that Blender packs has only zeros in its table, so walk them."""
        starts = range(0, self.rows, self._block_rows)
        position, found = self._table + 8 * len(starts), {}
        for _ in starts:
            row, size = struct.unpack_from("<iI", self._content, position)
            found[row - self._top] = slice(position, position + 8 + size)
            position += 8 + size
        if found.keys() != set(starts):
            raise ValueError("The file's blocks do not cover its rows")
        return found

    def strip(self, start: int, rows: int) -> bytes:
        """The file of these rows."""
        header = bytearray(self._content[: self._table])
        top = self._top + start
        window = struct.pack("<4i", self._left, top, self._left + self.columns - 1, top + rows - 1)
        header[self._attributes[b"dataWindow"]] = window
        header[self._attributes[b"displayWindow"]] = window
        header[self._attributes[b"lineOrder"]] = b"\0"
        starts = range(start, start + rows, self._block_rows)
        blocks = [self._content[self._blocks[row]] for row in starts]
        position, table = len(header) + 8 * len(blocks), []
        for block in blocks:
            table.append(struct.pack("<Q", position))
            position += len(block)
        return b"".join([header, *table, *blocks])


Strips = PngStrips | ExrStrips


def can_cut(start: bytes) -> bool:
    """Whether a file that starts with these bytes is of a format that has strips."""
    return start.startswith((_PNG_SIGNATURE, exr.MAGIC))


def cut(content: bytes) -> Strips | None:
    """The file's strips. None if it is small, damaged, or laid out in some other way."""
    if not can_cut(content):
        return None
    try:
        strips = PngStrips(content) if content.startswith(_PNG_SIGNATURE) else ExrStrips(content)
    except DAMAGE:
        return None
    return strips if strips.columns > 0 and strips.rows > strips.step else None
