"""Write arrays as PNG and OpenEXR files in memory, a band of rows at a time.

Blender's own `Image.pack()` needs the whole picture as four floats a texel and compresses it in
one call, which stops the window for seconds. These writers pause between bands instead, and keep
an array's own type: bytes, 16-bit integers, half floats or floats. `imbuf` takes pixels only from
5.2 on, and OpenImageIO is not in every build.
"""

import struct
import zlib
from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Writer = Generator[float, None, bytes]

# About 30 ms of compression.
_BAND_BYTES = 1 << 20
# Higher levels take three times as long on baked maps, for files a tenth smaller.
_ZLIB_LEVEL = 2
_PNG_COLOUR_TYPES = {1: 0, 3: 2, 4: 6}
_PNG_FILTER_UP = 2
_EXR_ZIP = 3
_EXR_ROWS_PER_BLOCK = 16


def suffix(array: NDArray[Any]) -> str:
    """The file ending of what `encode` makes of this array."""
    return ".exr" if array.dtype.kind == "f" else ".png"


def encode(array: NDArray[Any], single_channel: str = "Y") -> Writer:
    """Yield the share done, then return the file.

    `array` is (rows, columns) or (rows, columns, 1 to 4), with row 0 at the bottom. One channel is
    written as grey, which OpenEXR calls `single_channel`; two are written as red and green.
    """
    top_down = array.reshape(*array.shape[:2], -1)[::-1]
    return _exr(top_down, single_channel) if array.dtype.kind == "f" else _png(top_down)


def _with_blue(band: NDArray[Any]) -> NDArray[Any]:
    """Both formats would read a second channel as alpha, so two channels get an empty third."""
    return np.pad(band, ((0, 0), (0, 0), (0, 1))) if band.shape[2] == 2 else band


def png_chunk(kind: bytes, body: bytes) -> bytes:
    """A chunk with its length and checksum."""
    checksum = zlib.crc32(body, zlib.crc32(kind))
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", checksum)


def _png(array: NDArray[Any]) -> Writer:
    rows, columns = array.shape[:2]
    channels = _with_blue(array[:1]).shape[2]
    row_bytes = columns * channels * array.itemsize
    header = struct.pack(
        ">IIBBBBB", columns, rows, 8 * array.itemsize, _PNG_COLOUR_TYPES[channels], 0, 0, 0
    )
    chunks = [b"\x89PNG\r\n\x1a\n", png_chunk(b"IHDR", header)]
    compressor = zlib.compressobj(_ZLIB_LEVEL)
    above = np.zeros(row_bytes, np.uint8)
    step = max(1, _BAND_BYTES // row_bytes)
    for start in range(0, rows, step):
        band = _with_blue(array[start : start + step])
        raw = np.ascontiguousarray(band, array.dtype.newbyteorder(">")).view(np.uint8)
        raw = raw.reshape(len(band), row_bytes)
        lines = np.full((len(band), 1 + row_bytes), _PNG_FILTER_UP, np.uint8)
        lines[0, 1:] = raw[0] - above
        lines[1:, 1:] = raw[1:] - raw[:-1]
        above = raw[-1]
        if compressed := compressor.compress(lines.tobytes()):
            chunks.append(png_chunk(b"IDAT", compressed))
        yield start / rows
    chunks += [png_chunk(b"IDAT", compressor.flush()), png_chunk(b"IEND", b"")]
    return b"".join(chunks)


def _exr_header(rows: int, columns: int, names: str, itemsize: int) -> bytes:
    pixel_type = 1 if itemsize == 2 else 2
    channels = b"".join(
        name.encode() + b"\0" + struct.pack("<iB3xii", pixel_type, 0, 1, 1) for name in names
    )
    window = struct.pack("<4i", 0, 0, columns - 1, rows - 1)
    attributes = [
        (b"channels", b"chlist", channels + b"\0"),
        (b"compression", b"compression", bytes([_EXR_ZIP])),
        (b"dataWindow", b"box2i", window),
        (b"displayWindow", b"box2i", window),
        (b"lineOrder", b"lineOrder", b"\0"),
        (b"pixelAspectRatio", b"float", struct.pack("<f", 1)),
        (b"screenWindowCenter", b"v2f", struct.pack("<2f", 0, 0)),
        (b"screenWindowWidth", b"float", struct.pack("<f", 1)),
    ]
    body = b"".join(
        name + b"\0" + kind + b"\0" + struct.pack("<i", len(value)) + value
        for name, kind, value in attributes
    )
    return b"\x76\x2f\x31\x01\x02\0\0\0" + body + b"\0"


def _exr_block(band: NDArray[Any]) -> bytes:
    """OpenEXR's ZIP: planes in alphabetical order, even bytes before odd ones, as differences."""
    planes = band[..., ::-1].transpose(0, 2, 1)
    raw = np.ascontiguousarray(planes, band.dtype.newbyteorder("<")).view(np.uint8).ravel()
    split = np.concatenate([raw[0::2], raw[1::2]])
    split[1:] = np.diff(split) + np.uint8(128)
    compressed = zlib.compress(split.tobytes(), _ZLIB_LEVEL)
    # Readers take a block that did not shrink to be uncompressed.
    return compressed if len(compressed) < raw.size else raw.tobytes()


def _exr(array: NDArray[Any], single_channel: str) -> Writer:
    rows, columns = array.shape[:2]
    names = {1: single_channel, 2: "BGR", 3: "BGR", 4: "ABGR"}[array.shape[2]]
    header = _exr_header(rows, columns, names, array.itemsize)
    starts = range(0, rows, _EXR_ROWS_PER_BLOCK)
    position = len(header) + 8 * len(starts)
    offsets, blocks = [], []
    for start in starts:
        block = _exr_block(_with_blue(array[start : start + _EXR_ROWS_PER_BLOCK]))
        offsets.append(struct.pack("<Q", position))
        blocks += [struct.pack("<ii", start, len(block)), block]
        position += 8 + len(block)
        yield start / rows
    return b"".join([header, *offsets, *blocks])
