"""Whether an image that we stored still holds what we wrote.

Artists unpack, move and lose such files, and two files can unpack to the same path.
"""

import zlib
from collections.abc import Hashable
from typing import Any

from ...bake.steps import Steps
from ...host.caches import of_file
from ..errors import UserError
from ..images import source_file

# Custom property on the image: its file's length and CRC. Up to version 1.1 there was none.
_CHECKSUM = "thick_surfaces_checksum"

_verdicts: dict[Hashable, bool] = of_file({})


def checksum_of(content: bytes) -> str:
    """As `source_file.checksum` gives it."""
    return f"{len(content)} {zlib.crc32(content):08x}"


def seal(image: Any, checksum: str) -> None:
    image[_CHECKSUM] = checksum


def is_intact(image: Any) -> bool:
    """Reads no file. It knows of damage that leaves the length alone once `verify` has seen it."""
    state = image and _state(image)
    if not state or not image.colorspace_settings.is_data:
        return False
    length = int(image.get(_CHECKSUM, "0").split()[0])
    return length in (0, state[1]) and _verdicts.get(state, True)


def verify(image: Any) -> Steps[bool]:
    """`is_intact`, after reading the file if it is not the one that was read last."""
    if not is_intact(image):
        return False
    state = _state(image)
    if state not in _verdicts:
        try:
            source_file.check(image)
            found = yield from source_file.checksum(image)
            _verdicts[state] = found == image[_CHECKSUM] if _CHECKSUM in image else _decodes(image)
        except UserError:
            _verdicts[state] = False
    return _verdicts[state]


def _decodes(image: Any) -> bool:
    was_loaded, has_pixels = image.has_data, all(image.size)
    if not was_loaded:
        image.buffers_free()
    return has_pixels


def _state(image: Any) -> tuple[int, int, int] | None:
    """The image, its file's length, and a number that changes with the file, if it has one."""
    if image.is_missing or image.is_dirty:
        return None
    if packed := image.packed_file:
        return image.session_uid, packed.size, packed.as_pointer()
    try:
        stat = source_file.path_of(image).stat()
    except OSError:
        return None
    return image.session_uid, stat.st_size, stat.st_mtime_ns
